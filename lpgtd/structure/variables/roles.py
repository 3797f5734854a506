"""Tells what each group of atoms stands for, by how its transitions depend on the other groups.

A van and a parcel both go from atom to atom. The van moves by itself, and the parcel only where a
van is. A job's stage never comes back to a value.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from lpgtd.pddl.model import Atom
from lpgtd.structure.schemas import Schema, Schemas
from lpgtd.structure.variables.groups import Group, Transition
from lpgtd.structure.variables.mirroring import mirrored
from lpgtd.structure.variables.progress import is_one_way
from lpgtd.structure.variables.synthesis import find_groups
from lpgtd.task import Role


class StateVariable(NamedTuple):
    """One variable for each key of the group."""

    group: Group
    role: Role
    transitions: list[Transition]
    moves: list[Transition]  # of a PLACE or a SETUP: the transitions that it makes by itself
    # True if at most one atom is true at every moment of every plan. Otherwise that is sure only
    # where the steps that change it do not overlap.
    proved: bool
    negated: frozenset[str] = frozenset()  # the predicates whose negated atoms are its values


def find_variables(schemas: Schemas) -> list[StateVariable]:
    """In the order of their roles. Where they share an atom, it is chiefly the first one's."""
    found = [_Candidate(schemas, group) for group in find_groups(schemas)]
    _connect(schemas, found)
    return sorted((each.variable() for each in found), key=lambda variable: variable.role)


def find_variables_either_way(schemas: Schemas) -> list[StateVariable]:
    """Also those whose values are negated atoms."""
    schemas, negated = mirrored(schemas)
    return [
        each._replace(proved=False, negated=own) if (own := negated & {*each.group.parts}) else each
        for each in find_variables(schemas)
    ]


def _connect(schemas: Schemas, candidates: list[_Candidate]) -> None:
    """Tells each candidate of the schemas that use it, and of the others that those use."""
    of_predicate = defaultdict(list)
    for candidate in candidates:
        for predicate in candidate.group.parts:
            of_predicate[predicate].append(candidate)
    for schema in schemas:
        atoms = [*schema.needs, *(give.atom for give in schema.gives)]
        use = _Use([], [])
        for each in dict.fromkeys(c for atom in atoms for c in of_predicate[atom.predicate]):
            transitions = list(each.group.transitions(schema))
            taken = [take.atom for take in schema.takes]
            read = [a for a in schema.needs if a not in taken and each.group.may_have(schema, a)]
            each.transitions += transitions
            each.reads += ((schema, atom) for atom in read)
            use.changed.extend((each, transition) for transition in transitions)
            use.read.extend((each, atom) for atom in read)
            each.uses[schema] = use


class _Use(NamedTuple):
    """What one schema does with all groups."""

    changed: list[tuple[_Candidate, Transition]]
    read: list[tuple[_Candidate, Atom]]


