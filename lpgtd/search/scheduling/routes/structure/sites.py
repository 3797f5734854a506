"""Where each operator takes place, and which facts it needs wherever it is."""

from dataclasses import dataclass

import numpy as np

from lpgtd.search.scheduling.routes.structure.maps import Maps
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, flags, pairs
from lpgtd.task import Ints, Task


@dataclass(frozen=True)
class Sites:
    # Per operator.
    entry: Ints  # the place that it needs, or -1
    exit: Ints  # the place that it leaves its vehicle at, or -1
    vehicle: Ints
    lock: Ints  # something that it keeps to itself while it runs, or -1
    keeper: Ints  # its vehicle, or else the one whose other steps take that lock; or -1
    # Per fact.
    general: Array  # whether a vehicle needs it at several places, as it does a driver


def find_sites(task: Task, maps: Maps) -> Sites:
    """A value of one map that another vehicle needs all over its own is a set-up, and no site."""
    on_map = maps.vehicle >= 0
    entry, exit, vehicle = _places(task, maps, on_map)
    general = _general(task, maps, exit, vehicle)
    if (general & on_map).any():
        entry, exit, vehicle = _places(task, maps, on_map & ~general)
    lock = _locks(task)
    travels = ~np.isin(vehicle, maps.vehicle[general & on_map])
    columns = entry, exit, vehicle, lock, _keepers(task, vehicle, lock, travels)
    entry, exit, vehicle, lock, keeper = (arrays.ints(each[task.owner]) for each in columns)
    return Sites(entry, exit, vehicle, lock, keeper, general)


def _places(task: Task, maps: Maps, is_site: Array) -> tuple[Array, Array, Array]:
    """Per action: its entry, its exit and its vehicle."""
    needs = maps.needs
    placed = is_site[needs.fact]
    action, fact = needs.action[placed], needs.fact[placed]
    # Of several places, the one that it only reads counts, and then the one on the largest map.
    score = (needs.used_up[placed] << 20) - np.diff(maps.places.start)[maps.vehicle[fact]]
    entry = np.where(maps.origin >= 0, maps.origin, arrays.best(action, score, fact, task.actions))
    exit = np.where(maps.origin >= 0, maps.target, entry)
    return entry, exit, np.where(entry >= 0, maps.vehicle[entry], -1)


def _general(task: Task, maps: Maps, exit: Array, vehicle: Array) -> Array:
    read = ~maps.needs.used_up & (vehicle[maps.needs.action] >= 0)
    action, fact = maps.needs.action[read], maps.needs.fact[read]
    places = arrays.distinct_counts(fact, exit[action], task.facts)
    return np.asarray(places > arrays.distinct_counts(fact, vehicle[action], task.facts))


def _keepers(task: Task, vehicle: Array, lock: Array, travels: Array) -> Array:
    """A step with two loans may be that of two vehicles, so it tells nothing."""
    own = (vehicle >= 0) & travels & (lock >= 0) & (np.diff(task.resources.loans.start) == 1)
    owner = arrays.only_value(lock[own], vehicle[own], len(task.resources.gap) + 1)
    return np.where(vehicle >= 0, vehicle, owner[lock])


def _locks(task: Task) -> Array:
    """Per action: a resource that it borrows and that has one borrower at a time, or -1."""
    action, resource = pairs(task.resources.loans)
    sole = task.resources.gap[resource] > 0
    return arrays.best(action[sole], resource[sole], resource[sole], task.actions)


def disruptive(task: Task, maps: Maps, sites: Sites, vital: Array) -> Array:
    """Per operator: whether it deletes a vital fact or leaves the map, as parking may."""
    operator, fact = pairs(task.delete)
    moved = maps.origin[task.owner[operator]] >= 0
    harms = vital[fact] | (fact == sites.entry[operator]) & ~moved
    return flags(operator[harms], task.operators)
