"""Takes related jobs out of an itinerary: strings of stops near one seed, in space or in time."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.routes.chains.itinerary import Itinerary
from lpgtd.search.scheduling.routes.network import RouteNetwork
from lpgtd.search.scheduling.routes.pool import Pool

if not cython.compiled:
    from lpgtd.bits import INFINITY, whole

MOST_JOBS = 12
LONGEST_STRING = 6
CRITICAL_SHARE = 0.3  # of the seeds: those on the route that ends last
RANDOM_SHARE = 0.15  # of the ruins: those that choose jobs at random
TIME_SHARE = 0.3  # those that choose by time
REFILL_SHARE = 0.5  # those that take the refills off the routes that they touch


class Ruin:
    def __init__(self, net: RouteNetwork, pool: Pool, chance: Chance, capacity: int) -> None:
        self.net, self.pool, self.chance = net, pool, chance
        self.distance = buffers.floats(capacity)
        self.touched = buffers.flags(net.routes + 1)

    def remove_jobs(self, plan: Itinerary, critical_route: int) -> None:
        if plan.size == 0:
            return
        absent = self.pool.draw_absent()
        if absent >= 0:
            first = self.net.out_start[self.net.task.facts + absent]
            count = self.net.out_start[self.net.task.facts + absent + 1] - first
            stop = self.net.out[first + self.chance.below(count)]
            self._measure(plan, stop, plan.time[self.chance.below(plan.size)])
        else:
            seed = self._seed(plan, critical_route)
            self._measure(plan, plan.stop[seed], plan.time[seed])
            self.distance[seed] = -1.0
        share = self.chance.uniform()
        count = 1 + whole(share * share * min(MOST_JOBS, self.net.jobs) + self.chance.uniform())
        longest = 1 + self.chance.below(LONGEST_STRING)
        while self.pool.taken < count:
            entry = self._nearest(plan)
            if entry < 0:
                break
            self._take_string(plan, entry, min(longest, count - self.pool.taken))
        self.drop(plan, self.chance.uniform() < REFILL_SHARE)

    def _seed(self, plan: Itinerary, critical_route: int) -> int:
        entry = self.chance.below(plan.size)
        if critical_route >= 0 and self.chance.uniform() < CRITICAL_SHARE:
            for _ in range(plan.size):
                if self.net.route[plan.stop[entry]] == critical_route:
                    break
                entry = self.chance.below(plan.size)
        return entry

    def _measure(self, plan: Itinerary, stop: int, time: int) -> None:
        kind = self.chance.uniform()
        for entry in range(plan.size):
            distance = self.chance.uniform()
            if kind > RANDOM_SHARE + TIME_SHARE and self.net.entry[stop] >= 0:
                distance += (1 + distance) * 10 * self._distance(stop, plan.stop[entry])
            elif kind > RANDOM_SHARE:
                distance += (0.5 + distance) * abs(plan.time[entry] - time + 0.0)
            self.distance[entry] = distance

    def _distance(self, stop: int, other: int) -> float:
        """In typical moves: from the stop to where its vehicle would meet the other's job."""
        route, place, job = self.net.route[stop], self.net.exit[stop], self.net.job[other]
        price = 100 * self.net.unit
        for end in range(2 if job >= 0 else 0):
            anchor = self.net.anchor[job, route, end]
            if self.net.route[other] == route:
                anchor = self.net.entry[other]
            if anchor >= 0:
                price = min(price, self.net.leg_price(self.net.leg(route, 0, place, anchor)))
        return price / self.net.unit

    def _nearest(self, plan: Itinerary) -> int:
        """The nearest entry whose job is still in, or -1."""
        chosen = -1
        least = INFINITY
        for entry in range(plan.size):
            job = self.net.job[plan.stop[entry]]
            if self.distance[entry] < least and job >= 0 and not self.pool.is_out[job]:
                chosen, least = entry, self.distance[entry]
        return chosen

    def _take_string(self, plan: Itinerary, entry: int, length: int) -> None:
        """Takes the jobs of this entry and of the next ones on its route, one way or the other."""
        route = self.net.route[plan.stop[entry]]
        step = 2 * self.chance.below(2) - 1
        while length > 0 and 0 <= entry < plan.size:
            job = self.net.job[plan.stop[entry]]
            if self.net.route[plan.stop[entry]] == route and job >= 0:
                self.pool.take(job)
                length -= 1
            entry += step

    def restyle(self, plan: Itinerary) -> None:
        """Gives some of one route's entries the other pace, or other choices of set-up steps."""
        style = self.chance.below(1 << 20) << 1 if self.chance.below(3) else 0
        mask = 1 if self.net.has_paces and self.chance.below(3) else -2
        if plan.size == 0 or self.chance.below(plan.size + 2) < 2:
            plan.closing_style = (plan.closing_style ^ 1) if mask == 1 else style
            return
        first = self.chance.below(plan.size)
        route = self.net.route[plan.stop[first]]
        style |= 1 - (plan.style[first] & 1)
        length = 1 + self.chance.below(3)
        if self.chance.below(3) == 0:
            first, length = 0, plan.size
        for entry in range(first, plan.size):
            if length > 0 and self.net.route[plan.stop[entry]] == route:
                plan.style[entry] = (plan.style[entry] & ~mask) | (style & mask)
                length -= 1
        self.touched[route + 1] = True
        self.drop(plan, self.chance.uniform() < REFILL_SHARE)

    def touch(self, plan: Itinerary, job: int) -> None:
        for entry in range(plan.size):
            if self.net.job[plan.stop[entry]] == job:
                self.touched[self.net.route[plan.stop[entry]] + 1] = True

    def drop(self, plan: Itinerary, refills: bool) -> None:
        """Removes the entries of the jobs that are out, and perhaps their routes' refills."""
        for entry in range(plan.size):
            job = self.net.job[plan.stop[entry]]
            if job >= 0 and self.pool.is_out[job]:
                self.touched[self.net.route[plan.stop[entry]] + 1] = True
        kept = 0
        for entry in range(plan.size):
            job, route = self.net.job[plan.stop[entry]], self.net.route[plan.stop[entry]]
            if job >= 0 and self.pool.is_out[job]:
                continue
            if job < 0 and refills and (route < 0 or self.touched[route + 1]):
                continue
            plan.put(kept, plan, entry)
            kept += 1
        plan.size = kept
        for route in range(self.net.routes + 1):
            self.touched[route] = False
