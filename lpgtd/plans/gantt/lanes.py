"""The ways to sort a plan's steps into lanes, the most telling one first."""

from __future__ import annotations

import heapq
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from lpgtd.pddl.model import Operator, Problem, SetAtom
from lpgtd.plans.gantt.bars import Bar
from lpgtd.plans.plan import Step

OTHERS = "(others)"
_MOST_KINDS = 10
_LEAST_STEPS_PER_LANE = 1.5  # with fewer, lanes say no more than a list of the steps
_LEFT_OUT_PENALTY = 4.0
_HELD_BONUS = 0.2
_INSTANT = 1e-5  # the length of an instantaneous step, so that simultaneous ones get a row each


class Lane(NamedTuple):
    name: str
    rows: list[list[int]]  # the places of bars in order of time; in one row, none overlap
    conditions: list[str]  # the timed conditions that all its steps have


class Grouping(NamedTuple):
    name: str
    lanes: list[Lane]

    @property
    def rows(self) -> int:
        return sum(len(lane.rows) for lane in self.lanes)


def groupings_of(problem: Problem, bars: Sequence[Bar]) -> list[Grouping]:
    """One grouping for each kind of object in the plan, and one by action."""
    named = {argument for bar in bars for argument in bar.step.arguments}
    kinds: dict[frozenset[str], str] = {}
    for name, objects in _kinds(problem):
        if members := frozenset(named.intersection(objects)):
            kinds.setdefault(members, name)
    found = [_by_objects(name, members, bars) for members, name in kinds.items()]
    if named and not found:
        found = [_grouped("first argument", bars, lambda step: step.arguments[:1])]
    held = _held_objects(problem, bars)
    found = sorted(found, key=lambda grouping: _clutter(grouping, held, len(bars)))[:_MOST_KINDS]
    by_action = _grouped("action", bars, lambda step: [step.name])
    if found and _LEAST_STEPS_PER_LANE * len(found[0].lanes) <= len(bars):
        return [*found, by_action]
    return [by_action, *found]


def by_step(bars: Sequence[Bar]) -> Grouping:
    """A lane for each step."""
    lanes = [Lane(bar.step.action, [[place]], bar.conditions) for place, bar in enumerate(bars)]
    return Grouping("step", lanes)


def _kinds(problem: Problem) -> Iterator[tuple[str, Iterable[str]]]:
    """The types, and the static predicates of one argument that stand for types."""
    yield from ((name, objects) for name, objects in problem.objects.items() if name != "object")
    changes = [effect.change for operator in problem.operators for effect in operator.effects]
    changes += (change for _, change in problem.timed)
    changing = {change.atom.predicate for change in changes if isinstance(change, SetAtom)}
    for name, rows in problem.atoms.items():
        if name not in changing and len(problem.predicates.get(name, ())) == 1:
            yield name, [row[0] for row in rows]


def _by_objects(name: str, members: Collection[str], bars: Sequence[Bar]) -> Grouping:
    return _grouped(name, bars, lambda step: {each for each in step.arguments if each in members})


def _grouped(name: str, bars: Sequence[Bar], lanes: Callable[[Step], Collection[str]]) -> Grouping:
    places: dict[str, list[int]] = defaultdict(list)
    for place, bar in enumerate(bars):
        for lane in lanes(bar.step) or [OTHERS]:
            places[lane].append(place)
    return Grouping(name, [_lane(lane, places[lane], bars) for lane in sorted(places, key=natural)])


def natural(name: str) -> tuple[bool, str]:
    """Sorts van2 before van10, and the others last."""
    return name == OTHERS, re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)


def _lane(name: str, places: list[int], bars: Sequence[Bar]) -> Lane:
    shared = [
        condition
        for condition in bars[places[0]].conditions
        if all(condition in bars[place].conditions for place in places)
    ]
    return Lane(name, _packed(places, bars), shared)


def _packed(places: list[int], bars: Sequence[Bar]) -> list[list[int]]:
    """Puts each bar into the highest row that is free at its start."""
    rows: list[list[int]] = []
    free: list[int] = []
    busy: list[tuple[float, int]] = []  # until when, and which row
    for place in sorted(places, key=lambda place: bars[place].step.start):
        start, end = bars[place].step.start, bars[place].end
        while busy and busy[0][0] <= start + _INSTANT / 10:
            heapq.heappush(free, heapq.heappop(busy)[1])
        if not free:
            free.append(len(rows))
            rows.append([])
        row = heapq.heappop(free)
        rows[row].append(place)
        heapq.heappush(busy, (max(end, start + _INSTANT), row))
    return rows


def _clutter(grouping: Grouping, held: Collection[str], steps: int) -> float:
    """Low for few rows, little overlap, few steps left out, and objects that steps hold."""
    last = grouping.lanes[-1]
    left_out = sum(map(len, last.rows)) / steps if last.name == OTHERS else 0.0
    overlap = grouping.rows / len(grouping.lanes)
    bonus = _HELD_BONUS if grouping.lanes[0].name in held else 1.0
    return grouping.rows * overlap * (1 + _LEFT_OUT_PENALTY * left_out) ** 2 * bonus


def _held_objects(problem: Problem, bars: Sequence[Bar]) -> set[str]:
    """The objects that a step takes at its start and gives back at its end, such as machines."""
    places = {operator.name: _held_places(operator) for operator in problem.operators}
    return {
        argument
        for bar in bars
        for place, argument in enumerate(bar.step.arguments)
        if place in places.get(bar.step.name, ())
    }


def _held_places(operator: Operator) -> set[int]:
    changes = {
        (effect.change.atom, effect.change.value, effect.at_end)
        for effect in operator.effects
        if isinstance(effect.change, SetAtom)
    }
    terms = {
        term
        for atom, value, at_end in changes
        if at_end and (atom, not value, False) in changes
        for term in atom.terms
    }
    return {place for place, each in enumerate(operator.parameters) if each.name in terms}
