"""The interface of a local search over the schedules of an ActivityNetwork."""

from typing import Any

import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.sequencing.activities import ActivityTable
from lpgtd.search.scheduling.sequencing.timetable import ActivityTimes


class Improver:
    def __init__(self, activities: ActivityTable, chance: Chance) -> None:
        self.activities = activities
        self.chance = chance
        self.best = ActivityTimes(activities.size)
        self.key: Any = np.array(activities.arrays.starts)
        self.undecided = buffers.flags(activities.size)
        self.noise = 0.0
        self.tabu = self.steps = 0

    def begin(self) -> None:
        """Starts a try from `key` and the modes that are chosen. It sets `best`."""
        self.best.clear()

    def step(self) -> bool:
        """Goes on with the try. False once that has ended."""
        return False

    def begin_try(self) -> None:
        """`begin`, for Python."""
        self.begin()

    def take_step(self) -> bool:
        """`step`, for Python."""
        return self.step()

    def note(self, start: Any, lateness: int, makespan: int) -> bool:
        """Keeps a schedule if it is the best of this try, and says whether it is."""
        cost = self.activities.total_cost + self.activities.time_weight * makespan
        if not self.best.is_beaten_by(lateness, cost):
            return False
        self.best.fill(start, self.activities.mode, lateness, makespan, cost)
        self.activities.work += 2 * self.activities.size
        return True
