"""Moves a whole job to another time, or exchanges the times of two."""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.neighbourhoods.move import Move
from lpgtd.search.scheduling.neighbourhoods.picture import Picture

if not cython.compiled:
    from lpgtd.bits import whole

SWAPS = 0.4  # the share of the shifts that exchange two jobs
EARLIER = 0.5  # of its lateness: how much further a rescued job may go
GIVES_WAY = 0.6  # the chance that an earlier job is given up for it


def sort_by(solution: ActivityList, key: Any) -> None:
    """Sorts the leaders stably, by insertion: a list is nearly in the order of its times."""
    for position in range(1, solution.plant.size):
        leader = solution.order[position]
        place = position
        while place > 0 and key[solution.order[place - 1]] > key[leader]:
            solution.order[place] = solution.order[place - 1]
            place -= 1
        solution.order[place] = leader


class JobShift(Move):
    def __init__(self, name: str, picture: Picture) -> None:
        super().__init__(name, picture)
        self.key = buffers.ticks(self.plant.activities)

    def apply(self, solution: ActivityList, limit: float) -> bool:
        self._read_starts()
        job, other = self.chance.below(self.plant.jobs), self.chance.below(self.plant.jobs)
        if job != other and self.chance.uniform() < SWAPS:
            ticks = self._begin(other) - self._begin(job)
            self._shift(other, -ticks)
            self._release(solution, other)
        else:
            least = 0.3 * self.plant.unit / self.plant.time_price
            most = max(self.picture.steps[self.picture.size].makespan, 2 * least)
            ticks = whole(self.chance.log_uniform(least, most)) * (2 * self.chance.below(2) - 1)
        self._shift(job, ticks)
        self._release(solution, job)
        self._sort(solution)
        return True

    def _read_starts(self) -> None:
        for activity in range(self.plant.activities):
            self.key[activity] = self.picture.start(activity)

    def _sort(self, solution: ActivityList) -> None:
        sort_by(solution, self.key)
        self.picture.decoder.table.work += 12 * self.plant.size

    def _release(self, solution: ActivityList, job: int) -> None:
        for k in range(self.plant.member_start[job], self.plant.member_start[job + 1]):
            solution.release(self.plant.member[k])

    def _shift(self, job: int, ticks: int) -> None:
        for k in range(self.plant.member_start[job], self.plant.member_start[job + 1]):
            self.key[self.plant.member[k]] += ticks

    def _begin(self, job: int) -> int:
        return self.picture.start(self.plant.member[self.plant.member_start[job]])


class Rescue(JobShift):
    """Moves a job that pays for being late to an earlier time, and binds it to cheaper modes.

    It may then miss their windows, which other moves can mend bit by bit. Another job may give way.
    """

    def apply(self, solution: ActivityList, limit: float) -> bool:
        if self.picture.costly_count == 0:
            return False
        step = self.picture.costly[self.chance.below(self.picture.costly_count)]
        leader = self.picture.leader[step]
        mode, job = solution.mode[leader], self.plant.job[leader]
        choice = self._cheaper_choice(leader, mode)
        if choice < 0:
            return False
        solution.set_mode(leader, choice, -1)
        self._read_starts()
        cheaper, start = self.plant.set_action[self.plant.set_start[choice]], self.key[leader]
        last = self.picture.decoder.table.windows.last_start(
            cheaper, start, self.plant.task.duration[cheaper]
        )
        self._shift(job, whole((max(last, 0) - start) * (1 + EARLIER * self.chance.uniform())))
        other = self.plant.job[solution.order[self.chance.below(self.picture.position[leader] + 1)]]
        if other != job and self.chance.uniform() < GIVES_WAY:
            self._give_up(solution, other, job)
        self._sort(solution)
        return True

    def _cheaper_choice(self, activity: int, mode: int) -> int:
        """One whose modes all cost less than this one, or -1."""
        chosen = -1
        seen = 0
        for choice in range(
            self.plant.first_choice[activity], self.plant.first_choice[activity + 1]
        ):
            for k in range(self.plant.set_start[choice], self.plant.set_start[choice + 1]):
                if self.plant.price[self.plant.set_action[k]] >= self.plant.price[mode]:
                    break
            else:
                seen += 1
                chosen = choice if self.chance.below(seen) == 0 else chosen
        return chosen

    def _give_up(self, solution: ActivityList, job: int, rescued: int) -> None:
        """The job takes the time that the rescued one had, in whatever modes suit that."""
        self._shift(job, max(self._begin(rescued) - self._begin(job), 0))
        self._release(solution, job)
