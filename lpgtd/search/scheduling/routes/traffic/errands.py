"""What each vehicle has to do between its moves, as a plan has it, and how far away that is."""

from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.routes.traffic.roads import Roads
from lpgtd.solution import Solution
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, ints
from lpgtd.task import FOREVER, Ints, Task, Ticks


class Errands(NamedTuple):
    """Vehicle v has the errands `first[v]:first[v + 1]`. The last is to end its day."""

    first: Ints
    base: Ints  # per vehicle: the fact of its first place
    number: Ints  # per fact: its number on its vehicle's map
    # Per errand.
    action: Ints  # -1 for the last
    place: Ints  # a fact; -1 if the vehicle may end anywhere
    distance: Ticks  # and per place's number: the least time from there to the end of the day


def work_in(roads: Roads, plan: Solution) -> Ints:
    """The plan's steps that are no moves, nor their companions."""
    steps = plan.actions[roads.maps.origin[plan.actions] < 0]
    return ints(steps[~np.isin(steps, roads.companions)])


def find_errands(task: Task, roads: Roads, work: Ints) -> Errands | None:
    """None if a step is no vehicle's."""
    maps, vehicles = roads.maps, len(roads.maps.places)
    if (roads.sites.vehicle[work] < 0).any():
        return None
    base, home = (maps.places_among(facts, vehicles) for facts in (task.initial, task.goal))
    vehicle = np.append(roads.sites.vehicle[work], np.arange(vehicles))
    rows = arrays.rows_of(vehicle, np.arange(len(vehicle)), vehicles)
    action = ints(np.pad(work, (0, vehicles), constant_values=-1)[rows.items])
    place = ints(np.append(roads.sites.entry[work], home)[rows.items])
    number = np.zeros(task.facts, np.int32)
    owner, fact = arrays.pairs(maps.places)
    number[fact] = np.arange(len(fact)) - maps.places.start[owner]
    distance = np.zeros((len(place), number.max() + 1), np.int64)
    for errand in reversed(range(len(place))):
        if place[errand] >= 0:
            distance[errand] = _times_to(roads, number, place[errand])
        if action[errand] >= 0:
            onward = roads.duration[action[errand]] + distance[errand + 1, number[place[errand]]]
            distance[errand] = np.minimum(distance[errand] + onward, FOREVER)
    return Errands(rows.start, base, number, action, place, distance)


def _times_to(roads: Roads, number: Ints, place: int) -> Array:
    """Bellman and Ford's algorithm, on one vehicle's empty map."""
    maps = roads.maps
    moves = arrays.gather(roads.out, maps.places[maps.vehicle[place]])[1]
    origin, target = number[maps.origin[moves]], number[maps.target[moves]]
    times, duration = np.full(number.max() + 1, FOREVER), roads.duration[moves]
    times[number[place]] = 0
    while (quicker := np.flatnonzero(times[target] + duration < times[origin])).size:
        np.minimum.at(times, origin[quicker], times[target[quicker]] + duration[quicker])
    return times
