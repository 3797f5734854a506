"""What actions take and never give back. It needs only the domain."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from lpgtd.explain.model.world import World
from lpgtd.pddl import lifted
from lpgtd.pddl.model import Atom, Effect, Operator, SetAtom, Update


class Loss(NamedTuple):
    operator: Operator
    effect: Effect
    atom: Atom


def lost_atoms(world: World) -> Iterator[Loss]:
    """The atoms that an action needs and deletes, and that nothing adds without needing them."""
    timed = {atom.predicate for atom in world.timed_atoms}
    for operator in world.problem.operators:
        for effect, atom in _consumed(operator):
            adders = world.setters.get((atom.predicate, True), ())
            if atom.predicate not in timed and all(_atom(e) in _needs(o) for o, e in adders):
                yield Loss(operator, effect, atom)


def unreturned(world: World) -> Iterator[Loss]:
    """The lost atoms that look like a resource, and not like a stage that an object has passed.

    Other actions give it back, or its object is not heard of again.
    """
    for loss in lost_atoms(world):
        operator, _, atom = loss
        if (atom.predicate, True) in world.setters or _vanishes(world, operator, atom):
            yield loss


def unreturned_numbers(world: World) -> Iterator[tuple[Operator, Effect, Update]]:
    """Decreases at start that are never made good, of a number that other actions only borrow."""
    for effects in world.updaters.values():
        updates = [(o, e, e.change) for o, e in effects if isinstance(e.change, Update)]
        takers = {
            o.name: (o, e, u) for o, e, u in updates if u.operator == "decrease" and not e.at_end
        }
        givers = [(o, e, u) for o, e, u in updates if u.operator != "decrease"]
        if givers and all(
            e.at_end and o.name in takers and takers[o.name][2].value == u.value
            for o, e, u in givers
        ):
            returning = {operator.name for operator, _, _ in givers}
            yield from (taker for name, taker in takers.items() if name not in returning)


def _vanishes(world: World, operator: Operator, atom: Atom) -> bool:
    added = _added(operator)
    if not atom.terms:
        changes = [effect.change for effect in operator.effects]
        lasting = [each for each in added if SetAtom(each, False) not in changes]
        return all(each.terms for each in lasting) and (bool(operator.parameters) or not lasting)
    carried = [(a.predicate, k) for a in added for k, t in enumerate(a.terms) if t in atom.terms]
    if not carried:
        return len(operator.parameters) > len(atom.terms)
    return len(atom.terms) == 1 and all(_is_dropped(world, *place) for place in carried)


def _is_dropped(world: World, predicate: str, place: int) -> bool:
    """Whether an action deletes such an atom, and adds atoms on all its objects but this one."""
    return any(
        set(atom.terms).difference(*(a.terms for a in _added(operator))) == {atom.terms[place]}
        for operator in world.problem.operators
        for _, atom in _consumed(operator)
        if atom.predicate == predicate and len(atom.terms) > 1
    )


def _consumed(operator: Operator) -> Iterator[tuple[Effect, Atom]]:
    needs, added = _needs(operator), _added(operator)
    for effect in operator.effects:
        deleted = isinstance(effect.change, SetAtom) and not effect.change.value
        if deleted and (atom := _atom(effect)) in needs and atom not in added:
            yield effect, atom


def _needs(operator: Operator) -> list[object]:
    return list(lifted.conjuncts(operator.condition.at_start))


def _added(operator: Operator) -> list[Atom]:
    changes = (effect.change for effect in operator.effects)
    return [change.atom for change in changes if isinstance(change, SetAtom) and change.value]


def _atom(effect: Effect) -> Atom:
    assert isinstance(effect.change, SetAtom)
    return effect.change.atom
