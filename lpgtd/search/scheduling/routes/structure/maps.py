"""Finds the vehicles: groups of atoms of which one is true, with moves from one to another.

A parcel also goes from atom to atom, but only where some vehicle is. That tells them apart.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.routes.structure import arrays
from lpgtd.search.scheduling.routes.structure.arrays import Array, flags, gather, ints, pairs
from lpgtd.task import Ints, Kind, Rows, Task

MOST_EFFECTS = 6  # of a move: the atoms that it uses up, and those that it adds
MOST_PLACES = 2_000
MOST_PLACE_PAIRS = 60_000_000  # over all vehicles


class Needs(NamedTuple):
    """The actions' preconditions on atoms and negated atoms, one an entry."""

    action: Array
    fact: Array
    used_up: Array  # whether the action deletes it


@dataclass(frozen=True)
class Maps:
    places: Rows  # per vehicle: its facts
    vehicle: Ints  # per fact: the vehicle whose place it is, or -1
    origin: Ints  # per action: the place that a move leaves, or -1
    target: Ints  # per action: the place that a move reaches, or -1
    handled: Ints  # per action: the atom that it brings a parcel or the like to, or -1
    needs: Needs

    @property
    def moves(self) -> Array:
        return np.flatnonzero(self.origin >= 0)


def find_maps(task: Task) -> Maps:
    action, fact = pairs(task.pre, task.actions)
    action, fact = action[fact < task.first_comparison], fact[fact < task.first_comparison]
    needs = Needs(action, fact, arrays.contains(task.delete, action, fact))
    origin, target, pure = _transitions(task, needs)
    carried = flags(_carried(task, needs, origin, target, pure), task.actions)
    origin[carried], handled = -1, ints(np.where(carried, target, -1))
    vehicle = _vehicles(task, origin[origin >= 0], target[origin >= 0])
    moves = (origin >= 0) & (vehicle[origin] >= 0) if task.facts else origin >= 0
    facts = np.flatnonzero(vehicle >= 0)
    places = arrays.rows_of(vehicle[facts], facts, vehicle.max(initial=-1) + 1)
    origin, target = (ints(np.where(moves, each, -1)) for each in (origin, target))
    return Maps(places, vehicle, origin, target, handled, needs)


def renewable(task: Task) -> Array:
    """Per fact: whether anything makes it true."""
    return np.diff(task.index.achievers.start) > 0


def _transitions(task: Task, needs: Needs) -> tuple[Ints, Ints, Array]:
    """Per action: the atom that it gives up, the one that it gets for it, and if that is all."""
    whole = task.kind <= Kind.INSTANT
    taken = needs.used_up & (needs.fact < task.first_negation) & whole[needs.action]
    action, old = _without_tickets(task, needs.action[taken], needs.fact[taken])
    takers = np.bincount(old, minlength=task.facts)
    small = np.maximum(np.bincount(action, minlength=task.actions), _adds(task)) <= MOST_EFFECTS
    which, new = gather(task.add, action[small[action]])
    action, old = action[small[action]][which], old[small[action]][which]
    fits = new < task.first_negation
    if len(task.mutex.word) > np.count_nonzero(task.opposite >= 0):  # else mutexes are unknown
        fits &= arrays.mutex(task, old, new)
    action, old, new = action[fits], old[fits], new[fits]
    # Of several pairs, prefer atoms that come and go, then those of plain moves, then rare ones.
    lasting = (takers[new] == 0).astype(np.int64) + ~renewable(task)[old]
    pure = np.bincount(action[lasting == 0], minlength=task.actions) <= 1
    plain = pure[action] & (lasting == 0)
    known = flags(old[plain], task.facts) | flags(new[plain], task.facts)
    score = (2 * lasting + ~(known[old] | known[new]) << 32) + takers[old] + takers[new]
    chosen = arrays.best(action, score, np.arange(len(action)), task.actions)
    return ints(np.append(old, -1)[chosen]), ints(np.append(new, -1)[chosen]), pure


def _adds(task: Task) -> Array:
    return np.diff(task.add.start[: task.actions + 1])


def _without_tickets(task: Task, action: Array, fact: Array) -> tuple[Array, Array]:
    """Drops the atoms that are used up for good along with others, as `waiting` by a visit."""
    returns = renewable(task)[fact]
    tickets = flags(fact[~returns & flags(action[returns], task.actions)[action]], task.facts)
    return action[~tickets[fact]], fact[~tickets[fact]]


def _carried(task: Task, needs: Needs, origin: Ints, target: Ints, pure: Array) -> Array:
    """The transitions that depend on where a vehicle is, such as loading and unloading."""
    moving = origin >= 0
    group = arrays.components(task.facts, origin[moving], target[moving])
    size = np.bincount(group, minlength=task.facts)
    action, fact = needs.action[~needs.used_up], needs.fact[~needs.used_up]
    shown = np.bincount(group[flags(fact, task.facts)], minlength=task.facts)
    tied = moving[action] & (size[group[fact]] > 1)
    action, fact = action[tied], fact[tied]
    own, other = group[origin[action]], group[fact]
    link, first = arrays.classes(own, other)
    needed = arrays.distinct_counts(link, fact, len(first))[link]
    # A vehicle shows more of its atoms to other actions than it needs of any other group.
    follows = (2 * needed >= shown[own]) & ((needed > 1) | (size[other] >= size[own]))
    leads = (shown[own] > shown[other]) & (needed <= shown[own])
    # Or several groups depend on the other one, as parcels do on a vehicle.
    served = (np.bincount(other[first], minlength=task.facts)[other] > 1) & (
        2 * size[other] >= size[own]
    )
    return np.asarray(action[follows & ~leads | (served | ~pure[action]) & (needed > 1)])


def _vehicles(task: Task, origin: Array, target: Array) -> Ints:
    """Per fact: the number of its map, or -1. A map has two moves or more, and one true atom."""
    group = arrays.components(task.facts, origin, target)
    size = np.bincount(group, minlength=task.facts)
    is_map = np.bincount(group[task.initial], minlength=task.facts) == 1
    is_map &= (size > 2) | (np.bincount(group[flags(origin, task.facts)], minlength=task.facts) > 1)
    is_map &= size <= MOST_PLACES
    is_map &= np.cumsum(size**2 * is_map) <= MOST_PLACE_PAIRS
    return ints(np.where(is_map, np.cumsum(is_map) - 1, -1)[group])
