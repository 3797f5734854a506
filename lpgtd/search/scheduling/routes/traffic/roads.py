"""Finds the cells: the places that hold one vehicle at a time.

A cell is known by its token, a fact that each move into it uses up and each move out gives back.
"""

from typing import NamedTuple

import numpy as np

from lpgtd.search.core.view import TaskView
from lpgtd.search.scheduling.routes.structure.maps import Maps, find_maps
from lpgtd.search.scheduling.routes.structure.rates import Rates
from lpgtd.search.scheduling.routes.structure.sites import Sites, find_sites
from lpgtd.search.scheduling.routes.traffic.companions import Companions, find_companions
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, flags, gather, ints
from lpgtd.task import Floats, Ints, Part, Rows, Task, Ticks


class Roads(NamedTuple):
    maps: Maps
    sites: Sites
    companions: Companions
    cell: Ints  # per fact: the number of the cell that the place is, or -1
    out: Rows  # per fact: the moves from it
    time_price: float
    # Per action.
    duration: Ticks
    cost: Floats
    lingers: Ticks  # for how long after its start a move keeps the cell that it leaves


def find_roads(view: TaskView) -> Roads | None:
    """None unless two vehicles share a cell."""
    task = view.source
    maps = find_maps(task)
    companions = find_companions(task, maps)
    out = arrays.rows_of(maps.origin[maps.moves], maps.moves, task.facts)
    cell = _cells(task, maps, companions, out)
    if cell.max(initial=-1) < 0:
        return None
    rates = Rates(view)
    duration = np.maximum(rates.duration, task.timing.epsilon)
    frees_at_end = _frees_at_end(task, maps) | (companions.after >= 0)
    lingers = np.where(frees_at_end, duration, task.timing.epsilon)
    cost, sites = np.asarray(rates.cost), find_sites(task, maps)
    return Roads(maps, sites, companions, cell, out, rates.time_price, duration, cost, lingers)


def _cells(task: Task, maps: Maps, companions: Companions, out: Rows) -> Ints:
    needs, moves = maps.needs, maps.moves
    target = np.append(maps.target, -1)
    target[companions.before[moves]] = maps.target[moves]
    taken = needs.used_up & (target[needs.action] >= 0) & (maps.vehicle[needs.fact] < 0)
    place, fact = target[needs.action[taken]], needs.fact[taken]
    pair, first = arrays.classes(place, fact)
    by_all = np.bincount(pair) >= np.bincount(maps.target[moves], None, task.facts)[place[first]]
    place, fact = place[first[by_all]], fact[first[by_all]]
    which, move = gather(out, place)
    gives = [
        arrays.contains(task.add, each, fact[which]) for each in (move, companions.after[move])
    ]
    kept = ~flags(which[~gives[0] & ~gives[1]], len(place))
    kept &= arrays.distinct_counts(fact, maps.vehicle[place], task.facts)[fact] > 1
    token = arrays.best(place[kept], fact[kept], fact[kept], task.facts)
    return ints(
        np.where(token >= 0, np.cumsum(flags(token[token >= 0], task.facts))[token] - 1, -1)
    )


def _frees_at_end(task: Task, maps: Maps) -> Array:
    """Per action: whether its end changes what the starts of several vehicles' moves use."""
    which, access = gather(task.timing.accesses, maps.moves)
    move, variable, part = maps.moves[which], access >> 4, access >> 2 & 3
    early = part == Part.AT_START
    vehicle = maps.vehicle[maps.origin[move]]
    is_shared = arrays.distinct_counts(variable[early], vehicle[early], task.timing.variables) > 1
    return flags(move[(part == Part.AT_END) & is_shared[variable]], task.actions)
