"""Finds the cheapest place for a job in any tour. Each place is rated in constant time."""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.routes.tours.fleet import FleetTours

if not cython.compiled:
    from lpgtd.bits import FOREVER, INFINITY


class Placement:
    def __init__(self, fleet: FleetTours, chance: Chance) -> None:
        self.fleet, self.chance = fleet, chance
        self.time_price = self.fleet.net.time_price
        self.tried = buffers.ints(fleet.count)
        self.horizon = self.searches = self.vehicle = self.first = self.second = 0
        self.earlier = self.later = -1
        self.finish_price = self.delay_price = self.blink = self.price = 0.0

    def find(self, job: int) -> bool:
        self.searches += 1
        self.price = INFINITY
        self.horizon = max(self.horizon, self.fleet.makespan() if self.time_price else 0)
        self.fleet.work += 8 * self.fleet.count
        for vehicle in range(self.fleet.count):
            kind = self.fleet.vehicles[vehicle].kind
            if self.fleet.calls[kind, 2 * job].column < 0:
                continue
            if self.fleet.size[vehicle] == 0:
                if self.tried[kind] == self.searches:
                    continue
                self.tried[kind] = self.searches
            if self.fleet.calls[kind, 2 * job + 1].column < 0:
                self._try_single(vehicle, 2 * job)
                for reload in range(2 * self.fleet.jobs, self.fleet.width, 2):
                    self._try_reload(vehicle, 2 * job, reload)
            else:
                self._try_pair(vehicle, 2 * job)
        return self.price < INFINITY

    def apply(self) -> bool:
        """Puts the job at the place just found. False if the tour then breaks a limit."""
        if self.later >= 0:
            self.fleet.insert(self.vehicle, self.second, self.later)
        self.fleet.insert(self.vehicle, self.first, self.earlier)
        return self.fleet.refresh(self.vehicle)

    def _try_single(self, vehicle: int, node: int) -> None:
        own: Any = cython.address(self.fleet.vehicles[vehicle])
        call: Any = cython.address(self.fleet.calls[own.kind, node])
        gaps: Any = cython.address(self.fleet.gaps[vehicle, 0])
        size = self.fleet.size[vehicle]
        if self.fleet.width == 2 * self.fleet.jobs and not self._has_room(
            vehicle, size, node, True
        ):
            return
        inward = own.table + call.column * own.places
        fixed = call.cost + (0.0 if size else own.opening_cost)
        self.fleet.work += 10 + 3 * size
        for k in range(size + 1):
            if gaps[k].free > call.close:
                break
            if gaps[k].latest < call.open + call.duration:
                continue
            there, onward = inward + gaps[k].origin, gaps[k].onward + call.exit
            price = fixed + self.fleet.leg_cost[there] + self.fleet.leg_cost[onward] - gaps[k].cost
            if not price < self.price:
                continue
            arrival = self._leave(own.kind, node, gaps[k].free + self.fleet.leg_time[there])
            arrival += self.fleet.leg_time[onward]
            if arrival <= gaps[k].latest and self._has_room(vehicle, k, node, True):
                use = self.fleet.leg_use[there] + self.fleet.leg_use[onward] + call.use
                if self._offer(vehicle, k, price, use, arrival):
                    self.first, self.earlier, self.later = k, node, -1

    def _try_reload(self, vehicle: int, node: int, reload: int) -> None:
        """Where the call's load does not fit, tries it next to a new reload."""
        size = self.fleet.size[vehicle]
        if self.fleet.calls[self.fleet.vehicles[vehicle].kind, reload].column < 0:
            return
        for k in range(size + 1 if size + 2 <= self.fleet.most_calls else 0):
            self.fleet.work += 6
            if self._has_room(vehicle, k, node, True):
                continue
            if self._has_room_after(vehicle, k, reload, node):
                self._try_both(vehicle, k, reload, node)
            if self._has_room(vehicle, k, node, False) and self._has_room_after(
                vehicle, k, reload, -1
            ):
                self._try_both(vehicle, k, node, reload)

    def _has_room_after(self, vehicle: int, gap: int, reload: int, node: int) -> bool:
        """Whether the reload makes room for the calls after this gap, and for the node, if any."""
        calls: Any = cython.address(self.fleet.calls[self.fleet.vehicles[vehicle].kind, 0])
        here: Any = cython.address(self.fleet.gaps[vehicle, gap])
        for d in range(self.fleet.dimensions):
            room = calls[reload].amount[d] if calls[reload].amount[d] > 0 else here.room[d]
            if (
                here.room[d] - here.least_room[d] + (calls[node].amount[d] if node >= 0 else 0)
                > room
            ):
                return False
        return True

    def _try_both(self, vehicle: int, gap: int, earlier: int, later: int) -> None:
        """Tries two calls in a row."""
        own: Any = cython.address(self.fleet.vehicles[vehicle])
        here: Any = cython.address(self.fleet.gaps[vehicle, gap])
        one: Any = cython.address(self.fleet.calls[own.kind, earlier])
        two: Any = cython.address(self.fleet.calls[own.kind, later])
        self.fleet.work += 10
        there = own.table + one.column * own.places + here.origin
        across, onward = own.table + two.column * own.places + one.exit, here.onward + two.exit
        price = one.cost + two.cost + (0.0 if self.fleet.size[vehicle] else own.opening_cost)
        price += self.fleet.leg_cost[there] + self.fleet.leg_cost[across]
        price += self.fleet.leg_cost[onward] - here.cost
        if not price < self.price:
            return
        arrival = self._leave(own.kind, earlier, here.free + self.fleet.leg_time[there])
        arrival = self._leave(own.kind, later, arrival + self.fleet.leg_time[across])
        arrival += self.fleet.leg_time[onward]
        use = one.use + two.use + self.fleet.leg_use[there] + self.fleet.leg_use[across]
        use += self.fleet.leg_use[onward]
        if arrival <= here.latest and self._offer(vehicle, gap, price, use, arrival):
            self.first, self.earlier, self.later = gap, earlier, later

    def _try_pair(self, vehicle: int, node: int) -> None:
        own: Any = cython.address(self.fleet.vehicles[vehicle])
        call: Any = cython.address(self.fleet.calls[own.kind, node])
        gaps: Any = cython.address(self.fleet.gaps[vehicle, 0])
        self.fleet.work += 10 + 4 * self.fleet.size[vehicle]
        for k in range(self.fleet.size[vehicle] + 1):
            if gaps[k].free > call.close:
                break
            if gaps[k].latest < call.open + call.duration:
                continue
            if self._may_follow(vehicle, k, node):
                continue
            there = own.table + call.column * own.places + gaps[k].origin
            detour = self.fleet.leg_cost[there] + self.fleet.leg_cost[gaps[k].onward + call.exit]
            second = self.fleet.calls[own.kind, node + 1].cost
            if detour - gaps[k].cost + call.cost + second >= self.price:
                continue
            free = self._leave(own.kind, node, gaps[k].free + self.fleet.leg_time[there])
            if free <= gaps[k].latest:
                self._try_second(vehicle, node, k, there, free)

    def _may_follow(self, vehicle: int, gap: int, node: int) -> bool:
        """Whether the node does as well after the call that ends this gap, at the same place."""
        if gap == self.fleet.size[vehicle]:
            return False
        calls: Any = cython.address(self.fleet.calls[self.fleet.vehicles[vehicle].kind, 0])
        gaps: Any = cython.address(self.fleet.gaps[vehicle, 0])
        other = self.fleet.nodes[vehicle, gap]
        if not calls[node].column == calls[node].exit == calls[other].column == calls[other].exit:
            return False
        unhurried = max(calls[node].open, calls[other].open) <= gaps[gap].free
        return bool(unhurried and gaps[gap + 1].free <= calls[node].close)

    def _try_second(self, vehicle: int, node: int, first: int, leg: int, free: int) -> None:
        """Walks on from the first call, reached by this leg, and tries the second in each gap."""
        own: Any = cython.address(self.fleet.vehicles[vehicle])
        one: Any = cython.address(self.fleet.calls[own.kind, node])
        call: Any = cython.address(self.fleet.calls[own.kind, node + 1])
        gaps: Any = cython.address(self.fleet.gaps[vehicle, 0])
        size = self.fleet.size[vehicle]
        inward = own.table + call.column * own.places
        fixed = (
            self.fleet.leg_cost[leg] + one.cost + call.cost + (0.0 if size else own.opening_cost)
        )
        used = self.fleet.leg_use[leg] + one.use + call.use
        origin = one.exit
        for k in range(first, size + 1):
            self.fleet.work += 8
            if free > call.close or not self._has_room(vehicle, k, node, False):
                return
            there, onward = inward + origin, gaps[k].onward + call.exit
            price = fixed + self.fleet.leg_cost[there] + self.fleet.leg_cost[onward] - gaps[k].cost
            if price < self.price:
                arrival = self._leave(own.kind, node + 1, free + self.fleet.leg_time[there])
                arrival += self.fleet.leg_time[onward]
                if arrival <= gaps[k].latest:
                    use = used + self.fleet.leg_use[there] + self.fleet.leg_use[onward]
                    if self._offer(vehicle, k, price, use, arrival):
                        self.first, self.earlier, self.later = first, node, node + 1
            leg = gaps[k].onward + origin
            arrival = free + self.fleet.leg_time[leg]
            if k == size or arrival > gaps[k].latest:
                return
            if k == first:
                fixed += self.fleet.leg_cost[leg] - gaps[k].cost
                used += (
                    self.fleet.leg_use[leg] - self.fleet.leg_use[gaps[k].onward + gaps[k].origin]
                )
            free = self._leave(own.kind, self.fleet.nodes[vehicle, k], arrival)
            origin = gaps[k + 1].origin

    def _leave(self, kind: int, node: int, arrival: int) -> int:
        """When the call ends; later than any limit if it misses its window."""
        call: Any = cython.address(self.fleet.calls[kind, node])
        start: int = max(arrival, call.open)
        if call.action >= 0:
            start = self.fleet.start(kind, node, start)
        return start + call.duration if start <= call.close else 2 * FOREVER

    def _has_room(self, vehicle: int, gap: int, node: int, lasting: bool) -> bool:
        """Whether the call's load fits in this gap, and if it is lasting in all later ones."""
        call: Any = cython.address(self.fleet.calls[self.fleet.vehicles[vehicle].kind, node])
        here: Any = cython.address(self.fleet.gaps[vehicle, gap])
        for d in range(self.fleet.dimensions):
            if call.amount[d] > (here.least_room[d] if lasting else here.room[d]):
                return False
        return True

    def _offer(self, vehicle: int, second: int, price: float, use: float, arrival: int) -> bool:
        """Whether an insertion that ends in this gap is the best so far.

        `arrival` is at the end of the gap, and `use` has yet to lose that of the gap's old leg.
        """
        gap: Any = cython.address(self.fleet.gaps[vehicle, second])
        use += self.fleet.use[vehicle] - self.fleet.leg_use[gap.onward + gap.origin]
        if use > self.fleet.vehicles[vehicle].range:
            return False
        if self.time_price:
            self.fleet.work += 6
            finish = max(arrival + gap.tail, gap.floor)
            price += self.finish_price * (finish - self.fleet.finish[vehicle])
            price += self.time_price * max(finish - self.horizon, 0)
            # Where waiting hides a delay, the shorter detour leaves more slack.
            price += self.delay_price * (
                arrival - gap.free - self.fleet.leg_time[gap.onward + gap.origin]
            )
        if price >= self.price or self.chance.uniform() < self.blink:
            return False
        self.vehicle, self.second, self.price = vehicle, second, price
        return True
