"""An action with conditions or effects in its middle, as a chain of actions that may not wait."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from unified_planning.model import (
    DurationInterval,
    DurativeAction,
    EndTiming,
    StartTiming,
    TimeInterval,
    Timing,
)

from lpgtd.errors import UnsupportedError


class Point(NamedTuple):
    """Points from the start come before those from the end."""

    from_end: bool
    delay: Fraction


START, END = Point(False, Fraction(0)), Point(True, Fraction(0))


def segments(action: DurativeAction) -> list[DurativeAction]:
    """One for each stretch between two of its timings. They have its name and its parameters."""
    timings = [
        *action.effects,
        *(t for each in action.conditions for t in (each.lower, each.upper)),
    ]
    points = sorted({START, END, *(_point(action, timing) for timing in timings)})
    if len(points) == 2 and all(timing.delay == 0 for timing in timings):
        return [action]
    if action.continuous_effects:
        raise UnsupportedError(f"{action.name} has both a continuous effect and inner timings")
    outer = max(p.delay for p in points if not p.from_end) - min(
        p.delay for p in points if p.from_end
    )
    return [_segment(action, first, last, outer) for first, last in pairwise(points)]


def _point(action: DurativeAction, timing: Timing) -> Point:
    point, duration = Point(timing.is_from_end(), Fraction(timing.delay)), action.duration
    if timing.is_global() or (point.delay > 0 if point.from_end else point.delay < 0):
        raise UnsupportedError(f"the timing {timing} lies outside the action {action.name}")
    if not (duration.lower == duration.upper and duration.lower.is_constant()) or not point.delay:
        return point
    length = Fraction(duration.lower.constant_value())
    if not 0 <= (time := point.delay + length * point.from_end) <= length:
        raise UnsupportedError(f"the timing {timing} lies outside the action {action.name}")
    return END if time == length else Point(False, time)


def _segment(action: DurativeAction, first: Point, last: Point, outer: Fraction) -> DurativeAction:
    """`outer` is the length of all segments but the one that joins the start's to the end's."""
    parameters = {each.name: each.type for each in action.parameters}
    segment, whole = DurativeAction(action.name, parameters, action.environment), action.duration
    if first.from_end == last.from_end:
        segment.set_fixed_duration(last.delay - first.delay)
    else:
        low, high = ((bound - outer).simplify() for bound in (whole.lower, whole.upper))
        segment.set_duration_constraint(
            DurationInterval(low, high, whole.is_left_open(), whole.is_right_open())
        )
    for interval, conditions in action.conditions.items():
        for own in _parts(action, interval, first, last):
            for condition in conditions:
                segment.add_condition(own, condition)
    for timing, effects in action.effects.items():
        point = _point(action, timing)
        for effect in effects if point == last or point == first == START else ():
            segment._add_effect_instance(EndTiming() if point == last else StartTiming(), effect)
    return segment


def _parts(
    action: DurativeAction, interval: TimeInterval, first: Point, last: Point
) -> Iterator[TimeInterval | Timing]:
    """What a segment has of the interval. An inner point belongs to the segment that ends there."""
    lower, upper = _point(action, interval.lower), _point(action, interval.upper)

    def has(point: Point) -> bool:
        is_left = lower < point or (lower == point and not interval.is_left_open())
        return is_left and (point < upper or (point == upper and not interval.is_right_open()))

    if first == START and has(first):
        yield StartTiming()
    if lower <= first and last <= upper:
        yield TimeInterval(StartTiming(), EndTiming(), True, True)
    if has(last):
        yield EndTiming()
