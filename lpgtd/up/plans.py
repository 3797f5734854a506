"""Plans to and from the library."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

from unified_planning import plans
from unified_planning.engines import Engine, SequentialPlanValidator, ValidationResultStatus
from unified_planning.engines.plan_validator import TimeTriggeredPlanValidator
from unified_planning.exceptions import UPException
from unified_planning.model import Problem
from unified_planning.plans import ActionInstance, PlanKind

from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator import validate
from lpgtd.up.times import Timed, decimal, exact_times, rounded, simplest
from lpgtd.up.translation import Translation


def imported(plan: plans.Plan, translation: Translation) -> Plan:
    """A plan to start from. It may be for an earlier version of the problem, so names count."""
    name = translation.formulas.name
    if plan.kind == PlanKind.SEQUENTIAL_PLAN:
        timed = [(number, instance, None) for number, instance in enumerate(plan.actions)]
    else:
        timed = plan.timed_actions
    steps = [
        Step(
            float(start),
            name("action", instance.action.name),
            tuple(name("object", str(argument)) for argument in instance.actual_parameters),
            None if duration is None else float(duration),
        )
        for start, instance, duration in timed
    ]
    return Plan(tuple(sorted(steps + translation.pins, key=lambda step: step.start)))


def exported(plan: Plan, translation: Translation) -> plans.Plan | None:
    """The plan for the library, or None if it breaks a rule that PDDL does not have."""
    try:
        return _validated(plan, translation)
    except (UPException, ZeroDivisionError):  # to the library, (or true undefined) is an error
        return None


def _validated(plan: Plan, translation: Translation) -> plans.Plan | None:
    source = translation.source.clone()
    source.clear_quality_metrics()  # the library's validators cannot evaluate them all
    if not translation.problem.temporal:
        instances = [step.instance for step in _steps(plan, translation, decimal)]
        sequence = plans.SequentialPlan(instances, source.environment)
        return sequence if _accepts(SequentialPlanValidator, source, sequence) else None
    flowing = translation.problem.continuous
    for reading in (simplest, decimal) if flowing else (rounded,):
        steps = exact_times(list(_steps(plan, translation, reading)), source, flowing)
        if not source.self_overlapping and _overlaps_itself(steps):
            continue
        result = plans.TimeTriggeredPlan([tuple(step) for step in steps], source.environment)
        if flowing:  # the library's validator ignores continuous effects
            tolerance = min(float(translation.epsilon), 0.001)
            valid = validate(translation.problem, imported(result, translation), tolerance).valid
        else:
            valid = _accepts(TimeTriggeredPlanValidator, source, result)
        if valid:
            return result
    return None


def _accepts(engine: type[Engine], source: Problem, plan: plans.Plan) -> bool:
    validator = engine(environment=source.environment)
    validator.skip_checks = True  # the kind has been checked
    return bool(validator.validate(source, plan).status == ValidationResultStatus.VALID)


def _steps(
    plan: Plan, translation: Translation, fraction: Callable[[float], Fraction]
) -> Iterator[Timed]:
    name, source = translation.formulas.name, translation.source
    actions = {name("action", action.name): action for action in source.actions}
    objects = {name("object", each.name): each for each in source.all_objects}
    for step in plan.steps:
        if step.name in actions:  # not a pin
            instance = ActionInstance(actions[step.name], [objects[a] for a in step.arguments])
            duration = None if step.duration is None else fraction(step.duration)
            yield Timed(fraction(step.start), instance, duration)


def _overlaps_itself(steps: list[Timed]) -> bool:
    runs = defaultdict(list)
    for step in steps:
        runs[step.instance.action.name, step.instance.actual_parameters].append(step)
    return any(b.start < a.end for run in runs.values() for a, b in pairwise(run))
