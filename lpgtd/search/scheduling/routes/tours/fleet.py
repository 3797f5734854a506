"""One tour for each vehicle, with the summaries of its gaps (after Vidal et al. 2013)."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.windows import TimeWindows
from lpgtd.search.scheduling.routes.network import RouteNetwork
from lpgtd.search.scheduling.routes.tours.charges import Charges
from lpgtd.search.scheduling.routes.tours.loads import DIMENSIONS
from lpgtd.search.scheduling.routes.tours.meetings import Meetings
from lpgtd.search.scheduling.routes.tours.model import TourModel

if not cython.compiled:
    from lpgtd.bits import FOREVER, isfinite

_GAP = np.dtype(
    [(name, np.int32) for name in ("origin", "onward", "breaks")]
    + [(name, np.int64) for name in ("free", "start", "latest", "tail", "floor")]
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
        self.meeting: Any = model.meeting
        self.width = model.calls.shape[1]
        self.meetings = Meetings(model.meeting.max() + 1, self.width, self.count)
        self.charges = Charges(net.structure)
        self.most_calls = 3 * self.jobs + 2
        self.size, self.touched, self.placed = (buffers.ints(self.count) for _ in range(3))
        self.saved_size = buffers.ints(self.count) - 1
        self.nodes, self.saved = (buffers.ints(self.count, self.most_calls) for _ in range(2))
        self.gaps = buffers.flags(self.count, (self.most_calls + 1) * _GAP.itemsize).view(_GAP)
        self.cost, self.use, self.closing = (buffers.floats(self.count) for _ in range(3))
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
        self.loosen()
        for each in range(self.touched_count):
            self.refresh(self.touched[each])
        self.commit()

    def clear(self) -> None:
        self.commit()
        for job in range(self.jobs):
            self.vehicle_of[job] = -1
        for vehicle in range(self.count):
            self.size[vehicle] = 0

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
        if self.meets(node):
            self.meetings.reset(node, vehicle)

    def can_call(self, vehicle: int, node: int) -> bool:
        return bool(self.calls[self.vehicles[vehicle].kind, node].column != -1)

    def meets(self, node: int) -> bool:
        return bool(self.meeting[node >> 1] >= 0)

    def opening(self, vehicle: int) -> float:
        """What one more call costs beside its own legs: that of setting out, if it is the first."""
        cost: float = 0.0 if self.placed[vehicle] else self.vehicles[vehicle].opening_cost
        return cost

    def loosen(self) -> None:
        """Must follow the removal of calls, since meetings may then be earlier."""
        for vehicle in range(self.count if self.meetings.count and self.touched_count else 0):
            self.work += 2 * self.size[vehicle]
            for k in range(self.size[vehicle]):
                if self.meets(self.nodes[vehicle, k]):
                    self.meetings.reset(self.nodes[vehicle, k], vehicle)

    def refresh(self, vehicle: int) -> bool:
        """Updates the summaries of a tour and of those that it meets. False if one is unsound."""
        if self.meetings.count == 0:
            sound = self._forward(vehicle)
            self._backward(vehicle)
            return sound
        self.meetings.needs_forward[vehicle] = True
        return self._settle(self.meetings.needs_forward, True) and self._settle(
            self.meetings.needs_backward, False
        )

    def _settle(self, marked: Any, forward: bool) -> bool:
        """Sweeps the marked tours until none is. Each pass settles a meeting, but in a cycle."""
        for _ in range(self.meetings.count + 3):
            self.work += 2 * self.count
            swept = False
            for vehicle in range(self.count):
                if not marked[vehicle]:
                    continue
                marked[vehicle], swept = False, True
                if not forward:
                    self._backward(vehicle)
                elif not self._forward(vehicle):
                    return False
            if not swept:
                return True
        return False

    def _forward(self, vehicle: int) -> bool:
        own: Any = cython.address(self.vehicles[vehicle])
        gaps: Any = cython.address(self.gaps[vehicle, 0])
        size = self.size[vehicle]
        self.work += 12 + 8 * size
        self.cost[vehicle] = self.use[vehicle] = self.placed[vehicle] = 0
        self.meetings.needs_backward[vehicle] = sound = True
        gaps[0].origin, gaps[0].free = own.base, own.opening_time
        for d in range(self.dimensions):
            gaps[0].room[d] = own.capacity[d]
        for k in range(size):
            sound = self._visit(vehicle, k) and sound
        gaps[size].onward, gaps[size].start = own.home, FOREVER
        self.finish[vehicle] = (gaps[size].free if size else 0) + self._drive(vehicle, size)
        self.closing[vehicle] = self.charges.closing(
            self.vehicles[vehicle].route, self.finish[vehicle]
        )
        self.cost[vehicle] += self.closing[vehicle]
        self.cost[vehicle] += own.opening_cost if self.placed[vehicle] else 0.0
        sound = sound and self.finish[vehicle] <= own.deadline and self.use[vehicle] <= own.range
        return sound and isfinite(self.cost[vehicle])

    def _drive(self, vehicle: int, gap: int) -> int:
        """Adds the gap's leg to the tour's sums, and returns its time."""
        here: Any = cython.address(self.gaps[vehicle, gap])
        here.cost = self.leg_cost[here.onward + here.origin]
        self.cost[vehicle] += here.cost
        self.use[vehicle] += self.leg_use[here.onward + here.origin]
        time: int = self.leg_time[here.onward + here.origin]
        return time

    def _visit(self, vehicle: int, k: int) -> bool:
        """Passes gap k and the call after it. False if that is late or has no room."""
        own: Any = cython.address(self.vehicles[vehicle])
        gaps: Any = cython.address(self.gaps[vehicle, k])
        node = self.nodes[vehicle, k]
        call: Any = cython.address(self.calls[own.kind, node])
        self.vehicle_of[node >> 1] = vehicle
        start, gaps[1].origin = gaps[0].free, gaps[0].origin
        if call.column >= 0:
            gaps[0].onward, gaps[1].origin = own.table + call.column * own.places, call.exit
            start += self._drive(vehicle, k)
            self.placed[vehicle] += 1
        start = max(start, call.open)
        if call.action >= 0:
            start = self.start(own.kind, node, start)
        if self.meetings.count and self.meets(node):
            start = self.meetings.delay(node, start)
        gaps[0].start, gaps[1].free = start, start + call.duration
        self.cost[vehicle] += call.cost + self.charge(own.kind, node, gaps[1].free)
        self.use[vehicle] += call.use
        sound = start <= call.close
        for d in range(self.dimensions):
            gaps[1].room[d] = gaps[0].room[d] - call.amount[d]
            if node >= 2 * self.jobs:
                gaps[1].room[d] = call.amount[d] if call.amount[d] > 0 else gaps[0].room[d]
            sound = sound and gaps[1].room[d] >= 0
        return bool(sound)

    def _backward(self, vehicle: int) -> None:
        own: Any = cython.address(self.vehicles[vehicle])
        gaps: Any = cython.address(self.gaps[vehicle, 0])
        size = self.size[vehicle]
        self.work += 8 + 5 * size
        latest, tail, floor = own.deadline, 0, 0
        gaps[size].latest, gaps[size].tail, gaps[size].floor, gaps[size].breaks = latest, 0, 0, 0
        for d in range(self.dimensions):
            gaps[size].least_room[d] = gaps[size].room[d]
        for k in range(size - 1, -1, -1):
            node = self.nodes[vehicle, k]
            call: Any = cython.address(self.calls[own.kind, node])
            lag = call.duration
            if gaps[k + 1].breaks == 0:
                lag += self.leg_time[gaps[k + 1].onward + gaps[k + 1].origin]
            latest, tail = self._last_start(own.kind, node, latest - lag), tail + lag
            floor = max(floor, call.open + tail)
            gaps[k].latest, gaps[k].tail, gaps[k].floor, gaps[k].breaks = latest, tail, floor, 0
            if call.column < 0:
                self._join(vehicle, k)
            for d in range(self.dimensions):
                gaps[k].least_room[d] = min(gaps[k].room[d], gaps[k + 1].least_room[d])
                if node >= 2 * self.jobs and call.amount[d] > 0:
                    gaps[k].least_room[d] = gaps[k].room[d]

    def _last_start(self, kind: int, node: int, latest: int) -> int:
        call: Any = cython.address(self.calls[kind, node])
        latest = min(latest, call.close)
        if call.action >= 0:
            duration = self.net.task.duration[call.action]
            latest = self.windows.last_start(call.action, latest, duration)
        if self.meetings.count and self.meets(node):
            return self.meetings.hasten(node, latest)
        return latest

    def _join(self, vehicle: int, gap: int) -> None:
        """Lets the gap before a break end where the one after it does."""
        gaps: Any = cython.address(self.gaps[vehicle, gap])
        gaps[0].onward, gaps[0].cost = gaps[1].onward, gaps[1].cost
        gaps[0].latest, gaps[0].tail, gaps[0].floor = gaps[1].latest, gaps[1].tail, gaps[1].floor
        gaps[0].breaks = gaps[1].breaks + 1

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

    def leave(self, kind: int, node: int, arrival: int) -> int:
        """When the call ends; later than any limit if it misses its window."""
        call: Any = cython.address(self.calls[kind, node])
        start: int = max(arrival, call.open)
        if call.action >= 0:
            start = self.start(kind, node, start)
        return start + call.duration if start <= call.close else 2 * FOREVER

    def cross(self, vehicle: int, gap: int, free: int, leg: int) -> int:
        """When the vehicle reaches the end of the gap by this leg, after the breaks in it."""
        for k in range(gap, gap + self.gaps[vehicle, gap].breaks):
            free = self.leave(self.vehicles[vehicle].kind, self.nodes[vehicle, k], free)
        arrival: int = free + self.leg_time[leg]
        return arrival

    def charge(self, kind: int, node: int, leave: int) -> float:
        """The cost of time of a call that ends then."""
        call: Any = cython.address(self.calls[kind, node])
        if call.curve < 0:
            return 0.0
        start = leave - call.duration + call.lead
        return self.charges.curves.cost(call.curve, start, self.net.task.duration[call.curve])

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
