"""Plans the vehicles in turn, and then a few at a time anew (MAPF-LNS; Li et al. 2021)."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.routes.traffic.errands import Errands
from lpgtd.search.scheduling.routes.traffic.journeys import Journeys
from lpgtd.search.scheduling.routes.traffic.pathfinder import Pathfinder
from lpgtd.search.scheduling.routes.traffic.reservations import Reservations
from lpgtd.search.scheduling.routes.traffic.roads import Roads

if not cython.compiled:
    from lpgtd.bits import FOREVER, INFINITY, TOLERANCE

PASSES = 8  # through one cell, for each errand: the room in the table
MOST_LIFTED = 8
LAST_SHARE = 0.5  # of the changes: those that begin with the vehicle that ends last
STRANGER_SHARE = 0.3  # of the other vehicles in a change: those that are drawn from all


class Replanner:
    def __init__(self, roads: Roads, errands: Errands, chance: Chance) -> None:
        self.chance, self.time_price = chance, roads.time_price
        self.table = Reservations(roads.cell.max() + 1, PASSES * len(errands.action))
        self.finder = Pathfinder(roads, errands, self.table, chance)
        self.journeys = Journeys(self.finder, roads.cost)
        self.vehicles = len(errands.base)
        self.order = buffers.ints(self.vehicles)
        for vehicle in range(self.vehicles):
            self.order[vehicle] = vehicle
        self.cost = self.total = INFINITY
        self.changes = self.last = self.makespan = 0

    @property
    def work(self) -> int:
        work: int = self.finder.work
        return work

    def run(self, work: int) -> None:
        limit = self.finder.work + work
        while self.finder.work < limit:
            self.changes += 1
            self.finder.work += 100 + 10 * self.vehicles
            if self.cost < INFINITY:
                self._change()
            else:
                self._build()

    def _build(self) -> None:
        """A vehicle that finds no way goes earlier in the next try."""
        for vehicle in range(self.vehicles):
            self.journeys.lift(vehicle)
        planned = self._plan(self.vehicles, FOREVER - 1)
        if planned < self.vehicles:
            self._swap(planned, self.chance.below(planned + 1))
        else:
            self._accept()

    def _change(self) -> None:
        count = self._draw()
        for k in range(count):
            self.journeys.save(self.order[k])
            self.journeys.lift(self.order[k])
        limit = self.makespan if self.time_price else FOREVER - 1
        if self._plan(count, limit) == count and self._accept():
            return
        for k in range(count):
            self.journeys.lift(self.order[k])
        for k in range(count):
            self.journeys.restore(self.order[k])

    def _plan(self, count: int, limit: int) -> int:
        """Plans the first so many in the order, and returns how many came before a failure."""
        for k in range(count):
            if not self.journeys.plan(self.order[k], limit):
                return k
        return count

    def _draw(self) -> int:
        """Brings a vehicle and some that cross its way to the front, and returns their number."""
        seed = self.last if self.chance.uniform() < LAST_SHARE else self.chance.below(self.vehicles)
        count = self._bring_forward(seed, 0)
        for _ in range(1 + self.chance.below(MOST_LIFTED - 1)):
            count = self._bring_forward(self._rival(self.order[self.chance.below(count)]), count)
        self._swap(0, self.chance.below(count) * self.chance.below(2))
        return count

    def _rival(self, vehicle: int) -> int:
        """One that passes a cell just before this vehicle or just after it, or else any."""
        size = self.journeys.size[vehicle]
        cell = self.journeys.cell_after(vehicle, self.chance.below(size)) if size else -1
        is_near = cell >= 0 and self.chance.uniform() > STRANGER_SHARE
        for k in range(self.table.count[cell] if is_near else 0):
            beside = k + 2 * self.chance.below(2) - 1
            if self.table.holder[cell, k] == vehicle and 0 <= beside < self.table.count[cell]:
                rival: int = self.table.holder[cell, beside]
                return rival
        return self.chance.below(self.vehicles)

    def _bring_forward(self, vehicle: int, count: int) -> int:
        for k in range(count, self.vehicles):
            if self.order[k] == vehicle:
                self._swap(k, count)
                return count + 1
        return count

    def _swap(self, one: int, other: int) -> None:
        self.order[one], self.order[other] = self.order[other], self.order[one]

    def _accept(self) -> bool:
        """Keeps the journeys if they cost less, or as much and end no later on average."""
        cost = total = 0.0
        last = 0
        for vehicle in range(self.vehicles):
            cost += self.journeys.spent[vehicle]
            total += self.journeys.finish[vehicle]
            last = vehicle if self.journeys.finish[vehicle] > self.journeys.finish[last] else last
        cost += self.time_price * self.journeys.finish[last]
        if cost > self.cost + TOLERANCE or (cost > self.cost - TOLERANCE and total > self.total):
            return False
        self.cost, self.total, self.last = cost, total, last
        self.makespan = self.journeys.finish[last]
        return True
