"""Leaves out most moves of a complete map, by dropping entries from the table of their lengths.

What is kept is a spanner: the moves to near places, those to and from where vehicles start or end,
and those whose loss would lengthen a trip most. Other trips then pass through places on the way.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpgtd.grounding.partial.families import Families, Kept, kept_rows
from lpgtd.pddl import lifted
from lpgtd.pddl.model import Atom, Fluent, Operator, Problem, SetAtom, Update
from lpgtd.structure.schemas import Row, Schema, is_plain
from lpgtd.structure.variables import Transition, find_variables
from lpgtd.task import Floats

Mask = NDArray[np.bool_]

MANY_MOVES = 500_000  # a map with fewer is left whole
KEPT_MOVES = 400_000  # about how many are kept at level 0
OWN_UPDATES = 20  # how many plain moves take as long to ground as one with updates of its own
GROWTH = 4  # from one level to the next
LEAST_DEGREE = 12
MOST_PLACES = 1_200  # for comparing all paths, which takes cubic time
ROUNDS = 4  # of adding the moves that are missed most


class Map(NamedTuple):
    """A static function that gives the length of a move from one of its arguments to another."""

    function: str
    ends: tuple[int, int]  # the positions of those arguments
    moves: float  # about how many, each weighted by the effort of grounding it
    bases: frozenset[str]  # where vehicles start or must end
    passable: bool  # whether its moves do nothing but travel


def with_thin_maps(problem: Problem, level: int, kept: Kept = ()) -> Problem | None:
    values, families = dict(problem.values), Families(problem)
    for each in _maps(families):
        share = KEPT_MOVES * GROWTH**level / each.moves
        if each.moves > MANY_MOVES * GROWTH**level:
            table = dict(values[each.function])
            needed = _read_by(kept, families, each.function)
            values[each.function] = _thinned(table, each, share) | {
                row: table[row] for row in needed if row in table
            }
    same = all(len(values[name]) == len(table) for name, table in problem.values.items())
    return None if same else replace(problem, values=values)


def _read_by(kept: Kept, families: Families, function: str) -> list[Row]:
    reads = [(s, fluent) for s in families.schemas for fluent in _fluents(_formulas(s.operator))]
    return [r for s, f in reads if f.function == function for r in kept_rows(s, f.terms, kept)]


def _maps(families: Families) -> list[Map]:
    """The functions that only moves read, each in one way."""
    problem, uses = families.problem, dict[str, list[Map | None]]()
    moves = [move for variable in find_variables(families.schemas) for move in variable.moves]
    for schema in families.schemas:
        own = [move for move in moves if move.schema is schema]
        for fluent in dict.fromkeys(_fluents(_formulas(schema.operator))):
            uses.setdefault(fluent.function, []).append(_map(families, schema, own, fluent))
    for fluent in _fluents(
        [problem.goal, problem.metric.expression, *(r.body for r in problem.rules)]
    ):
        uses[fluent.function] = [None]
    changes = [effect.change for operator in problem.operators for effect in operator.effects]
    for change in [*changes, *problem.timed_changes()]:
        if isinstance(change, Update):
            uses[change.fluent.function] = [None]
    found = []
    for function, each in uses.items():
        maps = [one for one in each if one]
        if len(maps) == len(each) and function in problem.values and not problem.uses_pddl3:
            bases = frozenset().union(*(one.bases for one in maps))
            count, passable = sum(one.moves for one in maps), all(one.passable for one in maps)
            found.append(Map(function, maps[0].ends, count, bases, passable))
    return found


def _formulas(operator: Operator) -> list[lifted.Node]:
    conditions = [operator.condition, *(effect.condition for effect in operator.effects)]
    parts = [part for each in conditions for part in (each.at_start, each.over_all, each.at_end)]
    amounts = [e.change.value for e in operator.effects if isinstance(e.change, Update)]
    return [*parts, *amounts, *(bound.value for bound in operator.duration)]


def _fluents(formulas: list[lifted.Node]) -> list[Fluent]:
    return [leaf for node in formulas for leaf, _ in lifted.walk(node) if isinstance(leaf, Fluent)]


def _map(families: Families, schema: Schema, moves: list[Transition], fluent: Fluent) -> Map | None:
    """None unless the schema has a move between two of the fluent's terms, and needs its value."""
    operator = schema.operator
    plain = [effect.change for effect in operator.effects if is_plain(effect)]
    needed = [change.value for change in plain if isinstance(change, Update)]
    if fluent not in _fluents([*needed, *(bound.value for bound in operator.duration)]):
        return None
    for _, left, reached in moves:
        if (column := _sole_difference(left, reached)) is None:
            continue
        ends = (left.terms[column], reached.terms[column])
        if set(ends) <= set(fluent.terms):
            family = schema.family(reached)
            bases = {row[column] for row in families.initial(family) + families.wanted(family)}
            others = {c.atom for c in plain if isinstance(c, SetAtom)} - {left, reached}
            return Map(
                fluent.function,
                (fluent.terms.index(ends[0]), fluent.terms.index(ends[1])),
                families.instances(schema) * _effort(operator, ends),
                frozenset(bases),
                passable=not any(ends[1] in atom.terms for atom in others),
            )
    return None


