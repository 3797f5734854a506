"""A lifted group of atoms, such as `(at ?p *)` and `(in ?p *)` for each parcel ?p."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from lpgtd.pddl.model import Atom, Parameter
from lpgtd.structure.schemas import Give, Objects, Row, Schema, Take

Owners = tuple[Objects, ...]


class Transition(NamedTuple):
    """A schema takes one atom of a group, and gives another with the same key."""

    schema: Schema
    old: Atom
    new: Atom


class Group(NamedTuple):
    """The atoms with one **key** belong together. Their other terms are the **value**."""

    parts: dict[str, tuple[int, ...]]  # per predicate: the positions of the key
    owners: Owners  # per term of the key: the objects for which this holds
    # False if several atoms with one key are true at first. Their number still never rises, so
    # each connected set of them may be a variable, as the operations of one job are.
    single: bool = True

    def key(self, predicate: str, terms: Row) -> Row:
        return tuple(map(terms.__getitem__, self.parts[predicate]))

    def value(self, atom: Atom) -> Row:
        key = self.parts[atom.predicate]
        return tuple(term for position, term in enumerate(atom.terms) if position not in key)

    def owns(self, key: Row) -> bool:
        """For a key of objects."""
        return all(map(frozenset.__contains__, self.owners, key))

    def may_have(self, schema: Schema, atom: Atom, quantified: tuple[Parameter, ...] = ()) -> bool:
        """Whether some instance of the schema's atom is in the group."""
        if (positions := self.parts.get(atom.predicate)) is None:
            return False
        for owners, position in zip(self.owners, positions, strict=True):
            if owners.isdisjoint(schema.objects(atom.terms[position], quantified)):
                return False
        return True

    def balance(self, schema: Schema) -> tuple[list[tuple[Take, Give]], list[Take], list[Give]]:
        """Pairs what the schema takes with what it gives for it. Also returns the rest of each."""
        takes = [take for take in schema.takes if self.may_have(schema, take.atom)]
        pairs, unpaid = [], []
        for give in schema.gives:
            if self.may_have(schema, give.atom, give.effect.variables):
                key = self.key(give.atom.predicate, give.atom.terms)
                fits = [t for t in takes if self.key(t.atom.predicate, t.atom.terms) == key]
                if fits and not give.effect.variables:
                    takes.remove(fits[0])
                    pairs.append((fits[0], give))
                else:
                    unpaid.append(give)
        return pairs, takes, unpaid

    def transitions(self, schema: Schema) -> Iterator[Transition]:
        for take, give in self.balance(schema)[0]:
            yield Transition(schema, take.atom, give.atom)

    def is_kept_throughout(self, schema: Schema) -> bool:
        """Whether a balanced schema keeps the group's promise however its steps overlap others.

        It must surely take each atom no later than it gives one for it, and no two of the atoms
        that it takes may be the same.
        """
        pairs = self.balance(schema)[0]
        taken = [schema.family(take.atom) for take, _ in pairs]
        in_order = all(take.sure and take.at_end <= give.effect.at_end for take, give in pairs)
        return in_order and not any(one.overlaps(other) for one, other in combinations(taken, 2))
