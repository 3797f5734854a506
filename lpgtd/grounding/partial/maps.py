"""Keeps a complete map as a table, in place of an action for each vehicle and pair of places.

A move becomes two steps. The vehicle **departs**: it goes to a hub, and notes in a fluent where it
was. The move itself then leads from the hub, and looks up by that fluent all that it read about its
origin. So a vehicle has two actions for each place.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from lpgtd.grounding.partial.matrices import Grid, Read
from lpgtd.grounding.partial.moves import LARGEST, Move, axes
from lpgtd.partial import HUB, Departure
from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    And,
    Arithmetic,
    Atom,
    Comparison,
    DurationConstraint,
    Effect,
    Fluent,
    Number,
    Operator,
    Parameter,
    Problem,
    SetAtom,
    TimedCondition,
    Update,
)
from lpgtd.structure.schemas import Schemas
from lpgtd.task import Floats


class Tabled(NamedTuple):
    problem: Problem
    table: Floats
    departures: dict[str, Departure]  # by the name of the move


def with_tables(problem: Problem, maps: list[list[Move]], least_duration: float) -> Tabled:
    """The moves may be those of the problem with more vehicles, or with fewer conditions."""
    writer = _Writer(problem, least_duration)
    for moves in maps:
        writer.add_map(moves)
    return writer.result()


class _Writer:
    def __init__(self, problem: Problem, least_duration: float) -> None:
        self._problem, self._least_duration = problem, least_duration
        self._schemas = {schema.operator.key: schema for schema in Schemas(problem)}
        self._operators = {operator.key: operator for operator in problem.operators}
        self._objects = {**problem.objects, HUB: [HUB]}
        self._functions, self._values = dict(problem.functions), dict(problem.values)
        self._tables: list[Floats] = []
        self._departures: dict[str, Departure] = {}

    def add_map(self, moves: list[Move]) -> None:
        moves = [move._replace(schema=self._schemas[move.schema.operator.key]) for move in moves]
        name, column = f"(depart {len(self._operators)})", moves[0].column
        families = zip(*(move.schema.family(move.left).columns for move in moves), strict=True)
        ranges = [sorted(frozenset().union(*each)) for each in families]
        self._operators[name] = self._departure(name, moves[0].left.predicate, column, ranges)
        for move in moves:
            operator = move.schema.operator
            self._operators[operator.key] = self._from_hub(move, name, ranges[column])
            parameters = tuple(each.name for each in operator.parameters)
            self._departures[operator.name] = Departure(name, move.left.terms, column, parameters)

    def _departure(
        self, name: str, predicate: str, column: int, ranges: list[list[str]]
    ) -> Operator:
        """The places are numbered from 1. The fluent has the action's name."""
        parameters = tuple(Parameter(f"?{k}", (f"{name} {k}",)) for k in range(len(ranges)))
        self._objects |= {
            each.types[0]: names for each, names in zip(parameters, ranges, strict=True)
        }
        left = Atom(predicate, tuple(each.name for each in parameters))
        vehicles = dict.fromkeys(product(*_without(ranges, column)), 0.0)
        self._declare(name, _without(parameters, column), vehicles)
        numbers = {(place,): float(k) for k, place in enumerate(ranges[column], 1)}
        self._declare(f"{name} number", [parameters[column]], numbers)
        number = Fluent(f"{name} number", (left.terms[column],))
        note = Update("assign", Fluent(name, tuple(_without(left.terms, column))), number)
        effects = Effect(SetAtom(left, False)), Effect(SetAtom(_at_hub(left, column), True))
        return Operator(name, parameters, False, (), TimedCondition(left), (*effects, Effect(note)))

    def _declare(self, name: str, parameters: Any, values: Mapping[Any, float]) -> None:
        self._functions[name], self._values[name] = tuple(parameters), values

    def _from_hub(self, move: Move, departure: str, places: list[str]) -> Operator:
        operator = move.schema.operator
        ranges = {name: sorted(move.schema.ranges[name]) for name in axes(move)[:-1]} | {
            move.origin: places
        }
        grid = Grid(self._problem, ranges)
        allowed = np.array([place in move.schema.ranges[move.origin] for place in places])
        matrices = grid.read(move.reads, move.tests, allowed)
        origin = Fluent(departure, tuple(_without(move.left.terms, move.column)))
        new: dict[Any, Any] = {move.left: _at_hub(move.left, move.column)}
        new |= {read: self._look_up(origin, operator, matrix) for read, matrix in matrices.items()}
        new |= dict.fromkeys(move.tests, And(()))
        for bound in operator.duration if move.schema.borrows else ():
            if (
                isinstance(bound.value, Fluent) and bound.value in matrices
            ):  # its ends may not coincide
                lasting = matrices[bound.value].at_least(self._least_duration)
                new[bound] = DurationConstraint(
                    bound.operator, self._look_up(origin, operator, lasting)
                )
        when = operator.condition
        parts = [
            And(tuple(lifted.conjuncts(c))) for c in (when.at_start, when.over_all, when.at_end)
        ]
        if not any(move.origin in lifted.words(bound) for bound in operator.duration):
            exists = Comparison("<=", move.reads[0], Number(LARGEST))  # its effects may be dropped
            parts[0] = And((parts[0], exists))
        parameters = tuple(each for each in operator.parameters if each.name != move.origin)
        operator = replace(operator, parameters=parameters, condition=TimedCondition(*parts))
        moved: Operator = lifted.replaced(operator, new)
        return moved

    def _look_up(self, origin: Fluent, operator: Operator, matrix: Read) -> Arithmetic:
        """Entry 0 of each row is its least, so that the initial state has a bound on each move."""
        name, first = f"(row {len(self._tables)})", sum(map(len, self._tables))
        least = np.fmin.reduce(matrix.values, axis=1)
        self._tables.append(np.column_stack([least, matrix.values]).ravel())
        starts = first + np.arange(len(least), dtype=float) * (matrix.values.shape[1] + 1)
        rows = {matrix.rows[k]: float(starts[k]) for k in np.flatnonzero(~np.isnan(least))}
        self._declare(name, (p for p in operator.parameters if p.name in matrix.variables), rows)
        return Arithmetic("@", origin, Fluent(name, matrix.variables))

    def result(self) -> Tabled:
        """Without the values that nothing reads any more."""
        problem, operators = self._problem, tuple(self._operators.values())
        unread = set(lifted.words(problem.operators)) - set(lifted.words(operators))
        if unread := unread & self._values.keys():
            unread -= set(
                lifted.words([problem.rules, problem.goal, problem.metric, problem.all_constraints])
            )
        values = {name: table for name, table in self._values.items() if name not in unread}
        problem = replace(
            problem,
            objects=self._objects,
            functions=self._functions,
            values=values,
            operators=operators,
        )
        return Tabled(problem, np.concatenate(self._tables), self._departures)


def _without(items: Any, place: int) -> list[Any]:
    return [*items[:place], *items[place + 1 :]]


def _at_hub(atom: Atom, column: int) -> Atom:
    return Atom(atom.predicate, (*atom.terms[:column], HUB, *atom.terms[column + 1 :]))
