"""Finds the stops that need a second vehicle on the spot, and the vehicles that can be it.

A partner is named in the stop's own action, or lends aid by an action of its own that keeps it
there: an envelope around the stop, or a step after which it cannot leave.
"""

from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.routes.structure.maps import Maps
from lpgtd.search.scheduling.routes.structure.sites import Sites, disruptive
from lpgtd.search.scheduling.routes.structure.stops import Stops
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, flags, gather, ints
from lpgtd.task import Ints, Kind, Task


class Crews(NamedTuple):
    """Each stop's possible partners, one an entry, in the order of the stops."""

    stop: Ints
    vehicle: Ints
    place: Ints  # a fact
    aid: Ints  # the partner's own action, or -1


def find_aided(task: Task, maps: Maps, sites: Sites) -> Array:
    """Per fact: whether only a partner's aid provides it."""
    keeps = disruptive(task, maps, sites, sites.general) | (task.kind[task.owner] == Kind.START)
    keeps &= (sites.vehicle >= 0) & (maps.origin[task.owner] < 0)
    fact, achiever = arrays.pairs(task.index.achievers)
    aided = flags(fact, task.facts) & ~flags(fact[~keeps[achiever]], task.facts)
    aided[task.initial] = aided[task.first_negation :] = False
    if not aided.any():
        return aided
    placed = np.flatnonzero((sites.vehicle >= 0) & (task.kind[task.owner] != Kind.END))
    which, fact = _needs(task, placed)
    user, fact = placed[which[aided[fact]]], fact[aided[fact]]
    return flags(fact, task.facts) & ~flags(_self_provided(task, sites, user, fact), task.facts)


def _needs(task: Task, operators: Array) -> tuple[Array, Array]:
    """Preconditions and invariants, each with its operator's position."""
    needs = gather(task.pre, operators), gather(task.timing.invariant, task.owner[operators])
    which, fact = map(np.concatenate, zip(*needs, strict=True))
    return which, fact


def _self_provided(task: Task, sites: Sites, user: Array, fact: Array) -> Array:
    """Those of the facts that their user's own vehicle can provide, and still take that step."""
    pair, achiever = gather(task.index.achievers, fact)
    own = sites.vehicle[achiever] == sites.vehicle[user[pair]]
    pair, achiever = pair[own], achiever[own]
    which, lost = gather(task.delete, achiever)
    hinders = flags(which[arrays.contains(task.pre, user[pair[which]], lost)], len(pair))
    return np.asarray(fact[pair[~hinders]])


def find_crews(task: Task, maps: Maps, sites: Sites, stops: Stops, aided: Array) -> Crews:
    stop, operator = arrays.pairs(stops.variants)
    kept = (stops.job[stop] >= 0) & (sites.vehicle[operator] >= 0) & ~stops.arrives[stop]
    kept &= task.kind[task.owner[operator]] != Kind.END
    which, fact = _needs(task, operator[kept])
    stop = stop[kept][which]
    pair, aid = gather(task.index.achievers, fact[aided[fact]])
    named = (maps.vehicle[fact] >= 0) & task.variables.is_place[fact] & ~sites.general[fact]
    stop = np.append(stop[aided[fact]][pair], stop[named])
    place = np.append(sites.entry[aid], fact[named])
    aid, vehicle = np.pad(aid, (0, named.sum()), constant_values=-1), maps.vehicle[place]
    others = np.flatnonzero(vehicle != stops.route[stop])
    first = others[np.unique(arrays.keys(stop, vehicle)[others], return_index=True)[1]]
    return Crews(*(ints(each[first]) for each in (stop, vehicle, place, aid)))
