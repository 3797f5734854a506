"""Finds the cheapest place for a job in any tour. Each place is rated in constant time."""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.routes.tours.fleet import FleetTours

if not cython.compiled:
    from lpgtd.bits import INFINITY


class Placement:
    def __init__(self, fleet: FleetTours, chance: Chance) -> None:
        self.fleet, self.chance = fleet, chance
        self.time_price = self.fleet.net.time_price
        self.charges_calls = (fleet.model.calls["curve"] >= 0).any()
        self.tried = buffers.ints(fleet.count)
        self.horizon = self.searches = self.vehicle = self.first = self.second = 0
        self.earlier = self.later = -1
        self.finish_price = self.delay_price = self.blink = self.price = 0.0

    def begin(self) -> None:
        self.searches += 1
        self.price = INFINITY
        self.horizon = max(self.horizon, self.fleet.makespan() if self.time_price else 0)
        self.fleet.work += 8 * self.fleet.count

    def find(self, job: int) -> bool:
        self.begin()
        for vehicle in range(self.fleet.count):
            kind = self.fleet.vehicles[vehicle].kind
            if self.fleet.calls[kind, 2 * job].column == -1:
                continue
            if self.fleet.size[vehicle] == 0:
                if self.tried[kind] == self.searches:
                    continue
                self.tried[kind] = self.searches
            if self.fleet.calls[kind, 2 * job].column < 0:
                self._try_break(vehicle, 2 * job)
            elif self.fleet.calls[kind, 2 * job + 1].column < 0:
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
        if self.fleet.width == 2 * self.fleet.jobs and not self.has_room(vehicle, size, node, True):
            return
        inward = own.table + call.column * own.places
        fixed = call.cost + self.fleet.opening(vehicle)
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
            leave = self.fleet.leave(own.kind, node, gaps[k].free + self.fleet.leg_time[there])
            arrival = self.fleet.cross(vehicle, k, leave, onward)
            if arrival <= gaps[k].latest and self.has_room(vehicle, k, node, True):
                use = self.fleet.leg_use[there] + self.fleet.leg_use[onward] + call.use
                price += self.fleet.charge(own.kind, node, leave)
                if self._offer(vehicle, k, price, use, arrival):
                    self.first, self.earlier, self.later = k, node, -1

    def _try_break(self, vehicle: int, node: int) -> None:
        """Most gaps that it fits into cost the same, so it begins with any."""
        kind, count = self.fleet.vehicles[vehicle].kind, self.fleet.size[vehicle] + 1
        call: Any = cython.address(self.fleet.calls[kind, node])
        first = self.chance.below(count)
        self.fleet.work += 12 * count
        for step in range(count):
            k = (first + step) % count
            leg = self.fleet.gaps[vehicle, k].onward + self.fleet.gaps[vehicle, k].origin
            leave = self.fleet.leave(kind, node, self.fleet.gaps[vehicle, k].free)
            arrival = self.fleet.cross(vehicle, k, leave, leg)
            price = call.cost + self.fleet.charge(kind, node, leave)
            use = call.use + self.fleet.leg_use[leg]
            if self.has_room(vehicle, k, node, True) and self._offer(
                vehicle, k, price, use, arrival
            ):
                self.first, self.earlier, self.later = k, node, -1

    def _try_reload(self, vehicle: int, node: int, reload: int) -> None:
        """Where the call's load does not fit, tries it next to a new reload."""
        size = self.fleet.size[vehicle]
        if self.fleet.calls[self.fleet.vehicles[vehicle].kind, reload].column < 0:
            return
        for k in range(size + 1 if size + 2 <= self.fleet.most_calls else 0):
            self.fleet.work += 6
            if self.has_room(vehicle, k, node, True):
                continue
            if self._has_room_after(vehicle, k, reload, node):
                self._try_both(vehicle, k, reload, node)
            if self.has_room(vehicle, k, node, False) and self._has_room_after(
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
        price = one.cost + two.cost + self.fleet.opening(vehicle)
        price += self.fleet.leg_cost[there] + self.fleet.leg_cost[across]
        price += self.fleet.leg_cost[onward] - here.cost
        if not price < self.price:
            return
        arrival = self.fleet.leave(own.kind, earlier, here.free + self.fleet.leg_time[there])
        arrival = self.fleet.leave(own.kind, later, arrival + self.fleet.leg_time[across])
        arrival = self.fleet.cross(vehicle, gap, arrival, onward)
        use = one.use + two.use + self.fleet.leg_use[there] + self.fleet.leg_use[across]
        use += self.fleet.leg_use[onward]
        if self._offer(vehicle, gap, price, use, arrival):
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
            free = self.fleet.leave(own.kind, node, gaps[k].free + self.fleet.leg_time[there])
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
        fixed = self.fleet.leg_cost[leg] + one.cost + call.cost + self.fleet.opening(vehicle)
        used = self.fleet.leg_use[leg] + one.use + call.use
        origin, has_left = one.exit, False
        for k in range(first, size + 1):
            self.fleet.work += 8
            if free > call.close or not self.has_room(vehicle, k, node, False):
                return
            there, onward = inward + origin, gaps[k].onward + call.exit
            price = fixed + self.fleet.leg_cost[there] + self.fleet.leg_cost[onward] - gaps[k].cost
            if price < self.price:
                leave = self.fleet.leave(own.kind, node + 1, free + self.fleet.leg_time[there])
                arrival = self.fleet.cross(vehicle, k, leave, onward)
                if arrival <= gaps[k].latest:
                    use = used + self.fleet.leg_use[there] + self.fleet.leg_use[onward]
                    price += self.fleet.charge(own.kind, node + 1, leave)
                    if self._offer(vehicle, k, price, use, arrival):
                        self.first, self.earlier, self.later = first, node, node + 1
            if gaps[k].breaks:
                free = self.fleet.leave(own.kind, self.fleet.nodes[vehicle, k], free)
                continue
            leg = gaps[k].onward + origin
            arrival = free + self.fleet.leg_time[leg]
            if k == size or arrival > gaps[k].latest:
                return
            if not has_left:
                has_left = True
                fixed += self.fleet.leg_cost[leg] - gaps[k].cost
                used += (
                    self.fleet.leg_use[leg] - self.fleet.leg_use[gaps[k].onward + gaps[k].origin]
                )
            free = self.fleet.leave(own.kind, self.fleet.nodes[vehicle, k], arrival)
            origin = gaps[k + 1].origin

    def has_room(self, vehicle: int, gap: int, node: int, lasting: bool) -> bool:
        """Whether the call's load fits in this gap, and if it is lasting in all later ones."""
        call: Any = cython.address(self.fleet.calls[self.fleet.vehicles[vehicle].kind, node])
        here: Any = cython.address(self.fleet.gaps[vehicle, gap])
        for d in range(self.fleet.dimensions):
            if call.amount[d] > (here.least_room[d] if lasting else here.room[d]):
                return False
        return True

    def _offer(self, vehicle: int, second: int, price: float, use: float, arrival: int) -> bool:
        """Whether an insertion that ends in this gap is the best so far."""
        price += self.surcharge(vehicle, second, use, arrival)
        if price >= self.price or self.blinks():
            return False
        self.vehicle, self.second, self.price = vehicle, second, price
        return True

    def blinks(self) -> bool:
        return self.chance.uniform() < self.blink

    def surcharge(self, vehicle: int, gap: int, use: float, arrival: int) -> float:
        """What it costs to reach the gap's end only then; infinite if that breaks a limit.

        `use` has yet to lose that of the gap's old leg.
        """
        here: Any = cython.address(self.fleet.gaps[vehicle, gap])
        use += self.fleet.use[vehicle] - self.fleet.leg_use[here.onward + here.origin]
        if arrival > here.latest or use > self.fleet.vehicles[vehicle].range:
            return INFINITY
        finish = max(arrival + here.tail, here.floor)
        price = 0.0
        if self.fleet.charges.exist:
            self.fleet.work += 10
            route = self.fleet.vehicles[vehicle].route
            price += self.fleet.charges.closing(route, max(finish, self.fleet.finish[vehicle]))
            price += self._knock_on(vehicle, gap, arrival) - self.fleet.closing[vehicle]
        if self.time_price:
            self.fleet.work += 6
            price += self.finish_price * (finish - self.fleet.finish[vehicle])
            price += self.time_price * max(finish - self.horizon, 0)
            # Where waiting hides a delay, the shorter detour leaves more slack.
            detour = arrival - here.free - self.fleet.leg_time[here.onward + here.origin]
            price += self.delay_price * detour
        return price

    def _knock_on(self, vehicle: int, gap: int, arrival: int) -> float:
        """What the later calls of the tour pay for the delay."""
        gaps: Any = cython.address(self.fleet.gaps[vehicle, 0])
        kind = self.fleet.vehicles[vehicle].kind
        price = 0.0
        k = gap + gaps[gap].breaks
        while self.charges_calls and k < self.fleet.size[vehicle] and arrival > gaps[k].start:
            self.fleet.work += 20
            node = self.fleet.nodes[vehicle, k]
            leave = self.fleet.leave(kind, node, arrival)
            k += 1
            price += self.fleet.charge(kind, node, leave)
            price -= self.fleet.charge(kind, node, gaps[k].free)
            arrival = self.fleet.cross(vehicle, k, leave, gaps[k].onward + gaps[k].origin)
            k += gaps[k].breaks
        return price
