"""Where each try of a local search begins: at first at random, then between two good schedules."""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.sequencing.improver import Improver
from lpgtd.search.scheduling.sequencing.population import ElitePool
from lpgtd.search.scheduling.sequencing.timetable import ActivityTimes

if not cython.compiled:
    from lpgtd.bits import FOREVER, log

STALE_GENERATIONS = 15  # without a better member; then a population twice as large begins
MUTATIONS = 50.0  # of an offspring, per unit of noise


class Evolution:
    """A small population converges first, so that good schedules come early."""

    def __init__(
        self,
        improver: Improver,
        record: ActivityTimes,
        blends: bool,
        members: int,
        most_members: int,
    ) -> None:
        """With `blends`, an offspring lies between its parents; otherwise it has a part of each."""
        self.activities = improver.activities
        self.chance = improver.chance
        self.improver = improver
        self.population = ElitePool(self.activities, members, most_members)
        self.founders = ElitePool(self.activities, 0, 0)
        self.blends = blends
        self.record = record
        self.leader = ActivityTimes(self.activities.size)
        self.running = False
        self.source = record
        self.resumes = True
        self.tries = self.stale = 0
        self.urgency = buffers.floats(self.activities.size)
        self._find_urgency(buffers.ints(self.activities.size))

    def descend_from(self, founders: Any) -> None:
        """Makes populations begin with offspring of these Founders, and not at random."""
        self.founders = ElitePool(self.activities, len(founders), len(founders))
        schedule = cython.declare(ActivityTimes, ActivityTimes(self.activities.size))
        for start, mode, cost in founders:
            schedule.fill(start, mode, 0, start.max(), cost)
            self.founders.offer(schedule)

    def go_on_from(self, schedule: ActivityTimes) -> None:
        """Ends the try under way, and begins the next with this schedule's order and modes."""
        if self.running:
            self._end_try()
        self.source = schedule
        self.resumes = True

    def run(self, work: int) -> bool:
        """Searches for about this much work. True if it has beaten the record."""
        amount = cython.declare(cython.longlong, work)
        with cython.nogil:
            found = self._run(amount)
        return found

    def _run(self, work: int) -> bool:
        limit = self.activities.work + work
        found = False
        while self.activities.work < limit:
            if not self.running:
                self._begin_try()
            elif not self.improver.step():
                self._end_try()
            if self.record.is_beaten_by(self.improver.best.lateness, self.improver.best.cost):
                self.record.copy(self.improver.best)
                found = True
        return found

    def _end_try(self) -> None:
        self.running = False
        self.stale += 1
        if self.leader.is_beaten_by(self.improver.best.lateness, self.improver.best.cost):
            self.leader.copy(self.improver.best)
            self.stale = 0
        self.population.offer(self.improver.best)
        if self.stale > STALE_GENERATIONS * self.population.wanted:
            self.population.wanted = min(2 * self.population.wanted, self.population.most)
            self.population.size = self.stale = 0
            self.leader.clear()

    def _begin_try(self) -> None:
        self.activities.work += 300 + 10 * self.activities.size
        if self.resumes:
            for activity in range(self.activities.size if self.source.lateness < FOREVER else 0):
                self.improver.key[activity] = self.source.start[activity]
                self.activities.choose(activity, self.source.mode[activity])
        elif self.population.size == self.population.wanted:
            self._breed(self.population)
        elif self.founders.size > 1:
            self._breed(self.founders)
        else:
            self._scatter()
        self.resumes = False
        self.running = True
        self.tries += 1
        self.improver.begin()

    def _breed(self, parents: ElitePool) -> None:
        first = self._parent(parents)
        second = (first + 1 + self.chance.below(parents.size - 1)) % parents.size
        for activity in range(self.activities.size):
            self.activities.choose(activity, parents.mode[first, activity])
        if self.blends:
            self._blend(parents, first, second)
        else:
            self._splice(parents, first, second)
        self._mutate()

    def _scatter(self) -> None:
        """The most urgent first, with more or less chance. The first such try has none."""
        spread = self.length * self.chance.log_uniform(0.02, 0.5) if self.tries > 1 else 0.0
        for activity in range(self.activities.size):
            self.improver.key[activity] = self.urgency[activity] + spread * self.chance.uniform()
            if self.activities.flexible:
                self.improver.undecided[activity] = True
                if self.blends and self.chance.uniform() < 0.1:
                    self._take_mode(activity, self._any_mode(activity))

    def _parent(self, parents: ElitePool) -> int:
        first = self.chance.below(parents.size)
        second = self.chance.below(parents.size)
        return first if parents.is_better(first, second) else second

    def _blend(self, parents: ElitePool, first: int, second: int) -> None:
        """A point on the way from one parent to the other, as in path relinking."""
        share = 0.3 + 0.3 * self.chance.uniform()
        for activity in range(self.activities.size):
            start = parents.start[first, activity]
            self.improver.key[activity] = start + share * (parents.start[second, activity] - start)
            if self.chance.uniform() < share:
                self._take_mode(activity, parents.mode[second, activity])

    def _splice(self, parents: ElitePool, first: int, second: int) -> None:
        """The first parent, with one stretch of its time ordered as the second has it."""
        makespan = 1.0 + max(parents.makespan[first], parents.makespan[second])
        length = makespan * (0.25 + 0.5 * self.chance.uniform())
        begin = (makespan + 0.5 * length) * self.chance.uniform() - 0.75 * length
        for activity in range(self.activities.size):
            key = parents.start[first, activity] + self.chance.uniform()
            if key < begin:
                key -= makespan
            elif key > begin + length:
                key += makespan
            else:
                key += parents.start[second, activity] - parents.start[first, activity]
                self._take_mode(activity, parents.mode[second, activity])
            self.improver.key[activity] = key

    def _mutate(self) -> None:
        """Shifts a few activities by some spans, or changes their modes."""
        left = -MUTATIONS * self.improver.noise * log(self.chance.uniform())
        while left > 0.5:
            left -= 1
            activity = self.chance.below(self.activities.size)
            if self.activities.flexible and self.chance.below(2) == 0:
                self._take_mode(activity, self._any_mode(activity))
                continue
            distance = self.population.unit * self.chance.log_uniform(1, 12)
            self.improver.key[activity] += distance if self.chance.below(2) == 0 else -distance
            self.improver.undecided[activity] = self.activities.flexible

    def _take_mode(self, activity: int, mode: int) -> None:
        if mode != self.activities.mode[activity] and self.activities.affords(activity, mode):
            self.activities.choose(activity, mode)

    def _any_mode(self, activity: int) -> int:
        first: int = self.activities.mode_start[activity]
        return first + self.chance.below(self.activities.mode_start[activity + 1] - first)

    def _find_urgency(self, order: Any) -> None:
        """A deadline counts from the end of the plan that the search began with."""
        horizon = 0.0
        for activity in range(self.activities.size):
            horizon = max(horizon, self.improver.key[activity])
        self.activities.linearize(self.improver.key, order, True)
        self.length = 0.0
        for place in range(self.activities.size):
            activity = order[place]
            mode = self.activities.mode[activity]
            latest = self.activities.last_start(mode, FOREVER >> 1) - horizon
            latest = min(latest, -self.activities.span[mode])
            for k in range(
                self.activities.after_start[activity], self.activities.after_start[activity + 1]
            ):
                latest = min(
                    latest, self.urgency[self.activities.after[k]] - self.activities.after_lag[k]
                )
            self.urgency[activity] = latest
            self.length = max(self.length, -latest)
