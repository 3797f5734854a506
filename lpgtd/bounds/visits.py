"""The places that every plan must visit, and what a trip between two costs at least.

A vehicle is at one place, which only its moves change. A goal is a visit if every action that may
reach it needs a vehicle at one and the same place. All that is not read here only forbids plans.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lpgtd.bounds.costs import Costs, costs_of
from lpgtd.explain.model.goals import goal_parts
from lpgtd.grounding.partial.matrices import Grid
from lpgtd.pddl import lifted
from lpgtd.pddl.model import Atom, Expression, Number, Problem, SetAtom
from lpgtd.structure.schemas import Schema, Schemas, is_plain
from lpgtd.task import Floats

MOST_PLACES, MOST_ENTRIES = 450, 5_000_000
LEAST_DURATION = 0.01  # a shorter step may count as having no time over all


class Visits(NamedTuple):
    rest: float  # the least metric without any move
    cost: Floats  # by origin and destination; infinite without a move
    time: Floats
    places: list[int]
    opens: Floats  # per visit: the hull of its windows
    closes: Floats
    stays: Floats  # for how long it holds the vehicle at least
    starts: list[int]  # per vehicle
    ends: list[int]  # where vehicles end; empty unless the goal says so for each


class _Move(NamedTuple):
    schema: Schema
    origin: str
    destination: str
    arrives_at_end: bool


class _Call(NamedTuple):
    place: str
    opens: float
    closes: float
    stays: float


def find_visits(problem: Problem) -> Visits | None:
    if (costs := costs_of(problem)) is None:
        return None
    schemas = Schemas(problem)
    fleets = (
        _Fleet(schemas, costs, predicate, column)
        for predicate in sorted(schemas.written - schemas.outside)
        for column in range(len(problem.predicates.get(predicate, ())))
    )
    return next(filter(None, (fleet.visits() for fleet in fleets)), None)


class _Fleet:
    """Takes one predicate for where vehicles are, with the place in that column."""

    def __init__(self, schemas: Schemas, costs: Costs, predicate: str, column: int) -> None:
        self._schemas, self._problem, self._costs = schemas, schemas.problem, costs
        self._predicate, self._column = predicate, column

    def visits(self) -> Visits | None:
        rows = self._problem.atoms.get(self._predicate, ())
        starts = {self._vehicle(row): row[self._column] for row in rows}
        moves = list(self._moves())
        if not moves or None in moves or len(starts) != len(rows) or not rows:
            return None
        goals = [goal for goal in goal_parts(self._problem) if isinstance(goal, Atom)]
        calls = {call.place: call for goal in goals if (call := self._call(goal))}
        ends = {self._vehicle(g.terms): g.terms[self._column] for g in goals if self._is_place(g)}
        known = [move for move in moves if move]
        ranges = (move.schema.objects(end) for move in known for end in move[1:3])
        places = sorted({*starts.values(), *ends.values(), *calls}.union(*ranges))
        if not calls or len(places) > MOST_PLACES:
            return None
        cost, time = (
            np.minimum.reduce([self._matrix(move, places, part(move)) for move in known])
            for part in (self._cost, self._time)
        )
        number = {place: k for k, place in enumerate(places)}
        opens, closes, stays = np.array([call[1:] for call in calls.values()]).T
        last = [number[place] for place in ends.values()] if ends.keys() >= starts.keys() else []
        visited, first = [number[each] for each in calls], [number[p] for p in starts.values()]
        return Visits(self._costs.rest, cost, time, visited, opens, closes, stays, first, last)

    def _is_place(self, atom: Atom) -> bool:
        return atom.predicate == self._predicate

    def _vehicle(self, terms: tuple[str, ...]) -> tuple[str, ...]:
        return terms[: self._column] + terms[self._column + 1 :]

    def _moves(self) -> Iterator[_Move | None]:
        """None for each schema that gives a vehicle a place in any other way."""
        for schema in self._schemas:
            added = [each for each in schema.changes(True) if self._is_place(each[1])]
            for effect, atom in added:
                left = [
                    take.atom.terms[self._column]
                    for take in schema.takes
                    if take.sure and not take.at_end and self._is_place(take.atom)
                    if self._vehicle(take.atom.terms) == self._vehicle(atom.terms)
                ]
                is_move = len(added) == len(left) == 1 and is_plain(effect)
                yield (
                    _Move(schema, left[0], atom.terms[self._column], effect.at_end)
                    if is_move
                    else None
                )

    def _cost(self, move: _Move) -> Expression:
        return self._costs.of(move.schema.operator)

    def _time(self, move: _Move) -> Expression:
        return (
            self._costs.least_duration(move.schema.operator) if move.arrives_at_end else Number(0)
        )

    def _matrix(self, move: _Move, places: list[str], expression: Expression) -> Floats:
        """Its least value, for any objects in the other variables."""
        ends = {move.origin: places, move.destination: places}
        others = [name for name in lifted.free_variables([expression]) if name not in ends]
        ranges = ends | {name: sorted(move.schema.ranges[name]) for name in others}
        shape = [len(each) for each in ranges.values()]
        values = np.zeros(shape[:2])
        if 0 < math.prod(shape) <= MOST_ENTRIES:
            spread = np.broadcast_to(Grid(self._problem, ranges).value(expression), shape)
            values = np.fmin.reduce(spread.reshape(*shape[:2], -1), axis=2)
        fits = [np.isin(places, list(move.schema.objects(end))) for end in ends]
        return np.where(fits[0][:, None] & fits[1] & ~np.isnan(values), values, np.inf)

    def _call(self, goal: Atom) -> _Call | None:
        if goal.predicate in self._schemas.outside or self._is_place(goal):
            return None
        if goal.terms in self._true_at_first.get(goal.predicate, ()):
            return None
        calls = [
            self._call_by(schema, dict(zip(atom.terms, goal.terms, strict=True)))
            if not effect.variables
            else None
            for schema in self._schemas
            for effect, atom in schema.changes(True)
            if atom.predicate == goal.predicate
        ]
        known = [call for call in calls if call]
        if not known or len(known) < len(calls) or len({call.place for call in known}) > 1:
            return None
        places, opens, closes, stays = zip(*known, strict=True)
        return _Call(places[0], min(opens), max(closes), min(stays))

    def _call_by(self, schema: Schema, terms: Mapping[str, str]) -> _Call | None:
        objects = {name: value for name, value in terms.items() if name in schema.ranges}
        duration = lifted.renamed(self._costs.least_duration(schema.operator), objects)
        length = 0.0 if lifted.free_variables([duration]) else self._costs.value(duration)
        throughout = schema.over_all if length >= LEAST_DURATION else []
        needs = [lifted.renamed(atom, objects) for atom in (*throughout, *schema.at_start)]
        spans = [self._hulls.get(atom, (0.0, math.inf)) for atom in needs]
        for k, atom in enumerate(needs):
            if self._is_place(atom) and not (place := atom.terms[self._column]).startswith("?"):
                opens, closes = zip(*spans, strict=True)
                return _Call(place, max(opens), min(closes), length * (k < len(throughout)))
        return None

    @cached_property
    def _true_at_first(self) -> dict[str, set[tuple[str, ...]]]:
        return {name: set(rows) for name, rows in self._problem.atoms.items()}

    @cached_property
    def _hulls(self) -> dict[Atom, tuple[float, float]]:
        """Of each atom that only timed literals change: when it is first and last true."""
        times: dict[Atom, dict[bool, list[float]]] = defaultdict(lambda: {True: [], False: []})
        for time, change in self._problem.timed:
            if isinstance(change, SetAtom) and change.atom.predicate not in self._schemas.written:
                times[change.atom][change.value].append(time)
        hulls = {}
        for atom, turns in times.items():
            opens = [0.0] * (atom.terms in self._true_at_first.get(atom.predicate, ())) + turns[
                True
            ]
            last = max(turns[False], default=-1.0)
            hulls[atom] = (
                min(opens, default=0.0),
                last if last > max(opens, default=0.0) else math.inf,
            )
        return hulls
