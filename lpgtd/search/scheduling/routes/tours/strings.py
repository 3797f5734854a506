"""Removes strings of calls from the tours near one job (Christiaens and Vanden Berghe 2020)."""

from typing import Any

import cython

from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.routes.pool import Pool
from lpgtd.search.scheduling.routes.tours.fleet import FleetTours

if not cython.compiled:
    from lpgtd.bits import whole

MEAN_REMOVED = 11.0  # calls
LONGEST_STRING = 12.0
NEAR = 12  # how many of the seed's neighbours are retried if they are absent
SPLIT_SHARE = 0.5  # of the strings: those that spare some calls in their middle
SPLIT_END = 0.1  # the chance that the spared part grows no further
CRITICAL_SHARE = 0.2  # of the seeds: those in the tour that ends last, if time has a price


class Strings:
    def __init__(self, fleet: FleetTours, pool: Pool, chance: Chance) -> None:
        self.fleet, self.pool, self.chance = fleet, pool, chance
        self.neighbours: Any = fleet.model.neighbours

    def remove(self) -> bool:
        """False if what is left of a tour breaks a limit."""
        calls = used = 0
        for vehicle in range(self.fleet.count):
            calls += self.fleet.size[vehicle]
            used += self.fleet.size[vehicle] > 0
        if used == 0:
            return True
        longest = min(LONGEST_STRING, calls / (used + 0.0))
        strings = whole(1 + self.chance.uniform() * (4 * MEAN_REMOVED / (1 + longest) - 1))
        seed = self._seed()
        sound = True
        for k in range(min(NEAR, self.neighbours.shape[1]) if self.pool.absent_count else 0):
            self.pool.retry(self.neighbours[seed, k])
        for k in range(self.neighbours.shape[1]):
            job = self.neighbours[seed, k]
            vehicle = self.fleet.vehicle_of[job]
            # With few tours, one of them may lose several strings.
            if self.pool.is_out[job] or (self.fleet.saved_size[vehicle] >= 0 and used > strings):
                continue
            self._cut(vehicle, job, longest)
            self._close_up(vehicle)
            strings -= 1
            used -= 1
            if strings <= 0:
                break
        self._release_partners()
        for k in range(self.fleet.touched_count):
            sound = self._tidy(self.fleet.touched[k]) and sound
        return sound

    def _release_partners(self) -> None:
        for k in range(self.pool.taken if self.fleet.meetings.count else 0):
            node = 2 * self.pool.queue[k]
            if self.fleet.meets(node):
                self._close_up(self.fleet.meetings.host[node])
                self._close_up(self.fleet.meetings.host[node + 1])
        self.fleet.loosen()

    def _tidy(self, vehicle: int) -> bool:
        """Drops the reloads that have become needless."""
        while self.fleet.refresh(vehicle):
            position = self.fleet.needless_reload(vehicle)
            if position < 0:
                return True
            self.fleet.remove(vehicle, position)
        return False

    def _job(self, vehicle: int, position: int) -> int:
        """-1 for a reload."""
        job: int = self.fleet.nodes[vehicle, position] >> 1
        return job if job < self.fleet.jobs else -1

    def _cut_job(self, vehicle: int, position: int) -> int:
        """Also -1 for a pick-up at the vehicle's base, where neighbours have nothing in common."""
        job = self._job(vehicle, position)
        own: Any = cython.address(self.fleet.vehicles[vehicle])
        if job < 0 or self.fleet.nodes[vehicle, position] & 1:
            return job
        paired = self.fleet.calls[own.kind, 2 * job + 1].column >= 0
        paired = paired and not self.fleet.meets(2 * job)
        return -1 if paired and self.fleet.calls[own.kind, 2 * job].exit == own.base else job

    def _seed(self) -> int:
        job: int = self.pool.draw_absent()
        if job >= 0:
            return job
        if self.fleet.net.time_price and self.chance.uniform() < CRITICAL_SHARE:
            makespan = self.fleet.makespan()
            for vehicle in range(self.fleet.count):
                if self.fleet.finish[vehicle] == makespan and self.fleet.size[vehicle]:
                    job = self._job(vehicle, self.chance.below(self.fleet.size[vehicle]))
        return job if job >= 0 else self.chance.below(self.fleet.jobs)

    def _cut(self, vehicle: int, job: int, longest: float) -> None:
        """Takes the jobs of a string that holds one of this job's calls."""
        size = self.fleet.size[vehicle]
        position = -1
        for k in range(size):
            if self._cut_job(vehicle, k) == job and (position < 0 or self.chance.below(2)):
                position = k
        length = min(whole(1 + self.chance.uniform() * min(size + 0.0, longest)), size)
        spared = 0
        if 1 < length < size and self.chance.uniform() < SPLIT_SHARE:
            spared = 1
            while length + spared < size and self.chance.uniform() > SPLIT_END:
                spared += 1
        low = max(position - length - spared + 1, 0)
        first = low + self.chance.below(min(position, size - length - spared) - low + 1)
        split = first + 1 + self.chance.below(length - 1) if spared else first
        for k in range(first, first + length + spared):
            if not split <= k < split + spared and self._cut_job(vehicle, k) >= 0:
                self.pool.take(self._job(vehicle, k))

    def _close_up(self, vehicle: int) -> None:
        self.fleet.touch(vehicle)
        self.fleet.work += 100 + 5 * self.fleet.size[vehicle]
        kept = 0
        for k in range(self.fleet.size[vehicle]):
            job = self._job(vehicle, k)
            if job < 0 or not self.pool.is_out[job]:
                self.fleet.nodes[vehicle, kept] = self.fleet.nodes[vehicle, k]
                kept += 1
        self.fleet.size[vehicle] = kept
