"""Why an atom that an action moves from one place to another is no state variable."""

from collections.abc import Iterator
from typing import NamedTuple

from lpgtd.pddl import lifted
from lpgtd.pddl.model import Atom, Fluent, Update
from lpgtd.structure.schemas import Schema, Schemas, is_plain
from lpgtd.structure.variables.groups import Group, Transition
from lpgtd.structure.variables.roles import StateVariable


class NearVehicle(NamedTuple):
    move: Transition
    reason: str
    culprit: Atom  # as it is written
    action: str | None  # where the culprit stands; None for `:init`


def find_near_vehicles(schemas: Schemas, variables: list[StateVariable]) -> list[NearVehicle]:
    """One for each predicate at most."""
    found: dict[str, NearVehicle] = {}
    moving = {move.schema for variable in variables for move in variable.moves}
    for schema in (each for each in schemas if each not in moving):
        for move, column in _moves(schemas, schema):
            known = (variable.group.may_have(schema, move.new) for variable in variables)
            if move.new.predicate not in found and not any(known):
                key = tuple(k for k in range(len(move.new.terms)) if k != column)
                owners = tuple(schema.objects(move.new.terms[k]) for k in key)
                group = Group({move.new.predicate: key}, owners)
                if miss := next(_objections(schemas, group, move), None):
                    found[move.new.predicate] = miss
    return list(found.values())


def _moves(schemas: Schemas, schema: Schema) -> Iterator[tuple[Transition, int]]:
    """Atoms that differ in one term, where the action has a length or a road between the two."""
    deleted = [atom for _, atom in schema.changes(False)]
    operator = schema.operator
    amounts = [e.change.value for e in operator.effects if isinstance(e.change, Update)]
    nodes = (*amounts, *(bound.value for bound in operator.duration))
    lengths = [leaf for node in nodes for leaf, _ in lifted.walk(node) if isinstance(leaf, Fluent)]
    roads = [atom for atom in schema.needs if atom.predicate not in schemas.changing]
    for old in dict.fromkeys([*schema.needs, *deleted]):
        links: list[Atom | Fluent] = [*lengths, *(roads if old in deleted else ())]
        for new in (give.atom for give in schema.gives if give.atom.predicate == old.predicate):
            columns = [k for k, term in enumerate(old.terms) if term != new.terms[k]]
            ends = {atom.terms[k] for atom in (old, new) for k in columns}
            terms = {*old.terms, *new.terms}
            if len(columns) == 1 and any(ends <= set(link.terms) <= terms for link in links):
                yield Transition(schema, old, new), columns[0]


def _objections(schemas: Schemas, group: Group, move: Transition) -> Iterator[NearVehicle]:
    schema, old, new = move
    name, shown = schema.operator.name, lifted.show(old)
    deletes = [effect for effect, atom in schema.changes(False) if atom == old]
    if not deletes or old in schema.borrows:
        yield NearVehicle(move, f"{name} leaves {shown} true", new, name)
    elif not any(map(is_plain, deletes)):
        yield NearVehicle(move, f"{name} deletes {shown} only under `when` or `forall`", old, name)
    elif old not in schema.needs:
        yield NearVehicle(move, f"{name} deletes {shown} without needing it", old, name)
    held = set()
    for row in schemas.given(old.predicate):
        if group.owns(key := group.key(old.predicate, row)) and key in held:
            atom = Atom(old.predicate, row)
            yield NearVehicle(
                move, f":init gives {lifted.show(atom)} as a second place", atom, None
            )
        held.add(key)
    for other in sorted(schemas, key=lambda each: len(each.takes)):  # the likeliest culprit first
        for atom, _ in group.balance(other)[2]:
            reason = f"adds {lifted.show(atom)}, and takes no other place away for it"
            yield NearVehicle(move, f"{other.operator.name} {reason}", atom, other.operator.name)
