"""A plan as a Schedule in whole times. Rounding may break it, so it is checked anew."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from unified_planning.model import FNode, Timing
from unified_planning.model.scheduling import SchedulingProblem
from unified_planning.plans import Schedule

from lpgtd.up.scheduling.relations import conjuncts, has_times, lags_of
from lpgtd.up.times import Timed

Assignment = dict[Any, Any]  # by Timepoint or Parameter


def schedule_of(source: SchedulingProblem, steps: Iterable[Timed]) -> Schedule | None:
    """None unless it keeps all constraints on times, and all bounds on numbers."""
    activities, values = {each.name: each for each in source.activities}, Assignment()
    for step in steps:
        if activity := activities.get(step.instance.action.name):
            start = values[activity.start] = round(step.start)
            duration = step.duration or Fraction(0)
            values[activity.end] = start + round(duration)
            if abs(duration - round(duration)) > Fraction(1, 10):
                return None
            values |= zip(activity.parameters, step.instance.actual_parameters, strict=True)
    parts = (part for each, _ in source.all_constraints() for part in conjuncts(each))
    if not (all(_holds(p, values) for p in parts if has_times(p)) and _is_bounded(source, values)):
        return None
    return Schedule(list(source.activities), values, source.environment)


def _holds(node: FNode, values: Assignment) -> bool:
    if node.is_or():
        return any(_holds(each, values) for each in node.args)
    return all(values.get(a, 0) + length <= values.get(b, 0) for a, b, length in lags_of(node))


def _is_bounded(source: SchedulingProblem, values: Assignment) -> bool:
    """For the numbers that only change by fixed amounts. All changes at one time count together."""
    changes: dict[FNode, dict[Fraction, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    irregular = set()
    for timing, effect, activity in source.all_effects():
        own = {each: values[each] for each in activity.parameters} if activity else {}
        node, amount = (
            n.substitute(own).simplify() if own else n for n in (effect.fluent, effect.value)
        )
        if effect.is_assignment() or effect.is_conditional() or not amount.is_constant():
            irregular.add(node)
        else:
            sign = 1 if effect.is_increase() else -1
            changes[node][_time(timing, activity, values)] += sign * amount.constant_value()
    for node in changes.keys() - irregular:
        level, low, high = (
            source.initial_value(node).constant_value(),
            node.type.lower_bound,
            node.type.upper_bound,
        )
        for _, change in sorted(changes[node].items()):
            level += change
            if (low is not None and level < low) or (high is not None and level > high):
                return False
    return True


def _time(timing: Timing, activity: Any, values: Assignment) -> Fraction:
    point = activity and (activity.end if timing.is_from_end() else activity.start)
    return Fraction(timing.delay + values.get(point, 0))
