"""The library's times are exact fractions, where ours are millionths or binary fractions."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from unified_planning import plans
from unified_planning.engines.plan_validator import TimeTriggeredPlanValidator
from unified_planning.model import DurativeAction, GlobalStartTiming, Problem
from unified_planning.model.walkers import StateEvaluator
from unified_planning.plans import ActionInstance

from lpgtd.plans.format import format_exactly, format_number

LARGEST_DENOMINATOR = 10**6
NOISE = 1e-11  # relative; what the arithmetic behind a time may have added to it


class Timed(NamedTuple):
    start: Fraction
    instance: ActionInstance
    duration: Fraction | None

    @property
    def end(self) -> Fraction:
        return self.start + (self.duration or 0)


def rounded(time: float) -> Fraction:
    return Fraction(format_number(time))


def decimal(time: float) -> Fraction:
    """The time as a plan file has it."""
    return Fraction(format_exactly(time))


def simplest(time: float) -> Fraction:
    """The fraction that the time stands for, such as 10/3 for 3.3333333333333335."""
    near = decimal(time).limit_denominator(LARGEST_DENOMINATOR)
    return near if abs(near - time) <= NOISE * time else decimal(time)


def exact_times(steps: list[Timed], source: Problem, flowing: bool) -> list[Timed]:
    """Undoes the rounding of durations such as 1/3, so that what coincided still does.

    If values are `flowing`, each duration that is mended may move the bounds of later ones.
    """
    exact = steps
    for _ in range(len(steps) if flowing else 1):
        earlier, exact = exact, _lasting(steps, list(_exact_durations(exact, source)), source)
        if exact == earlier:
            break
    return exact


def _lasting(steps: list[Timed], durations: list[Fraction | None], source: Problem) -> list[Timed]:
    """The steps with these durations, and with the starts that keep their coincidences."""
    links = defaultdict(list)
    for step, duration in zip(steps, durations, strict=True):
        if duration is not None:
            links[step.start].append((step.end, duration))
            links[step.end].append((step.start, -duration))
    fixed = [Fraction(timing.delay) for timing in source.timed_effects]
    anchors = [(rounded(float(time)), time) for time in (Fraction(0), *fixed)]
    anchors += ((step.start, step.start) for step in steps)
    exact: dict[Fraction, Fraction] = {}
    for anchor in anchors:
        reached = [anchor]
        for instant, time in reached:  # grows, as a queue
            if instant not in exact:
                exact[instant] = time
                reached += ((other, time + span) for other, span in links[instant])
    pairs = zip(steps, durations, strict=True)
    return [Timed(exact[step.start], step.instance, duration) for step, duration in pairs]


def _exact_durations(steps: list[Timed], source: Problem) -> Iterator[Fraction | None]:
    """Each duration, moved into its bounds as they stand just before the step."""
    states, evaluator = _states(steps, source), StateEvaluator(source)
    for start, instance, duration in steps:
        if duration is not None:
            action, before = instance.action, states[max(t for t in states if t < start)]
            binding = _binding(instance)
            low, high = (
                Fraction(evaluator.evaluate(bound.substitute(binding), before).constant_value())
                for bound in (action.duration.lower, action.duration.upper)
            )
            duration = min(max(duration, low), high)
        yield duration


def _states(steps: list[Timed], source: Problem) -> dict[Fraction, object]:
    """The state after each happening. The validator tells them all only if nothing can fail."""
    lenient = source.clone()
    lenient.clear_quality_metrics()
    lenient.clear_goals()
    lenient.clear_timed_goals()
    lenient.clear_trajectory_constraints()
    for action in lenient.actions:
        if isinstance(action, DurativeAction):
            action.clear_conditions()
            action.set_closed_duration_interval(0, 2**63)
        else:
            action.clear_preconditions()
    _add_flows(lenient, steps)
    timed = [
        (start, ActionInstance(lenient.action(each.action.name), each.actual_parameters), duration)
        for start, each, duration in steps
    ]
    validator = TimeTriggeredPlanValidator(environment=source.environment)
    validator.skip_checks = True
    return dict(
        validator.validate(lenient, plans.TimeTriggeredPlan(timed, source.environment)).trace
    )


def _add_flows(problem: Problem, steps: list[Timed]) -> None:
    """Adds what flows between each two happenings as a timed effect halfway between them."""
    flows = [
        (step, effect)
        for step in steps
        if step.duration
        for effects in step.instance.action.continuous_effects.values()
        for effect in effects
    ]
    # As a factor, the unit hides an amount's range, which the library holds against the fluent's.
    real = problem.environment.type_manager.RealType()
    unit = problem.add_fluent("(unit of flows)", real, default_initial_value=1)()
    times = {Fraction(timing.delay) for timing in problem.timed_effects}
    times.update(time for step in steps for time in (step.start, step.end))
    for begin, end in pairwise(sorted(times)):
        for step, effect in flows:
            if step.start <= begin < step.end:
                binding = _binding(step.instance)
                span = end - begin if effect.is_continuous_increase() else begin - end
                amount = effect.value.substitute(binding) * span * unit
                halfway = GlobalStartTiming((begin + end) / 2)
                problem.add_increase_effect(halfway, effect.fluent.substitute(binding), amount)


def _binding(instance: ActionInstance) -> dict[object, object]:
    return dict(zip(instance.action.parameters, instance.actual_parameters, strict=True))
