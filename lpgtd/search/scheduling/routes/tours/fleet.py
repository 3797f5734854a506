"""One tour for each vehicle, with the summaries of its gaps (after Vidal et al. 2013)."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.windows import TimeWindows
from lpgtd.search.scheduling.routes.chains.itinerary import Itinerary
from lpgtd.search.scheduling.routes.network import RouteNetwork
from lpgtd.search.scheduling.routes.tours.loads import DIMENSIONS
from lpgtd.search.scheduling.routes.tours.model import TourModel

if not cython.compiled:
    from lpgtd.bits import FOREVER, isfinite

_GAP = np.dtype(
    [("origin", np.int32), ("onward", np.int32)]
    + [(name, np.int64) for name in ("free", "latest", "tail", "floor")]
    + [("cost", np.float64), ("room", np.float64, DIMENSIONS)]
    + [("least_room", np.float64, DIMENSIONS)],
    align=True,
)


class FleetTours:
    def __init__(self, net: RouteNetwork, model: TourModel) -> None:
        self.net, self.model = net, model
        self.windows = TimeWindows(self.net.task)
        self.count, self.jobs, self.dimensions = len(model.vehicles), net.jobs, model.dimensions
        self.vehicles: Any = model.vehicles
        self.calls: Any = model.calls
        self.leg_cost: Any = model.leg_cost
        self.leg_time: Any = model.leg_time
        self.leg_use: Any = model.leg_use
        self.stop_start: Any = model.stops.start
        self.stop: Any = model.stops.items
        self.node_of: Any = model.node_of
        self.width = model.calls.shape[1]
        self.most_calls = 3 * self.jobs + 2
        self.size, self.touched, self.cursor = (buffers.ints(self.count) for _ in range(3))
        self.saved_size = buffers.ints(self.count) - 1
        self.nodes, self.saved = (buffers.ints(self.count, self.most_calls) for _ in range(2))
        self.gaps = buffers.flags(self.count, (self.most_calls + 1) * _GAP.itemsize).view(_GAP)
        self.cost, self.use = buffers.floats(self.count), buffers.floats(self.count)
        self.finish = buffers.ticks(self.count)
        self.vehicle_of = buffers.ints(self.width)
        self.work = self.touched_count = 0

    def touch(self, vehicle: int) -> None:
        """Must come before each change to a tour."""
        if self.saved_size[vehicle] >= 0:
            return
        self.saved_size[vehicle] = self.size[vehicle]
        for k in range(self.size[vehicle]):
            self.saved[vehicle, k] = self.nodes[vehicle, k]
        self.touched[self.touched_count] = vehicle
        self.touched_count += 1

    def commit(self) -> None:
        for k in range(self.touched_count):
            self.saved_size[self.touched[k]] = -1
        self.touched_count = 0

    def revert(self) -> None:
        for each in range(self.touched_count):
            vehicle = self.touched[each]
            self.size[vehicle] = self.saved_size[vehicle]
            for k in range(self.size[vehicle]):
                self.nodes[vehicle, k] = self.saved[vehicle, k]
            self.refresh(vehicle)
        self.commit()

    def remove(self, vehicle: int, position: int) -> None:
        self.size[vehicle] -= 1
        for later in range(position, self.size[vehicle]):
            self.nodes[vehicle, later] = self.nodes[vehicle, later + 1]

    def insert(self, vehicle: int, position: int, node: int) -> None:
        self.touch(vehicle)
        for later in range(self.size[vehicle], position, -1):
            self.nodes[vehicle, later] = self.nodes[vehicle, later - 1]
        self.nodes[vehicle, position] = node
        self.size[vehicle] += 1

    def refresh(self, vehicle: int) -> bool:
        """Brings a tour's summaries up to date. False if it breaks a limit."""
        self.work += 20 + 13 * self.size[vehicle]
        sound = self._forward(vehicle)
        self._backward(vehicle)
        return sound

    def _forward(self, vehicle: int) -> bool:
        own: Any = cython.address(self.vehicles[vehicle])
        gaps: Any = cython.address(self.gaps[vehicle, 0])
        size = self.size[vehicle]
        sound = True
        use = 0.0
        cost = own.opening_cost if size else 0.0
        gaps[0].origin, gaps[0].free = own.base, own.opening_time
        for d in range(self.dimensions):
            gaps[0].room[d] = own.capacity[d]
        for k in range(size):
            node = self.nodes[vehicle, k]
            call: Any = cython.address(self.calls[own.kind, node])
            self.vehicle_of[node >> 1] = vehicle
            gaps[k].onward = own.table + call.column * own.places
            leg = gaps[k].onward + gaps[k].origin
            gaps[k].cost = self.leg_cost[leg]
            cost += gaps[k].cost + call.cost
            use += self.leg_use[leg] + call.use
            start = max(gaps[k].free + self.leg_time[leg], call.open)
            if call.action >= 0:
                start = self.start(own.kind, node, start)
            sound = sound and start <= call.close
            gaps[k + 1].origin, gaps[k + 1].free = call.exit, start + call.duration
            for d in range(self.dimensions):
                gaps[k + 1].room[d] = gaps[k].room[d] - call.amount[d]
                if node >= 2 * self.jobs:
                    gaps[k + 1].room[d] = call.amount[d] if call.amount[d] > 0 else gaps[k].room[d]
                sound = sound and gaps[k + 1].room[d] >= 0
        gaps[size].onward = own.home
        leg = own.home + gaps[size].origin
        gaps[size].cost = self.leg_cost[leg]
        self.cost[vehicle] = cost + gaps[size].cost
        self.use[vehicle] = use + self.leg_use[leg]
        self.finish[vehicle] = (gaps[size].free if size else 0) + self.leg_time[leg]
        sound = sound and self.finish[vehicle] <= own.deadline and self.use[vehicle] <= own.range
        return sound and isfinite(self.cost[vehicle])

    def _backward(self, vehicle: int) -> None:
        own: Any = cython.address(self.vehicles[vehicle])
        gaps: Any = cython.address(self.gaps[vehicle, 0])
        size = self.size[vehicle]
        gaps[size].latest, gaps[size].tail, gaps[size].floor = own.deadline, 0, 0
        for d in range(self.dimensions):
            gaps[size].least_room[d] = gaps[size].room[d]
        for k in range(size - 1, -1, -1):
            call: Any = cython.address(self.calls[own.kind, self.nodes[vehicle, k]])
            lag = call.duration + self.leg_time[gaps[k + 1].onward + call.exit]
            gaps[k].latest = min(gaps[k + 1].latest - lag, call.close)
            if call.action >= 0:
                duration = self.net.task.duration[call.action]
                gaps[k].latest = self.windows.last_start(call.action, gaps[k].latest, duration)
            gaps[k].tail = lag + gaps[k + 1].tail
            gaps[k].floor = max(gaps[k + 1].floor, call.open + gaps[k].tail)
            for d in range(self.dimensions):
                gaps[k].least_room[d] = min(gaps[k].room[d], gaps[k + 1].least_room[d])
                if self.nodes[vehicle, k] >= 2 * self.jobs and call.amount[d] > 0:
                    gaps[k].least_room[d] = gaps[k].room[d]

    def needless_reload(self, vehicle: int) -> int:
        """The position of a reload that the tour can do without, or -1."""
        gaps: Any = cython.address(self.gaps[vehicle, 0])
        for k in range(self.size[vehicle] if self.width > 2 * self.jobs else 0):
            if self.nodes[vehicle, k] >= 2 * self.jobs:
                for d in range(self.dimensions):
                    if gaps[k + 1].room[d] - gaps[k + 1].least_room[d] > gaps[k].room[d]:
                        break
                else:
                    return k
        return -1

    def start(self, kind: int, node: int, arrival: int) -> int:
        """The first start of a call whose windows have gaps; past its close if there is none."""
        action = self.calls[kind, node].action
        start = self.windows.first_start(action, arrival, self.net.task.duration[action])
        return start if start < FOREVER else max(arrival, self.calls[kind, node].close + 1)

    def makespan(self) -> int:
        makespan = 0
        for vehicle in range(self.count):
            makespan = max(makespan, self.finish[vehicle])
        return makespan

    def total(self) -> float:
        """The predicted cost, but for a constant and the penalties of the jobs that are out."""
        total: float = self.net.time_price * self.makespan()
        for vehicle in range(self.count):
            total += self.cost[vehicle]
        return total

    def read(self, plan: Itinerary) -> bool:
        """Takes the tours from an itinerary, without the jobs that it does in other ways.

        Afterwards `vehicle_of` is -1 for those. False if a tour breaks a limit.
        """
        self.commit()
        for job in range(self.jobs):
            self.vehicle_of[job] = -1
        for vehicle in range(self.count):
            self.size[vehicle] = 0
        for entry in range(plan.size):
            node = self.node_of[plan.stop[entry]]
            vehicle = self._carrier(plan, entry) if node >= 0 else -1
            if vehicle >= 0 and self.size[vehicle] < self.most_calls:
                self.nodes[vehicle, self.size[vehicle]] = node
                self.size[vehicle] += 1
        sound = True
        for vehicle in range(self.count):
            sound = self.refresh(vehicle) and sound
        return sound

    def _carrier(self, plan: Itinerary, entry: int) -> int:
        """The vehicle whose calls are just the stops of this entry's job, or -1."""
        job = self.net.job[plan.stop[entry]]
        vehicle: int = self.net.route[plan.stop[entry]]
        if job < 0:
            return vehicle
        for other in range(plan.size):
            if self.net.job[plan.stop[other]] == job:
                vehicle = max(vehicle, self.net.route[plan.stop[other]])
        self.work += 4 * plan.size
        if not 0 <= vehicle < self.count:
            return -1
        k = self.stop_start[vehicle * self.width + 2 * job]
        end = self.stop_start[vehicle * self.width + 2 * job + 2]
        for other in range(plan.size):
            if self.net.job[plan.stop[other]] == job:
                if k == end or self.stop[k] != plan.stop[other]:
                    return -1
                k += 1
        return vehicle if k == end else -1

    def write(self, plan: Itinerary) -> None:
        """Merges the tours into an itinerary, in the order of time."""
        plan.size = 0
        for vehicle in range(self.count):
            self.cursor[vehicle] = 0
        while True:
            first = -1
            time = 2 * FOREVER
            for vehicle in range(self.count):
                k = self.cursor[vehicle]
                if k < self.size[vehicle] and self.gaps[vehicle, k + 1].free < time:
                    first, time = vehicle, self.gaps[vehicle, k + 1].free
            if first < 0:
                return
            self.work += 20 + 2 * self.count
            call = first * self.width + self.nodes[first, self.cursor[first]]
            self.cursor[first] += 1
            for k in range(self.stop_start[call], self.stop_start[call + 1]):
                plan.insert(plan.size, self.stop[k], 0, time, -1)
