"""Each vehicle's steps with their times, and the cells that they hold."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.routes.traffic.pathfinder import Pathfinder
from lpgtd.task import Ints, Ticks

if not cython.compiled:
    from lpgtd.bits import FOREVER

MOST_STEPS = 4096  # of one vehicle


class Journeys:
    """Row `vehicles + v` keeps the journey that vehicle v had before the change under way."""

    def __init__(self, finder: Pathfinder, cost: Any) -> None:
        self.finder, self.cost = finder, cost
        self.table, self.vehicles = self.finder.table, len(self.finder.base)
        self.size = buffers.ints(2 * self.vehicles)
        self.action = buffers.ints(2 * self.vehicles, MOST_STEPS)
        self.start = buffers.ticks(2 * self.vehicles, MOST_STEPS)
        self.finish, self.spent = (
            buffers.ticks(2 * self.vehicles),
            buffers.floats(2 * self.vehicles),
        )

    def plan(self, vehicle: int, limit: int) -> bool:
        """Gives a vehicle that has been lifted a journey, or else leaves it lifted."""
        self.table.cancel(self.finder.cell[self.finder.base[vehicle]], vehicle)
        last = self.finder.find(vehicle, limit)
        if last >= 0 and self._trace(vehicle, last) and self._book(vehicle):
            return True
        self.lift(vehicle)
        return False

    def lift(self, vehicle: int) -> None:
        """Takes its journey out of the table. It keeps its first cell until it could leave."""
        self._unbook(vehicle)
        self.size[vehicle] = 0
        base = self.finder.base[vehicle]
        time = FOREVER
        for k in range(self.finder.out_start[base], self.finder.out_start[base + 1]):
            time = min(time, self.finder.lingers[self.finder.out[k]])
        self.table.reserve(self.finder.cell[base], 0, time, vehicle)

    def save(self, vehicle: int) -> None:
        self._copy(vehicle, self.vehicles + vehicle)

    def restore(self, vehicle: int) -> None:
        """All vehicles of the change must have been lifted."""
        self._unbook(vehicle)
        self._copy(self.vehicles + vehicle, vehicle)
        self._book(vehicle)

    def steps(self) -> tuple[Ints, Ticks]:
        """The actions of all journeys, and their starts."""
        used = np.arange(MOST_STEPS) < np.asarray(self.size)[: self.vehicles, None]
        action = np.asarray(self.action)[: self.vehicles][used]
        start = np.asarray(self.start)[: self.vehicles][used]
        return action, start

    def _copy(self, source: int, row: int) -> None:
        self.size[row], self.finish[row] = self.size[source], self.finish[source]
        self.spent[row] = self.spent[source]
        for k in range(self.size[row]):
            self.action[row, k], self.start[row, k] = self.action[source, k], self.start[source, k]

    def _trace(self, vehicle: int, last: int) -> bool:
        size, node = 0, last
        while self.finder.nodes[node].parent >= 0:
            size, node = size + 1, self.finder.nodes[node].parent
        if size > MOST_STEPS:
            return False
        self.size[vehicle], self.finish[vehicle] = size, self.finder.nodes[last].time
        self.spent[vehicle] = 0.0
        for k in range(size - 1, -1, -1):
            action = self.action[vehicle, k] = self.finder.nodes[last].action
            self.start[vehicle, k] = self.finder.nodes[last].time - self.finder.duration[action]
            self.spent[vehicle] += self.cost[action]
            last = self.finder.nodes[last].parent
        return True

    def _book(self, vehicle: int) -> bool:
        self.finder.work += 25 * self.size[vehicle]
        cell, since = self.finder.cell[self.finder.base[vehicle]], 0
        for k in range(self.size[vehicle]):
            move, start = self.action[vehicle, k], self.start[vehicle, k]
            if self.finder.target[move] >= 0:
                if not self.table.reserve(cell, since, start + self.finder.lingers[move], vehicle):
                    return False
                cell, since = self.finder.cell[self.finder.target[move]], start
        return self.table.reserve(cell, since, FOREVER, vehicle)

    def _unbook(self, vehicle: int) -> None:
        self.finder.work += 25 * self.size[vehicle]
        self.table.cancel(self.finder.cell[self.finder.base[vehicle]], vehicle)
        for k in range(self.size[vehicle]):
            self.table.cancel(self.cell_after(vehicle, k), vehicle)

    def cell_after(self, vehicle: int, step: int) -> int:
        """The cell that the step enters, or -1."""
        place = self.finder.target[self.action[vehicle, step]]
        cell: int = self.finder.cell[place] if place >= 0 else -1
        return cell
