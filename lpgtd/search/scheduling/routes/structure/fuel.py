"""Finds the number that each vehicle's moves use up."""

from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.routes.structure.maps import Maps
from lpgtd.search.scheduling.routes.structure.rates import Rates
from lpgtd.search.scheduling.routes.structure.stops import Stops
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, gather, sole_fluents, updates_of
from lpgtd.task import Floats, Ints, Task


class Fuel(NamedTuple):
    """The arrays per route have a last entry for no route."""

    fluent: Ints  # per route, or -1
    sign: Floats  # per route: 1 if moves lower the fluent, -1 if they raise it
    floor: Floats  # per route: the least that moves may leave of `sign * fluent`, or -inf
    refillable: Array  # per route
    use: Floats  # per action: by how much it lowers `sign * fluent`


def find_fuel(task: Task, maps: Maps, stops: Stops, rates: Rates) -> Fuel:
    count, moves = stops.routes + 1, maps.moves
    which, update = updates_of(task, moves)
    fluent, change = task.numbers.target[update], np.asarray(rates.change)[update]
    kept = (task.numbers.observed[fluent] > 0) & (change != 0)
    move, fluent, change = moves[which[kept]], fluent[kept], change[kept]
    vehicle = maps.vehicle[maps.origin[move]]
    kind, _ = arrays.classes(vehicle, fluent)
    chosen = arrays.best(vehicle, -np.bincount(kind)[kind], fluent, count)
    kept = fluent == chosen[vehicle]
    move, vehicle, change = move[kept], vehicle[kept], change[kept]
    sign = np.where(np.bincount(vehicle, change, count) > 0, -1.0, 1.0)
    use = np.zeros(task.actions)
    use[move] = -sign[vehicle] * change

    which, fact = gather(task.pre, move)
    tests = sole_fluents(task, rates.sole)[fact] == chosen[vehicle[which]]
    move, vehicle, fact = move[which[tests]], vehicle[which[tests]], fact[tests]
    comparison = fact - task.first_comparison
    slope = np.asarray(rates.slope)[comparison] * sign[vehicle]
    left = np.full(len(fact), -np.inf)
    np.divide(-np.asarray(rates.intercept)[comparison], slope, out=left, where=slope > 0)
    floor = arrays.highest(vehicle, left - use[move], count, -np.inf)
    refillable = arrays.flags(vehicle[np.diff(stops.helpers.start)[fact] > 0], count)
    return Fuel(chosen, sign, floor, refillable, use)
