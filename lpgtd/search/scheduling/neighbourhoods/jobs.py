"""Moves a whole job to another time, or exchanges the times of two."""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.neighbourhoods.move import Move
from lpgtd.search.scheduling.neighbourhoods.picture import Picture

if not cython.compiled:
    from lpgtd.bits import whole

SWAPS = 0.4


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
        for activity in range(self.plant.activities):
            self.key[activity] = self.picture.start(activity)
        job, other = self.chance.below(self.plant.jobs), self.chance.below(self.plant.jobs)
        if job != other and self.chance.uniform() < SWAPS:
            ticks = self._begin(other) - self._begin(job)
            self._shift(other, -ticks)
        else:
            least = 0.3 * self.plant.unit / self.plant.time_price
            most = max(self.picture.steps[self.picture.size].makespan, 2 * least)
            ticks = whole(self.chance.log_uniform(least, most)) * (2 * self.chance.below(2) - 1)
        self._shift(job, ticks)
        sort_by(solution, self.key)
        self.picture.decoder.table.work += 12 * self.plant.size
        return True

    def _shift(self, job: int, ticks: int) -> None:
        for k in range(self.plant.member_start[job], self.plant.member_start[job + 1]):
            self.key[self.plant.member[k]] += ticks

    def _begin(self, job: int) -> int:
        return self.picture.start(self.plant.member[self.plant.member_start[job]])
