"""How many actions the schemas will have, and which families of atoms can be restricted."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from lpgtd.pddl.lifted import conjuncts
from lpgtd.pddl.model import Atom, Problem
from lpgtd.structure.schemas import Family, Objects, Row, Schema, Schemas

Kept = Sequence[tuple[str, Row]]  # actions that a part must have, by name and arguments


def most_actions(problem: Problem) -> int:
    """A quick upper bound, by the types of the parameters alone."""
    sizes = {name: len(objects) for name, objects in problem.objects.items()}
    return sum(
        math.prod(sum(sizes.get(name, 0) for name in types) for _, types in operator.parameters)
        for operator in problem.operators
    )


def kept_rows(schema: Schema, terms: Row, kept: Kept) -> Iterator[Row]:
    """The terms' objects in each of those actions that is an instance of the schema."""
    for name, arguments in kept:
        if name == schema.operator.name and len(arguments) == len(schema.ranges):
            binding = dict(zip(schema.ranges, arguments, strict=True))
            if all(binding[variable] in schema.ranges[variable] for variable in binding):
                yield tuple(binding.get(term, term) for term in terms)


class Families:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.schemas = Schemas(problem)
        self._added, self._deleted = self._changed(True), self._changed(False)

    def initial(self, family: Family) -> list[Row]:
        return list(filter(family.has, self.problem.atoms.get(family.predicate, ())))

    def wanted(self, family: Family) -> list[Row]:
        """Those that are conjuncts of the goal."""
        return list(filter(family.has, self._goals.get(family.predicate, ())))

    def is_static(self, family: Family) -> bool:
        """Whether none of its atoms can become true."""
        added = self._added.get(family.predicate, ())
        return not (family.predicate in self.schemas.outside or any(map(family.overlaps, added)))

    def is_deleted(self, family: Family) -> bool:
        return any(map(family.overlaps, self._deleted.get(family.predicate, ())))

    def feeds_itself(self, family: Family) -> bool:
        """Whether an action needs one of its atoms to add another, as driving does."""
        return any(
            any(family.overlaps(schema.family(a, e.variables)) for e, a in schema.changes(True))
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
        families: dict[str, set[Family]] = defaultdict(set)
        for schema in self.schemas:
            for effect, atom in schema.changes(value):
                families[atom.predicate].add(schema.family(atom, effect.variables))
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
        for atom in schema.needs:
            if count and len(atom.terms) > 1 and self.is_static(family := schema.family(atom)):
                count *= len(self.initial(family)) / math.prod(map(len, family.columns))
        return count
