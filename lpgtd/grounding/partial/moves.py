"""Finds the moves of complete maps, which `maps.py` turns into tables."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from lpgtd.grounding.instantiation.clauses import Statics
from lpgtd.grounding.partial.families import Families
from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    And,
    Atom,
    Comparison,
    Condition,
    Effect,
    Equals,
    Fluent,
    Not,
    Problem,
    SetAtom,
    Update,
)
from lpgtd.structure.schemas import Schema, Schemas, is_plain
from lpgtd.structure.variables import Transition, find_variables

MANY_MOVES = 25_000  # a schema with fewer is left as it is
LEAST_DENSITY = 0.25  # the share of the pairs of places that have a move
LARGEST = 1e9  # of the entries
MOST_ENTRIES = 64_000_000


class Move(NamedTuple):
    """A schema that uses its origin only to leave it, and to read what never changes."""

    schema: Schema
    left: Atom
    column: int  # of the origin in that atom
    reads: list[Fluent]
    tests: list[Condition]  # literals

    @property
    def origin(self) -> str:
        return self.left.terms[self.column]


def large_maps(families: Families) -> list[list[Move]]:
    """For each kind of vehicle, the moves that are worth a table."""
    problem = families.problem
    if problem.continuous or problem.counts_steps:
        return []
    maps, seen = [], set[Schema]()
    for variable in find_variables(families.schemas):
        many = (each for each in variable.moves if families.instances(each.schema) > MANY_MOVES)
        moves = [
            move for each in many if each.schema not in seen and (move := _move(each, problem))
        ]
        moves = [m for m in moves if _place_of(m) == _place_of(moves[0]) and _is_dense(m, problem)]
        if moves and _may_leave_early(families.schemas, moves[0].left.predicate):
            maps.append(list({move.schema: move for move in moves}.values()))
            seen.update(move.schema for move in moves)
    return maps


def _place_of(move: Move) -> tuple[str, int]:
    return move.left.predicate, move.column


def _move(transition: Transition, problem: Problem) -> Move | None:
    schema, left, reached = transition
    differ = [
        k
        for k, pair in enumerate(zip(left.terms, reached.terms, strict=False))
        if pair[0] != pair[1]
    ]
    if left.predicate != reached.predicate or len(differ) != 1:
        return None
    if not any(take.atom == left and take.sure and not take.at_end for take in schema.takes):
        return None
    move, statics = Move(schema, left, differ[0], [], []), Statics(problem)
    for node in _parts_with_origin(move):
        if isinstance(node, Fluent) and not statics.changes(node):
            move.reads.extend({node} - {*move.reads})
        elif _is_literal(node) and not statics.changes(node):
            move.tests.append(node)
        else:
            return None
    return move if move.reads and move.origin in schema.ranges else None


def _is_literal(node: Any) -> bool:
    return isinstance(node.part if isinstance(node, Not) else node, Atom | Equals)


def _parts_with_origin(move: Move) -> Iterator[Any]:
    """The fluents that each instance reads, and whatever else mentions the origin."""
    operator, when = move.schema.operator, move.schema.operator.condition
    parts: list[Any] = [part for part in lifted.conjuncts(when.at_start) if part != move.left]
    parts += lifted.conjuncts(And((when.over_all, when.at_end)))
    numeric: list[lifted.Node] = [part for part in parts if isinstance(part, Comparison)]
    numeric += [bound.value for bound in operator.duration]
    parts = [part for part in parts if not isinstance(part, Comparison)] + [*operator.preferences]
    for effect in operator.effects:
        if is_plain(effect) and isinstance(effect.change, Update):
            numeric.append(effect.change.value)
            parts.append([effect.change.fluent])
        elif effect != Effect(SetAtom(move.left, False)):
            parts.append(effect)
    parts += (leaf for node in numeric for leaf, _ in lifted.walk(node) if isinstance(leaf, Fluent))
    return (part for part in parts if move.origin in lifted.words(part))


def _is_dense(move: Move, problem: Problem) -> bool:
    """Whether the map is nearly complete, and its numbers are lengths."""
    ranges = move.schema.ranges
    if math.prod(len(ranges[name]) for name in axes(move)) * len(move.reads) > MOST_ENTRIES:
        return False
    links = [
        (a.terms, problem.atoms.get(a.predicate, ())) for a in move.tests if isinstance(a, Atom)
    ]
    tables = [(read.terms, problem.values.get(read.function, {})) for read in move.reads]
    for terms, rows in [*links, *tables]:
        if len(rows) < LEAST_DENSITY * math.prod([len(move.schema.objects(t)) for t in terms]):
            return False
    return all(min(each.values()) >= 0 and max(each.values()) <= LARGEST for _, each in tables)


def axes(move: Move) -> list[str]:
    """The variables that a look-up depends on, with the origin last."""
    others = set(lifted.free_variables([*move.reads, *move.tests])) - {move.origin}
    return [*(name for name in move.schema.ranges if name in others), move.origin]


def _may_leave_early(schemas: Schemas, predicate: str) -> bool:
    """Whether only the goal can mind that a vehicle is at the hub while its move still waits."""
    problem = schemas.problem
    others: list[Any] = [
        problem.rules,
        [c for c in problem.all_constraints if c.operator != "at end"],
    ]
    others.append([change for change in schemas.timed if not change.value])
    for schema in schemas:
        operator, when = schema.operator, schema.operator.condition
        parts = lifted.conjuncts(And((when.at_start, when.over_all, when.at_end)))
        others += [part for part in parts if not isinstance(part, Atom)]
        others += [operator.preferences, *(effect.condition for effect in operator.effects)]
        others += [atom for _, atom in schema.changes(False) if atom not in schema.needs]
    return predicate not in lifted.words(others)
