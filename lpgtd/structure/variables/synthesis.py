"""Finds the groups in which every schema gives an atom only for one that it takes.

This is the synthesis of monotonicity invariants (Helmert 2009). A group begins with one exchange.
Where another schema gives one of its atoms for nothing, it grows by what that schema takes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from lpgtd.pddl.model import Atom
from lpgtd.structure.schemas import Objects, Row, Schema, Schemas
from lpgtd.structure.variables.groups import Group, Owners, Transition

# Work counts the schemas looked at. Only a domain written out in ground actions reaches the limit.
MOST_WORK = 2_000
MOST_WORK_PER_SCHEMA = 6
MOST_BRANCHES = 40  # of one group


class _Draft(NamedTuple):
    group: Group
    held: set[Row]  # the keys for which `:init` or a timed literal gives an atom
    unchecked: list[Schema]

    def copy(self) -> _Draft:
        group = self.group._replace(parts=dict(self.group.parts))
        return _Draft(group, set(self.held), list(self.unchecked))


def find_groups(schemas: Schemas) -> list[Group]:
    """Groups may share atoms. Those in which a schema moves within one predicate come first."""
    return _Synthesis(schemas).groups()


class _Synthesis:
    def __init__(self, schemas: Schemas) -> None:
        self._schemas, self._given = schemas, cache(schemas.given)
        self._alike = cache(self._narrowest_type)
        self._work_left = MOST_WORK + MOST_WORK_PER_SCHEMA * len(schemas.all)
        self._givers: dict[str, list[Schema]] = defaultdict(list)
        self._takers: dict[str, list[Schema]] = defaultdict(list)
        self._found: list[Group] = []
        self._of_predicate: dict[str, list[Group]] = defaultdict(list)
        self._tried: set[object] = set()
        for schema in schemas:
            for predicate in dict.fromkeys(give.atom.predicate for give in schema.gives):
                self._givers[predicate].append(schema)
            for predicate in dict.fromkeys(take.atom.predicate for take in schema.takes):
                self._takers[predicate].append(schema)

    def groups(self) -> list[Group]:
        for seed in self._seeds():
            if not self._is_covered(seed):
                any(self._grow(seed, key, owners) for key, owners in self._shapes(seed))
        for seed in self._seeds():
            known = self._of_predicate[seed.old.predicate] or self._of_predicate[seed.new.predicate]
            if not known and set(seed.old.terms).isdisjoint(seed.new.terms):
                self._grow(seed, (), (), single=False)
        return self._found

    def _seeds(self) -> Iterator[Transition]:
        for alike in (True, False):
            for schema in self._schemas:
                for take in schema.takes:
                    for give in schema.gives:
                        if self._work_left < 0:
                            return
                        if alike == (take.atom.predicate == give.atom.predicate):
                            self._work_left -= 1
                            yield Transition(schema, take.atom, give.atom)

    def _is_covered(self, seed: Transition) -> bool:
        schema, old, new = seed
        return any(
            new.predicate in group.parts
            and (key := group.key(old.predicate, old.terms)) == group.key(new.predicate, new.terms)
            and all(map(frozenset.issuperset, group.owners, map(schema.objects, key)))
            for group in self._of_predicate[old.predicate]
        )

    def _shapes(self, seed: Transition) -> Iterator[tuple[Row, Owners]]:
        """The keys to try, with their objects. A constant first stands for all of its type."""
        schema, old, new = seed
        for key in _keys(old, new):
            typed = (schema.ranges[t] if t in schema.ranges else self._alike(t) for t in key)
            yield from ((key, tuple(typed)), (key, tuple(map(schema.objects, key))))

    def _narrowest_type(self, constant: str) -> Objects:
        types = (self._schemas.members((name,)) for name in self._schemas.problem.objects)
        return min((objects for objects in types if constant in objects), key=len)

    def _grow(self, seed: Transition, key: Row, owners: Owners, single: bool = True) -> bool:
        """Records a group with this exchange and this key, if there is one."""
        parts = {atom.predicate: _positions(atom, key) for atom in (seed.new, seed.old)}
        if (trial := (*parts.items(), owners, single)) in self._tried or not all(owners):
            return False
        self._tried.add(trial)
        draft = _Draft(Group({}, owners, single), set(), [])
        fits = all(self._add(draft, *part) for part in parts.items())
        if not fits or (closed := self._closed(draft)) is None:
            return False
        group = self._extended(closed).group if single else closed.group
        self._found.append(group)
        for predicate in group.parts:
            self._of_predicate[predicate].append(group)
        return True

    def _add(self, draft: _Draft, predicate: str, positions: tuple[int, ...]) -> bool:
        """False if `:init` or a timed literal would make a second atom true."""
        group = draft.group
        group.parts[predicate] = positions
        draft.unchecked.extend(self._givers[predicate])
        if not group.single:
            return predicate not in self._schemas.outside
        for row in self._given(predicate):
            if group.owns(key := group.key(predicate, row)):
                if key in draft.held:
                    return False
                draft.held.add(key)
        return True

    def _closed(self, draft: _Draft) -> _Draft | None:
        """The draft with enough predicates to pay for all that is given, by depth-first search."""
        branches = [draft]
        for _ in range(MOST_BRANCHES):
            if not branches or self._work_left < 0:
                break
            if self._settle(draft := branches.pop(), branches):
                return draft
        return None

    def _settle(self, draft: _Draft, branches: list[_Draft]) -> bool:
        """Pays for each unpaid atom in the first way, and leaves the other ways in `branches`."""
        while draft.unchecked:
            self._work_left -= 1
            schema = draft.unchecked[-1]
            if not (unpaid := draft.group.balance(schema)[2]):
                draft.unchecked.pop()
                continue
            taken = [] if unpaid[0].effect.variables else [take.atom for take in schema.takes]
            ways = _new_parts(draft.group, unpaid[0].atom, taken)
            for way in reversed(ways[1:]):
                if self._add(other := draft.copy(), *way):
                    branches.append(other)
            if not ways or not self._add(draft, *ways[0]):
                return False
        return True

    def _extended(self, draft: _Draft) -> _Draft:
        """Adds the values that nothing leads back from, such as `delivered`."""
        seen: set[str] = set()
        while fresh := [each for each in draft.group.parts if each not in seen]:
            seen.update(fresh)
            for schema in (each for predicate in fresh for each in self._takers[predicate]):
                self._work_left -= 1
                for take in draft.group.balance(schema)[1][:1]:
                    draft = self._with_successor(draft, schema, take.atom)
        return draft

    def _with_successor(self, draft: _Draft, schema: Schema, taken: Atom) -> _Draft:
        for way in _new_parts(draft.group, taken, [give.atom for give in schema.gives]):
            if self._add(other := draft.copy(), *way) and (closed := self._closed(other)):
                return closed
        return draft


def _keys(old: Atom, new: Atom) -> list[Row]:
    """The terms that both atoms have: all of them, then each alone, and then none."""
    if old.predicate == new.predicate:
        common = [one for one, other in zip(old.terms, new.terms, strict=True) if one == other]
    else:
        common = [term for term in old.terms if term in new.terms]
    return list(dict.fromkeys([tuple(dict.fromkeys(common)), *((term,) for term in common), ()]))


def _positions(atom: Atom, key: Row) -> tuple[int, ...]:
    return tuple(map(atom.terms.index, key))


def _new_parts(group: Group, member: Atom, atoms: list[Atom]) -> list[tuple[str, tuple[int, ...]]]:
    """The ways to let one of the atoms into the group, with the key of the member."""
    key = group.key(member.predicate, member.terms)
    fresh = (a for a in atoms if a.predicate not in group.parts and set(key) <= set(a.terms))
    return list(dict.fromkeys((atom.predicate, _positions(atom, key)) for atom in fresh))
