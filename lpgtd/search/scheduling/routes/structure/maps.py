"""The vehicles' maps: the values of a place or a set-up that its own moves connect."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, flags, ints, pairs
from lpgtd.structure.transitions import find_transitions
from lpgtd.task import Ints, Rows, Task

MOST_PLACES = 2_500
MOST_PLACE_PAIRS = 60_000_000  # over all vehicles, or where maps are tables, all different maps


class Preconditions(NamedTuple):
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
    needs: Preconditions

    @property
    def moves(self) -> Array:
        return np.flatnonzero(self.origin >= 0)

    def places_among(self, facts: Array, count: int) -> Ints:
        """For the first so many vehicles or routes: the place among the facts, or -1."""
        places, found = facts[self.vehicle[facts] >= 0], np.full(count, -1, np.int32)
        found[self.vehicle[places]] = places
        return found


def find_maps(task: Task) -> Maps:
    action, fact = pairs(task.pre, task.actions)
    action, fact = action[fact < task.first_comparison], fact[fact < task.first_comparison]
    needs = Preconditions(action, fact, arrays.contains(task.delete, action, fact))
    origin, target, handled = _changes(task)
    vehicle = _vehicles(task, origin[origin >= 0], target[origin >= 0])
    moves = (origin >= 0) & (vehicle[origin] >= 0) if task.facts else origin >= 0
    facts = np.flatnonzero(vehicle >= 0)
    places = arrays.rows_of(vehicle[facts], facts, vehicle.max(initial=-1) + 1)
    origin, target = (ints(np.where(moves, each, -1)) for each in (origin, target))
    return Maps(places, vehicle, origin, target, handled, needs)


def renewable(task: Task) -> Array:
    """Per fact: whether anything makes it true."""
    return np.diff(task.index.achievers.start) > 0


def _changes(task: Task) -> tuple[Ints, Ints, Ints]:
    """Per action: the two ends of its move, or else its new value. The first variable counts."""
    action, old, new, is_move = find_transitions(task)
    variable = task.variables.of_fact[old]
    move, handling = (
        arrays.best(action[chosen], variable[chosen], np.flatnonzero(chosen), task.actions)
        for chosen in (is_move, ~is_move)
    )
    old, new = np.append(old, -1), np.append(new, -1)
    return ints(old[move]), ints(new[move]), ints(np.where(move < 0, new[handling], -1))


def _vehicles(task: Task, origin: Array, target: Array) -> Ints:
    """Per fact: the number of its map, or -1. A map has two moves or more, and one true atom."""
    group = arrays.components(task.facts, origin, target)
    size = np.bincount(group, minlength=task.facts)
    is_map = np.bincount(group[task.initial], minlength=task.facts) == 1
    is_map &= (size > 2) | (np.bincount(group[flags(origin, task.facts)], minlength=task.facts) > 1)
    is_map &= size <= MOST_PLACES
    is_map &= np.cumsum(size**2 * is_map) <= (np.inf if task.has_tables else MOST_PLACE_PAIRS)
    return ints(np.where(is_map, np.cumsum(is_map) - 1, -1)[group])
