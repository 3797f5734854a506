"""The steps that began before now, and the state that they leave."""

from collections.abc import Sequence
from dataclasses import replace

from lpgtd.errors import InputError
from lpgtd.pddl.model import Problem, TimedChange
from lpgtd.plans.format import format_number
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator import execution_of
from lpgtd.plans.validator.execution import Execution
from lpgtd.plans.validator.verdict import Failure, Rejection
from lpgtd.replanning.actuals import Actuals

LEAD = 2  # separations before now, where running steps are taken up again
OBSERVED_BEFORE = 1.5  # separations before now, where no step of ours starts or ends


def as_it_happened(problem: Problem, actuals: Actuals, now: float, epsilon: float) -> Problem:
    """The problem with what was observed as timed changes, and with the measured durations."""
    time = max(now - OBSERVED_BEFORE * epsilon, 0.0)
    observed = [TimedChange(time, change) for change in actuals.changes(problem)]
    if observed and not problem.temporal:
        raise InputError("a problem without time has no observations: change its :init instead")
    measured = frozenset((s.action, s.start) for s in actuals.steps if s.duration is not None)
    if not (observed or measured):
        return problem
    timed = sorted([*problem.timed, *observed], key=lambda change: change.time)
    return replace(problem, timed=timed, measured=measured)


def paused(
    problem: Problem, past: Sequence[Step], now: float, epsilon: float, tolerance: float
) -> Execution:
    """The execution after all starts, and all else up to just before now.

    Raises InputError if these steps cannot have happened, or if a running one cannot go on.
    """
    plan = Plan(tuple(past))
    try:
        execution = execution_of(problem, plan, tolerance, record=True)
        execution.run_until(now - epsilon, flows_until=now - LEAD * epsilon)
    except Rejection as rejection:
        raise _invalid(rejection.failure) from None
    if execution.running and problem.timed and not problem.continuous:
        _check_timed_changes(problem, plan, tolerance)
    return execution


def _check_timed_changes(problem: Problem, past: Plan, tolerance: float) -> None:
    """No later step can mend a condition over all that a timed change breaks, if none writes it."""
    execution = execution_of(replace(problem, constraints=()), past, tolerance)
    try:
        execution.run()
    except Rejection as rejection:
        failure = rejection.failure
        is_timed = failure.time in execution.world.times
        if is_timed and failure.cause.startswith("its over-all condition"):
            raise _invalid(failure) from None


def _invalid(failure: Failure) -> InputError:
    if failure.step is None or failure.time is None:
        return InputError(f"the past cannot be valid: {failure.cause}")
    step, time = failure.step, format_number(failure.time)
    return InputError(
        f"the past cannot be valid: {step.action}, begun at {format_number(step.start)}, fails at "
        f"{time}: {failure.cause}. The actuals can give its real times, or say that it failed"
    )
