"""Our validator's verdict on a plan of the library."""

from fractions import Fraction

from unified_planning.engines import (
    FailedValidationReason,
    LogLevel,
    LogMessage,
    ValidationResult,
    ValidationResultStatus,
)
from unified_planning.exceptions import UPException
from unified_planning.model import AbstractProblem
from unified_planning.plans import Plan, PlanKind

from lpgtd.errors import InputError, UnsupportedError
from lpgtd.plans.validator import Verdict, validate
from lpgtd.up import plans
from lpgtd.up.fronts import front_of
from lpgtd.up.times import simplest

TOLERANCE = 1e-6  # the library's times are exact


def validation(problem: AbstractProblem, plan: Plan, engine: str) -> ValidationResult:
    """The status is UNKNOWN for what it cannot judge."""
    try:
        verdict = _verdict(problem, plan)
    except (InputError, UPException) as error:
        message = LogMessage(LogLevel.WARNING, str(error))
        return ValidationResult(ValidationResultStatus.UNKNOWN, engine, [message])
    if failure := verdict.failure:
        reasons = FailedValidationReason
        reason = reasons.INAPPLICABLE_ACTION if failure.step else reasons.UNSATISFIED_GOALS
        message = LogMessage(LogLevel.INFO, str(failure))
        return ValidationResult(ValidationResultStatus.INVALID, engine, [message], reason=reason)
    values: dict[object, Fraction] = {}
    if verdict.metric is not None:
        values = dict.fromkeys(problem.quality_metrics, simplest(verdict.metric))
    return ValidationResult(ValidationResultStatus.VALID, engine, [], values or None)


def _verdict(problem: AbstractProblem, plan: Plan) -> Verdict:
    front = front_of(problem, TOLERANCE)
    front.epsilon = TOLERANCE
    if not front.takes_plans or plan.kind not in (
        PlanKind.SEQUENTIAL_PLAN,
        PlanKind.TIME_TRIGGERED_PLAN,
    ):
        raise UnsupportedError("schedules, and problems with object fluents, cannot be judged")
    translation = front.translation(
        strict=not problem.self_overlapping and plan.kind != PlanKind.SEQUENTIAL_PLAN
    )
    if any(instance.joints for instance in translation.instances):
        raise UnsupportedError("conditions and effects in the middle of an action cannot be judged")
    verdict = validate(translation.problem, plans.imported(plan, translation), TOLERANCE)
    if verdict.failure and verdict.failure.is_mutex:
        raise UnsupportedError(f"PDDL forbids what the library may allow: {verdict.failure}")
    return verdict