class _Candidate:
    def __init__(self, schemas: Schemas, group: Group) -> None:
        self._schemas, self.group = schemas, group
        self.transitions: list[Transition] = []
        self.reads: list[tuple[Schema, Atom]] = []  # where a schema needs a value and leaves it
        self.uses: dict[Schema, _Use] = {}

    def variable(self) -> StateVariable:
        role = self._role()
        moves = self._moves if role in (Role.PLACE, Role.SETUP) else []
        proved = self.group.single and all(map(self.group.is_kept_throughout, self.uses))
        return StateVariable(self.group, role, self.transitions, moves, proved)

    def _role(self) -> Role:
        if self.is_holder:
            return Role.HOLDER
        if self._moves and (not self._is_one_way(self._moves) or self._travels_one_way()):
            return Role.SETUP if self._is_setup() else Role.PLACE
        if any(self._is_carried(each) or self._follows(each) for each in self.transitions):
            return Role.CARGO
        if self._leaders and self._has_many_predicates():
            return Role.CARGO
        return Role.STAGE if self._is_one_way(self.transitions) else Role.LEVEL

    def _is_one_way(self, transitions: list[Transition]) -> bool:
        return is_one_way(self._schemas, self.group, transitions)

    def _travels_one_way(self) -> bool:
        """Whether it has moves that do nothing else, between values at which there is work."""
        moves = (each for each in self._moves if each.old.predicate == each.new.predicate)
        return self.is_visited and any(
            self._is_alone(m) and not self._uses_others(m) for m in moves
        )

    def _uses_others(self, transition: Transition) -> bool:
        """Whether it borrows something of another object, as a job's step borrows a machine."""
        key = self.group.key(transition.old.predicate, transition.old.terms)
        return any(set(atom.terms) != set(key) for atom in transition.schema.borrows)

    @cached_property
    def places(self) -> set[str]:
        """The predicates whose values it moves between, as `at`, or `at` and `bound-for`."""
        legs = filter(self._is_leg, self.transitions)
        return {atom.predicate for _, old, new in legs for atom in (old, new)}

    def _is_leg(self, transition: Transition) -> bool:
        """Whether it leads from one object to another of the same kind."""
        schema, old, new = transition
        if old.predicate == new.predicate:
            return True
        ends = self.group.value(old) + self.group.value(new)
        is_pair = len(set(ends)) == 2 * len(self.group.value(old)) == 2
        return is_pair and not schema.objects(ends[0]).isdisjoint(schema.objects(ends[1]))

    @cached_property
    def is_holder(self) -> bool:
        """Whether it is free, or else names who has it, which is that one's value too."""
        left = {old.predicate for _, old, _ in self.transitions if not self.group.value(old)}
        returns = any(new.predicate in left for _, _, new in self.transitions)
        return returns and not self.places and any(map(self._sharers, self.transitions))

    @cached_property
    def is_visited(self) -> bool:
        """Whether some actions need it at one value, and some at another."""
        return self._varies([atom for _, atom in self.reads])

    @cached_property
    def has_errands(self) -> bool:
        """Whether it also changes alone, and wherever the others are."""
        return any(self._is_alone(each) and self._is_free(each) for each in self.transitions)

    @cached_property
    def _moves(self) -> list[Transition]:
        own = [each for each in self.transitions if self._is_free(each) and not self._follows(each)]
        carried = any(map(self._is_carried, self.transitions))
        return [each for each in own if not self._changes_hands(each, carried)]

    def _changes_hands(self, transition: Transition, carried: bool) -> bool:
        """As a crate does when a hoist lifts it, or the one free cell of a grid."""
        holders = [other for other in self._sharers(transition) if other.is_holder]
        if self._is_leg(transition):
            return any(not holder.group.value(transition.old) for holder in holders)
        return bool(self._terms(transition)) and (carried or bool(holders))

    def _is_free(self, transition: Transition) -> bool:
        """Whether the transition does not depend on where something else is."""
        led = any(other in self._leaders for other, _ in self._others_read(transition))
        return not led and not self._is_carried(transition)

    def _is_carried(self, transition: Transition) -> bool:
        """Whether its value names the place or the object of something that moves."""
        return any(
            atom.predicate in other.places and not self._terms(transition).isdisjoint(atom.terms)
            for other, atom in self._others_read(transition)
        )

    @cached_property
    def _leaders(self) -> set[_Candidate]:
        """Those that its transitions need at various values, if nothing needs it so in turn."""
        needed = defaultdict(list)
        for transition in () if self.is_visited else self.transitions:
            for other, atom in self._others_read(transition):
                needed[other].append(atom)
        return {other for other, atoms in needed.items() if other._varies(atoms)}

    def _follows(self, transition: Transition) -> bool:
        """Whether it moves only along with another, as a part does that a robot carries."""
        return not self._moves_alone and any(
            other.has_errands
            and other not in self._sharers(transition)
            and (self._terms(transition) & other._terms(its) or self._same_owner(transition, other))
            for other, its in self._others_changed(transition)
        )

    @cached_property
    def _moves_alone(self) -> bool:
        return not self.places or any(map(self._is_alone, filter(self._is_leg, self.transitions)))

    def _is_setup(self) -> bool:
        """Whether work has the object to itself and needs a value, but is not *at* that value."""
        if not self.places:
            return not self._has_many_predicates()
        shared = [each for each in self.transitions if not self._is_alone(each)]
        uses = [*self.reads, *((s, a) for s, old, new in self.transitions for a in (old, new))]
        if any(self._names_another_atom(*use) for use in uses):
            return False
        return bool(self.reads or shared) and all(self._has_lock(*read) for read in self.reads)

    def _has_many_predicates(self) -> bool:
        """Whether each of three values or more is a predicate, as in a domain without objects."""
        return len(self.group.parts) > 2 and not any(map(self._terms, self.transitions))

    def _names_another_atom(self, schema: Schema, atom: Atom) -> bool:
        """Whether the schema has a changing atom about the value, such as `(served ?place)`."""
        value = set(self.group.value(atom))
        return any(
            other.predicate in self._schemas.changing
            and not value.isdisjoint(other.terms)
            and not self.group.may_have(schema, other)
            for other in (*schema.needs, *(give.atom for give in schema.gives))
        )

    def _has_lock(self, schema: Schema, atom: Atom) -> bool:
        key = set(self.group.key(atom.predicate, atom.terms))
        return any(lock == atom or set(lock.terms) == key for lock in schema.borrows)

    def _varies(self, atoms: list[Atom]) -> bool:
        values = {(atom.predicate, *self.group.value(atom)) for atom in atoms}
        return len(values) > 1 or any(term[0] == "?" for value in values for term in value)

    def _terms(self, transition: Transition) -> set[str]:
        return {*self.group.value(transition.old), *self.group.value(transition.new)}

    def _is_alone(self, transition: Transition) -> bool:
        return not self._others_changed(transition)

    def _same_owner(self, transition: Transition, other: _Candidate) -> bool:
        key = self.group.key(transition.old.predicate, transition.old.terms)
        changed = (its.old for each, its in self._others_changed(transition) if each is other)
        return bool(key) and any(other.group.key(a.predicate, a.terms) == key for a in changed)

    def _others_read(self, transition: Transition) -> list[tuple[_Candidate, Atom]]:
        return [each for each in self.uses[transition.schema].read if not each[0].is_holder]

    def _others_changed(self, transition: Transition) -> list[tuple[_Candidate, Transition]]:
        changed = self.uses[transition.schema].changed
        return [(other, its) for other, its in changed if its != transition and not other.is_holder]

    def _sharers(self, transition: Transition) -> list[_Candidate]:
        """The other groups that have an atom of the transition, one that has a value here."""
        atoms = [atom for atom in (transition.old, transition.new) if self.group.value(atom)]
        return [
            other
            for other, its in self.uses[transition.schema].changed
            if other is not self and (its.old in atoms or its.new in atoms)
        ]
