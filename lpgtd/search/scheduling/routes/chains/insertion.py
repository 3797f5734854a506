"""Finds the best chain of stops for one job, and a gap for each, on any routes.

Chains grow a stop at a time through the job's graph. Each stop in each gap is rated in constant
time from the Visits. Set-ups and refills enter by what they have cost so far, so ratings are exact
only where there are none; decoding has the last word.
"""

from typing import Any

import cython

from lpgtd.search.core.chance import Chance
from lpgtd.search.core.windows import TimeWindows
from lpgtd.search.scheduling.routes.chains.labels import Labels
from lpgtd.search.scheduling.routes.chains.visits import Visits

if not cython.compiled:
    from lpgtd.bits import FOREVER, INFINITY, TOLERANCE, isfinite, mix, whole

# About how many stops are tried from one node: of those that lead straight on, and of the others.
NEEDED_TRANSFERS = 12
SPARE_TRANSFERS = 4


class Insertion:
    def __init__(self, visits: Visits, chance: Chance) -> None:
        self.visits, self.chance = visits, chance
        self.task, self.net, self.graph = self.visits.task, self.visits.net, self.visits.graph
        self.transitions = self.visits.decoder.transitions
        self.windows = TimeWindows(self.task)
        self.labels = Labels(self.task.facts + self.net.jobs)
        self.horizon = self.spare_hops = self.most_hops = 0
        self.busy_price = self.blink = self.noise = self.setup_cost = self.setup_time = 0.0
        self.barred_route = -1
        self.salt = self.there = self.onward = 0

    def find(self, job: int) -> int:
        """The label of the best chain, or -1."""
        self.labels.clear(self.task.facts + job)
        self.most_hops = self.net.hops[self.task.facts + job] + self.spare_hops
        self.salt = self.chance.draw()
        self._expand(0, 0)
        depth = 1
        while self.labels.layer < self.labels.size:
            first, end = self.labels.layer, self.labels.size
            self.labels.layer = end
            for label in range(first, end):
                if self.labels.items[label].rating < self.labels.bound:
                    self._expand(label, depth)
            depth += 1
        return self.labels.best

    def first_route(self, label: int) -> int:
        while self.labels.items[label].parent > 0:
            label = self.labels.items[label].parent
        route: int = self.labels.items[label].route
        return route

    def _expand(self, label: int, depth: int) -> None:
        node = self.labels.items[label].node
        hops = -1
        share = 1.0
        for k in range(self.net.out_start[node], self.net.out_start[node + 1]):
            stop = self.net.out[k]
            if self.net.hops[self.net.product[stop]] != hops:
                hops = self.net.hops[self.net.product[stop]]
                if depth + 1 + hops > self.most_hops:
                    break
                if depth > 0 and hops > 0:
                    most = NEEDED_TRANSFERS if hops < self.net.hops[node] else SPARE_TRANSFERS
                    share = self._share(node, hops, most)
            route = self.net.route[stop]
            if share < 1 and self._draw(stop) > share:
                continue
            if route >= 0 and route == self.labels.items[label].route:
                self._try_onward(label, stop)
            elif route < 0 or not self._has_left(label, route):
                self._try_route(label, stop)

    def _draw(self, stop: int) -> float:
        """A number between 0 and 1 that is the same for all stops into one node, in one search."""
        return (mix(self.salt + self.net.product[stop]) >> 44) / 1048576.0

    def _share(self, node: int, hops: int, most: int) -> float:
        count = 0
        for k in range(self.net.out_start[node], self.net.out_start[node + 1]):
            count += self.net.hops[self.net.product[self.net.out[k]]] == hops
        self.graph.work += 4 * (self.net.out_start[node + 1] - self.net.out_start[node])
        return most / (count + 0.0)

    def _has_left(self, label: int, route: int) -> bool:
        """Whether the chain has been on this route, or may not begin on it."""
        if label == 0:
            return route == self.barred_route
        while label > 0:
            if self.labels.items[label].route == route:
                return True
            label = self.labels.items[label].parent
        return False

    def _try_route(self, label: int, stop: int) -> None:
        """Tries all gaps of a route that is new to the chain."""
        route = self.net.route[stop] if self.net.route[stop] >= 0 else self.net.routes
        ready = max(self.labels.items[label].end, self.net.first_start[stop])
        for gap in range(self.visits.first[route], self.visits.first[route + 1]):
            if min(self.visits.free[gap], self.visits.since[gap]) > self.net.last_start[stop]:
                break
            if ready <= self.visits.latest[gap]:
                self._rate(label, stop, gap, 0)

    def _try_onward(self, label: int, stop: int) -> None:
        """Tries the gaps from that of the chain's last stop on, while its load fits."""
        first = self.labels.items[label].gap
        delay = self.labels.items[label].delay
        self._rate(label, stop, first, delay)
        for gap in range(first + 1, self.visits.first[self.net.route[stop] + 1]):
            if self._blocks(label, gap - 1) or not self._keeps_room(label, self.visits.row[gap]):
                break
            self._rate(label, stop, gap, delay)
            delay = max(delay - self.visits.wait[gap], 0)

    def _blocks(self, label: int, visit: int) -> bool:
        """Whether the chain keeps an atom that the visit cannot do without, as in a stack."""
        boarding = self.labels.items[label].boarding
        other = self.net.stop_of[self.visits.operator[visit]]
        if other < 0 or self.net.first_context[other] + 1 < self.net.first_context[other + 1]:
            return False
        context = self.net.first_context[other]
        for taken in range(self.net.taken_start[boarding], self.net.taken_start[boarding + 1]):
            self.graph.work += 8
            for k in range(self.net.context_start[context], self.net.context_start[context + 1]):
                if self.net.context[k] == self.net.taken[taken]:
                    return True
        return False

    def _keeps_room(self, label: int, row: int) -> bool:
        """Whether what the chain has taken on its route is also to be had in this state."""
        stop, boarding = self.labels.items[label].stop, self.labels.items[label].boarding
        if self.net.holds[stop] and not self.fits(stop, row):
            return False
        if boarding == stop or not self.net.holds[boarding]:
            return True
        return self._context_fits(self.net.first_context[boarding], row, self.task.first_comparison)

    def _rate(self, label: int, stop: int, gap: int, delay: int) -> None:
        """Extends the chain by the stop in this gap, which the chain has delayed so much."""
        self.graph.work += 25
        self.made: Any = self.labels.items[label]
        route = self.net.route[stop]
        stays = route >= 0 and self.made.route == route
        if not (stays and self.made.gap == gap):
            self.made.place = self.visits.origin[gap]
            self.made.free = self.visits.free[gap] + delay
            self.made.since = self.visits.since[gap] + delay
            delay = max(delay - self.visits.wait[gap], 0)
        if not (self._travel(stop, gap) and self._is_allowed(label, stop, gap)):
            return
        if self.there != 0 and self.visits.first[route] + 1 == self.visits.first[route + 1]:
            self.setup_cost += self.transitions.opening_cost[route]
            self.setup_time += self.transitions.opening_time[route]
        if self._schedule(stop, gap, delay):
            self.made.boarding = self.made.boarding if stays else stop
            self.made.parent, self.made.stop = label, stop
            self.made.route, self.made.gap = route, gap
            self._keep(self.net.product[stop])

    def _travel(self, stop: int, gap: int) -> bool:
        """Adds the stop and its detour to the price. False if that is too dear or too far."""
        route, pace = self.net.route[stop], self.visits.style[gap] & 1
        direct = self.net.leg(route, pace, self.made.place, self.visits.column[gap])
        there = self.there = self.net.leg(route, pace, self.made.place, self.net.column[stop])
        if self.net.exit[stop] >= 0:
            self.made.place = self.net.exit[stop]
        onward = self.onward = self.net.leg(route, pace, self.made.place, self.visits.column[gap])
        cost = self.net.leg_cost[there] + self.net.leg_cost[onward] - self.net.leg_cost[direct]
        time = self.net.leg_time[there] + self.net.leg_time[onward] - self.net.leg_time[direct]
        self.made.price += cost + self.net.cost[stop] + 0.5 * self.busy_price * time
        if not (isfinite(self.made.price) and self.made.price < self.labels.bound):
            return False
        use = self.net.leg_use[there] + self.net.leg_use[onward] - self.net.leg_use[direct]
        return bool(use <= 0 or use <= self._range(route))

    def _schedule(self, stop: int, gap: int, delay: int) -> bool:
        """Gives the stop its times, and adds what they cost. False if it misses a window."""
        made: Any = cython.address(self.made)
        ready = made.free + self.net.leg_time[self.there] + whole(self.setup_time)
        beside = self.there == 0 and (made.since < FOREVER or not self.net.serial[stop])
        if beside:
            ready = min(ready, made.since)
        made.start = self._first_start(stop, max(ready, made.end))
        if made.start > self.net.last_start[stop]:
            return False
        made.end = made.start + self.net.duration[stop] + self.visits.epsilon
        made.free = max(made.free, made.end - self.visits.epsilon * (not self.net.serial[stop]))
        made.since = FOREVER if self.net.serial[stop] else made.start
        arrival = made.free + self.net.leg_time[self.onward]
        if self.onward == 0 and self._may_overlap(stop, gap):
            arrival, beside = made.start, True
        made.delay = max(arrival - self.visits.start[gap], delay)
        busy = made.delay - delay + (0 if beside else self.net.duration[stop])
        made.price += self.setup_cost + 0.5 * self.busy_price * (busy + self.setup_time)
        made.peak = max(made.peak, made.end, arrival + self.visits.tail[gap])
        return bool(arrival <= self.visits.latest[gap])

    def _keep(self, node: int) -> None:
        self.made.node = node
        self.made.price += self.noise * self.chance.uniform()
        overrun = max(self.made.peak - self.horizon, 0)
        self.made.rating = self.made.price + self.net.time_price * overrun
        if self.made.rating >= self.labels.bound or self.chance.uniform() < self.blink:
            return
        if self.net.hops[node] == 0:
            self.labels.complete(self.made)
        else:
            self.labels.add(self.made)

    def _range(self, route: int) -> float:
        """The fuel that the vehicle has left in the end; infinite if it can get more."""
        if self.net.refillable[route]:
            return INFINITY
        level = self.graph.states.values[self.graph.size, self.net.fuel[route]]
        left: float = self.net.fuel_sign[route] * level - self.net.fuel_floor[route] + TOLERANCE
        return left

    def _may_overlap(self, stop: int, visit: int) -> bool:
        both = self.net.serial[stop] & self.visits.serial[visit]
        return bool(self.visits.operator[visit] >= 0 and not both)

    def _first_start(self, stop: int, ready: int) -> int:
        ready = max(ready, self.net.first_start[stop])
        if self.net.gapless[stop]:
            return ready
        action = self.task.owner[self.net.operator[stop]]
        start = self.windows.first_start(action, ready, self.net.duration[stop])
        return start if start < FOREVER else 2 * FOREVER

    def _is_allowed(self, label: int, stop: int, gap: int) -> bool:
        """Whether the stop fits the gap, and the route's end too if it keeps what it takes."""
        route = self.net.route[stop]
        if route >= 0 and self.labels.items[label].route == route:
            return self._follows(label, stop, self.visits.row[gap])
        keeps = self.net.holds[stop] and self.net.carrier[self.net.product[stop]] != route
        end = self.visits.first[route + 1] - 1
        if route >= 0 and keeps and not self.fits(stop, self.visits.row[end]):
            return False
        return self.fits(stop, self.visits.row[gap])

    def _follows(self, label: int, stop: int, row: int) -> bool:
        """Like `fits`, but for what the chain's stops on this route have changed in that state."""
        if self.fits(stop, row):
            return True
        boarding = self.labels.items[label].boarding
        return bool(self.net.holds[boarding] and self.net.depends_on_load[stop])

    def fits(self, stop: int, row: int) -> bool:
        """Whether some variant lacks only what can be set up in this state."""
        for context in range(self.net.first_context[stop], self.net.first_context[stop + 1]):
            if self._context_fits(context, row, 0):
                return True
        self.setup_cost = self.setup_time = 0.0
        return False

    def _context_fits(self, context: int, row: int, first_fact: int) -> bool:
        self.setup_cost = self.setup_time = 0.0
        for k in range(self.net.context_start[context], self.net.context_start[context + 1]):
            fact = self.net.context[k]
            self.graph.work += 6
            if fact >= first_fact and not self.graph.states.holds(row, fact):
                if not self.net.mendable[fact]:
                    return False
                self.setup_cost += self.transitions.setup_cost[fact]
                self.setup_time += self.transitions.setup_time[fact]
        return True
