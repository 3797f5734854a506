"""What each action schema needs, takes, borrows and gives, and for which objects.

A family is a predicate with a set of objects for each argument. Where a truck is and where a parcel
is are two families, even under one predicate and even in a domain without types.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from lpgtd.pddl.lifted import conjuncts
from lpgtd.pddl.model import Atom, Effect, Operator, Parameter, Problem, SetAtom, TimedCondition

Objects = frozenset[str]
Row = tuple[str, ...]

_ALWAYS = TimedCondition()


class Family(NamedTuple):
    predicate: str
    columns: tuple[Objects, ...]

    def overlaps(self, other: Family) -> bool:
        return self.predicate == other.predicate and not any(
            map(frozenset.isdisjoint, self.columns, other.columns)
        )

    def has(self, row: Row) -> bool:
        return all(map(frozenset.__contains__, self.columns, row))


class Take(NamedTuple):
    """An atom that an action needs and deletes."""

    atom: Atom
    at_end: bool
    sure: bool  # it is needed at the moment of the delete, so no two steps can both take it


class Give(NamedTuple):
    """An atom that an action may add."""

    atom: Atom
    effect: Effect


class Schemas:
    """The schemas of a problem, and the predicates that change in it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.members = cache(self._members)
        self.timed = [c for c in problem.timed_changes() if isinstance(c, SetAtom)]
        changes = [effect.change for op in problem.operators for effect in op.effects]
        self.written = {c.atom.predicate for c in changes if isinstance(c, SetAtom)}
        # The predicates that change although no effect names them.
        self.outside = {rule.predicate for rule in problem.rules}
        self.outside |= {change.atom.predicate for change in self.timed}
        self.changing = self.written | self.outside
        self.all = [Schema(operator, self) for operator in problem.operators]

    def given(self, predicate: str) -> list[Row]:
        """The atoms that are true at first, and each that a timed literal adds, each time."""
        rows = list(self.problem.atoms.get(predicate, ()))
        for _, change in self.problem.timed if predicate in self.outside else ():
            if isinstance(change, SetAtom) and change.value and change.atom.predicate == predicate:
                rows.append(change.atom.terms)
        return rows

    def __iter__(self) -> Iterator[Schema]:
        return iter(self.all)

    def _members(self, types: tuple[str, ...]) -> Objects:
        return frozenset().union(*(self.problem.objects.get(name, ()) for name in types))


class Schema:
    """An operator, with the objects that each parameter may take by types and static tests.

    An atom that it takes and surely gives back is in `borrows`, and not in `takes` or `gives`.
    """

    def __init__(self, operator: Operator, schemas: Schemas) -> None:
        self.operator = operator
        self._members = schemas.members
        when = operator.condition
        self.at_start, self.over_all, self.at_end = (
            [part for part in conjuncts(each) if isinstance(part, Atom)]
            for each in (when.at_start, when.over_all, when.at_end)
        )
        self.needs = list(dict.fromkeys(self.at_start + self.over_all + self.at_end))
        self.ranges = {name: self._members(types) for name, types in operator.parameters}
        for atom in self.needs:
            unary = len(atom.terms) == 1 and atom.terms[0] in self.ranges
            if unary and atom.predicate not in schemas.changing:
                rows = schemas.problem.atoms.get(atom.predicate, ())
                self.ranges[atom.terms[0]] &= {row[0] for row in rows}
        self.takes, self.gives, self.borrows = self._exchanges()

    def objects(self, term: str, quantified: tuple[Parameter, ...] = ()) -> Objects:
        """Those that a term may stand for."""
        for name, types in reversed(quantified):
            if name == term:
                return self._members(types)
        return self.ranges[term] if term in self.ranges else frozenset([term])

    def family(self, atom: Atom, quantified: tuple[Parameter, ...] = ()) -> Family:
        return Family(atom.predicate, tuple(self.objects(t, quantified) for t in atom.terms))

    def changes(self, value: bool) -> Iterator[tuple[Effect, Atom]]:
        """The atoms that it adds, or that it deletes."""
        for effect in self.operator.effects:
            if isinstance(change := effect.change, SetAtom) and change.value == value:
                yield effect, change.atom

    def _exchanges(self) -> tuple[list[Take], list[Give], list[Atom]]:
        takes: dict[Atom, Take] = {}
        needs = set(self.needs)
        for effect, atom in self.changes(False):
            if atom in needs and is_plain(effect) and (atom not in takes or not effect.at_end):
                sure = atom in (self.at_end if effect.at_end else self.at_start)
                takes[atom] = Take(atom, effect.at_end, sure)
        gives, borrows = [], []
        for effect, atom in dict.fromkeys(self.changes(True)):
            take = takes.get(atom) if is_plain(effect) else None
            if take and take.sure and take.at_end <= effect.at_end:
                borrows.append(takes.pop(atom).atom)
            else:
                gives.append(Give(atom, effect))
        return list(takes.values()), gives, borrows


def is_plain(effect: Effect) -> bool:
    """Whether the effect has neither a quantifier nor a condition."""
    return not effect.variables and effect.condition == _ALWAYS
