"""One vehicle's quickest way through its errands, between the others' reservations.

It is A* over safe intervals (SIPP; Phillips and Likhachev 2011).
"""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.heap import Heap
from lpgtd.search.scheduling.routes.traffic.errands import Errands
from lpgtd.search.scheduling.routes.traffic.reservations import Reservations
from lpgtd.search.scheduling.routes.traffic.roads import Roads

if not cython.compiled:
    from lpgtd.bits import FOREVER

MOST_NODES = 1 << 18
TIE = 1e-6  # of the time to go: of two equal ways, the one that is nearer its end goes on

_NODE = np.dtype(
    [(name, np.int32) for name in ("parent", "action", "place", "gap", "errand", "rival")]
    + [("time", np.int64)],
    align=True,
)


class Pathfinder:
    def __init__(self, roads: Roads, errands: Errands, table: Reservations, chance: Chance) -> None:
        self.table, self.chance = table, chance
        self.cell: Any = roads.cell
        self.out_start: Any = roads.out.start
        self.out: Any = roads.out.items
        self.target: Any = roads.maps.target
        self.duration: Any = roads.duration
        self.lingers: Any = roads.lingers
        self.first: Any = errands.first
        self.base: Any = errands.base
        self.number: Any = errands.number
        self.action: Any = errands.action
        self.place: Any = errands.place
        self.distance: Any = errands.distance
        self.nodes, self.open = buffers.records(MOST_NODES, _NODE), Heap(MOST_NODES)
        self.last_node = buffers.ints(*errands.distance.shape)
        self.size = self.limit = self.work = 0

    def find(self, vehicle: int, limit: int) -> int:
        """The last node of a way that ends by the limit, or -1."""
        self.size, self.limit = 0, limit
        self.open.clear()
        self._reach(-1, -1, self.base[vehicle], 0, self.first[vehicle], 0)
        while self.open.size > 0:
            number = self.open.pop()
            node: Any = cython.address(self.nodes[number])
            self.work += 60
            if node.gap < 0:
                continue
            closes = self.table.closes(self.cell[node.place], node.gap)
            action, place = self.action[node.errand], self.place[node.errand]
            if action < 0 and closes == FOREVER and (place < 0 or place == node.place):
                return number
            if action >= 0 and place == node.place and node.time + self.duration[action] <= closes:
                time = node.time + self.duration[action]
                self._reach(number, action, place, node.gap, node.errand + 1, time)
            for k in range(self.out_start[node.place], self.out_start[node.place + 1]):
                self._leave(number, self.out[k], closes)
        return -1

    def _leave(self, number: int, move: int, closes: int) -> None:
        """Enters each gap of the next cell as early as it can."""
        cell, time = self.cell[self.target[move]], self.nodes[number].time
        for gap in range(self.table.gaps(cell)):
            self.work += 4
            start = max(time, self.table.opens(cell, gap))
            if start == FOREVER or start + self.lingers[move] > closes:
                break
            arrival = start + self.duration[move]
            if arrival < self.table.closes(cell, gap):
                errand = self.nodes[number].errand
                self._reach(number, move, self.target[move], gap, errand, arrival)

    def _reach(
        self, parent: int, action: int, place: int, gap: int, errand: int, time: int
    ) -> None:
        self.work += 15
        left = self.distance[errand, self.number[place]]
        if time + left > self.limit or self.size == MOST_NODES:
            return
        rival = self._rivals(place, errand)
        if not self._beats(rival, gap, time):
            return
        node: Any = cython.address(self.nodes[self.size])
        node.parent, node.action, node.place, node.gap = parent, action, place, gap
        node.errand, node.time, node.rival = errand, time, rival
        self.last_node[errand, self.number[place]] = self.size
        self.open.push(time + left * (1 + TIE * (1 + self.chance.uniform())), self.size)
        self.size += 1
        self.work += 40

    def _rivals(self, place: int, errand: int) -> int:
        """The last node of this search with that place and errand, or -1."""
        last: int = self.last_node[errand, self.number[place]]
        is_own = self.nodes[last].place == place and self.nodes[last].errand == errand
        return last if last < self.size and is_own else -1

    def _beats(self, rival: int, gap: int, time: int) -> bool:
        """Whether no rival is in the gap as early. One that is later is struck out."""
        while rival >= 0:
            if self.nodes[rival].gap == gap:
                if self.nodes[rival].time <= time:
                    return False
                self.nodes[rival].gap = -1
            rival = self.nodes[rival].rival
        return True
