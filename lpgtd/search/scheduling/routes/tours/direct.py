"""Finds how each vehicle would do each job alone, as one call or as a pair of calls.

A call is a run of stops at one place. A break is a call that keeps its vehicle wherever that is.
"""

from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.routes.structure.tables import Tables
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array

MOST_STOPS = 6  # of one job


class Direct(NamedTuple):
    """The stops of all direct chains, one an entry, in order within each chain."""

    vehicle: Array
    node: Array  # 2 * job for the first call, and one more for the second
    stop: Array


def direct_chains(tables: Tables, facts: int, jobs: int, vehicles: int) -> Direct:
    """Follows each job's graph along one vehicle's stops, always toward the goal."""
    onward = _Onward(tables)
    job, vehicle = (each.ravel() for each in np.indices((jobs, vehicles)))
    chain, node = np.arange(len(job)), facts + job
    place, calls = np.full(len(job), -1), np.zeros(len(job), np.int64)
    engaged = np.zeros(len(job), np.bool_)
    done, steps = np.zeros(len(job), np.bool_), []
    for _ in range(MOST_STOPS):
        stop = onward.best(node, vehicle[chain])
        chain, stop = chain[stop >= 0], stop[stop >= 0]
        entry, exit = tables["entry"][stop], tables["exit"][stop]
        calls[chain] += (entry >= 0) & ((entry != place[chain]) | (tables["arrives"][stop] > 0))
        place[chain] = np.where(exit >= 0, exit, place[chain])
        engaged[chain] |= tables["route"][stop] >= 0
        steps.append((chain, np.maximum(calls[chain] - 1, 0), stop))
        node = tables["product"][stop]
        done[chain] = tables["hops"][node] == 0
        chain, node = chain[~done[chain]], node[~done[chain]]
    chain, call, stop = map(np.concatenate, zip(*steps, strict=True))
    kept = np.flatnonzero((done & engaged & (calls <= 2))[chain])
    kept = kept[np.argsort(chain[kept], kind="stable")]
    return Direct(vehicle[chain[kept]], 2 * job[chain[kept]] + call[kept], stop[kept])


class _Onward:
    """The best stop out of each node on each route."""

    def __init__(self, tables: Tables) -> None:
        stop = np.flatnonzero(tables["job"] >= 0)
        keys = self._keys(tables["source"][stop], tables["route"][stop])
        order = np.lexsort((tables["cost"][stop], tables["hops"][tables["product"][stop]], keys))
        self.keys, first = np.unique(keys[order], return_index=True)
        self.stops = np.append(stop[order[first]], -1)

    @staticmethod
    def _keys(node: Array, route: Array) -> Array:
        return arrays.keys(node, route + 1)

    def best(self, node: Array, vehicle: Array) -> Array:
        """One on the vehicle's route, or else one that needs no route, or -1."""
        own, free = (
            self.stops[arrays.find(self.keys, self._keys(node, route))]
            for route in (vehicle, np.full(len(node), -1))
        )
        return np.where(own >= 0, own, free)
