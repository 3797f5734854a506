"""What the schemas say about groups of atoms, without grounding.

A family is a predicate with a set of objects for each argument. Where a truck is and where a parcel
is are two families, even under one predicate and even in a domain without types.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from lpgtd.pddl.lifted import conjuncts
from lpgtd.pddl.model import Atom, Effect, Operator, Parameter, Problem, SetAtom

Objects = frozenset[str]
Row = tuple[str, ...]
Kept = Sequence[tuple[str, Row]]  # actions that a part must have, by name and arguments


def most_actions(problem: Problem) -> int:
    """A quick upper bound, by the types of the parameters alone."""
    sizes = {name: len(objects) for name, objects in problem.objects.items()}
    return sum(
        math.prod(sum(sizes.get(name, 0) for name in types) for _, types in operator.parameters)
        for operator in problem.operators
    )


class Family(NamedTuple):
    predicate: str
    columns: tuple[Objects, ...]

    def overlaps(self, other: Family) -> bool:
        return self.predicate == other.predicate and not any(
            map(frozenset.isdisjoint, self.columns, other.columns)
        )

    def has(self, row: Row) -> bool:
        return all(map(frozenset.__contains__, self.columns, row))


class Schema:
    """An operator, with the objects that each parameter may take by types and static tests."""

    def __init__(self, operator: Operator, problem: Problem, changing: set[str]) -> None:
        self.operator = operator
        self._problem = problem
        when = operator.condition
        parts = conjuncts(when.at_start) + conjuncts(when.over_all) + conjuncts(when.at_end)
        self.needs = [part for part in parts if isinstance(part, Atom)]
        self.ranges = {name: self._members(types) for name, types in operator.parameters}
        for atom in self.needs:
            unary = len(atom.terms) == 1 and atom.terms[0] in self.ranges
            if unary and atom.predicate not in changing:
                rows = problem.atoms.get(atom.predicate, ())
                self.ranges[atom.terms[0]] &= {row[0] for row in rows}

    def family(self, atom: Atom, quantified: tuple[Parameter, ...] = ()) -> Family:
        ranges = self.ranges | {name: self._members(types) for name, types in quantified}
        return Family(atom.predicate, tuple(ranges.get(t, frozenset([t])) for t in atom.terms))

    def changes(self, value: bool) -> Iterator[tuple[Effect, Atom, Family]]:
        """The atoms that it adds, or that it deletes."""
        for effect in self.operator.effects:
            if isinstance(change := effect.change, SetAtom) and change.value == value:
                yield effect, change.atom, self.family(change.atom, effect.variables)

    def rows(self, terms: Row, kept: Kept) -> Iterator[Row]:
        """The terms' objects in each of those actions that is an instance of this schema."""
        for name, arguments in kept:
            if name == self.operator.name and len(arguments) == len(self.ranges):
                binding = dict(zip(self.ranges, arguments, strict=True))
                if all(binding[variable] in self.ranges[variable] for variable in binding):
                    yield tuple(binding.get(term, term) for term in terms)

    def _members(self, types: tuple[str, ...]) -> Objects:
        return frozenset().union(*(self._problem.objects.get(name, ()) for name in types))


class Families:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        changes = [effect.change for op in problem.operators for effect in op.effects]
        self._outside = {rule.predicate for rule in problem.rules}
        self._outside |= {c.atom.predicate for _, c in problem.timed if isinstance(c, SetAtom)}
        changing = self._outside | {c.atom.predicate for c in changes if isinstance(c, SetAtom)}
        self.schemas = [Schema(operator, problem, changing) for operator in problem.operators]
        self._added, self._deleted = self._changed(True), self._changed(False)

    def initial(self, family: Family) -> list[Row]:
        return list(filter(family.has, self.problem.atoms.get(family.predicate, ())))

    def wanted(self, family: Family) -> list[Row]:
        """Those that are conjuncts of the goal."""
        return list(filter(family.has, self._goals.get(family.predicate, ())))

    def is_static(self, family: Family) -> bool:
        """Whether none of its atoms can become true."""
        added = self._added.get(family.predicate, ())
        return family.predicate not in self._outside and not any(map(family.overlaps, added))

    def is_deleted(self, family: Family) -> bool:
        return any(map(family.overlaps, self._deleted.get(family.predicate, ())))

    def has_moves(self, family: Family) -> bool:
        """Whether an action leads from one of its atoms straight to another, as driving does."""
        return any(
            any(family.overlaps(added) for _, _, added in schema.changes(True))
            and any(family.overlaps(schema.family(atom)) for atom in schema.needs)
            for schema in self.schemas
        )

    def are_alike(self, objects: Objects) -> bool:
        """Whether no static relation that an action needs tells these objects apart."""
        return all(map(objects.isdisjoint, self._related))

    def estimate(self) -> float:
        """About how many actions there are, if all atoms that change are reachable."""
        return sum(map(self.instances, self.schemas))

    def _changed(self, value: bool) -> dict[str, set[Family]]:
        families: dict[str, set[Family]] = {}
        for schema in self.schemas:
            for _, _, family in schema.changes(value):
                families.setdefault(family.predicate, set()).add(family)
        return families

    @cached_property
    def _goals(self) -> dict[str, list[Row]]:
        goals: dict[str, list[Row]] = {}
        for part in conjuncts(self.problem.goal):
            if isinstance(part, Atom):
                goals.setdefault(part.predicate, []).append(part.terms)
        return goals

    @cached_property
    def _related(self) -> set[Objects]:
        needed = {schema.family(atom) for schema in self.schemas for atom in schema.needs}
        statics = [f for f in needed if len(f.columns) > 1 and self.is_static(f)]
        return {column for family in statics for column in family.columns}

    def instances(self, schema: Schema) -> float:
        count = float(math.prod(map(len, schema.ranges.values())))
        for atom in dict.fromkeys(schema.needs):
            if count and len(atom.terms) > 1 and self.is_static(family := schema.family(atom)):
                count *= len(self.initial(family)) / math.prod(map(len, family.columns))
        return count