def _effort(operator: Operator, ends: tuple[str, str]) -> int:
    """Vehicles share their moves' updates, unless these name the vehicle as well as the way."""
    updates = [e.change for e in operator.effects if isinstance(e.change, Update)]
    named = lifted.free_variables(part for each in updates for part in (each.fluent, each.value))
    return OWN_UPDATES if set(named) > set(ends) else 1


def _sole_difference(one: Atom, other: Atom) -> int | None:
    if one.predicate != other.predicate:
        return None
    columns = [k for k, term in enumerate(one.terms) if term != other.terms[k]]
    return columns[0] if len(columns) == 1 else None


def _thinned(table: dict[Row, float], each: Map, share: float) -> dict[Row, float]:
    """About this share of the table. Where it has more arguments, the least value counts."""
    names = dict.fromkeys(row[end] for end in each.ends for row in table)
    number = {name: k for k, name in enumerate(names)}
    origin, target = (np.array([number[row[end]] for row in table]) for end in each.ends)
    length = np.full((len(number), len(number)), np.inf)
    np.minimum.at(length, (origin, target), np.maximum(list(table.values()), 0.0))
    np.fill_diagonal(length, np.inf)
    degree = max(int(share * np.isfinite(length).sum() / len(number)), LEAST_DEGREE)
    bases = np.array([name in each.bases for name in number])
    if each.passable and len(number) <= MOST_PLACES:
        kept = _spanner(length, degree, bases)
    else:
        kept = _nearest(length, degree) | bases | bases[:, None]
    return {row: table[row] for row, keep in zip(table, kept[origin, target], strict=True) if keep}


def _nearest(length: Floats, count: int) -> Mask:
    """For each place the moves with the least values, both ways."""
    kept = np.zeros(length.shape, np.bool_)
    np.put_along_axis(kept, np.argsort(length, axis=1, kind="stable")[:, :count], True, axis=1)
    return np.asarray((kept | kept.T) & np.isfinite(length))


def _spanner(length: Floats, degree: int, bases: Mask) -> Mask:
    """A move that is longer than some path of others is never kept."""
    length = np.where(length <= _shortest(length) * (1 + 1e-6), length, np.inf)
    direct = np.isfinite(length)
    if direct.sum() <= degree * len(length):
        return direct
    kept = _nearest(length, degree // 2) | (bases | bases[:, None]) & direct
    for _ in range(ROUNDS):
        shortest = _shortest(np.where(kept, length, np.inf))
        saved = np.full(length.shape, np.inf)
        np.divide(length, shortest, out=saved, where=direct & (shortest > length))
        kept |= _nearest(saved, max(degree // (4 * ROUNDS), 1))
    return kept


def _shortest(length: Floats) -> Floats:
    """By Floyd and Warshall's algorithm."""
    shortest = length.astype(np.float32)
    for via in range(len(length)):
        np.minimum(shortest, shortest[:, via, None] + shortest[via], out=shortest)
    return shortest.astype(np.float64)
