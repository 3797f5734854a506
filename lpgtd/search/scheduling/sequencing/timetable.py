"""A schedule of an ActivityNetwork, with its value."""

from __future__ import annotations

from typing import Any

import cython

from lpgtd.search.core import buffers

if not cython.compiled:
    from lpgtd.bits import FOREVER, INFINITY


class ActivityTimes:
    def __init__(self, size: int) -> None:
        self.start = buffers.ticks(size)
        self.mode = buffers.ints(size)
        self.clear()

    def clear(self) -> None:
        self.lateness = self.makespan = FOREVER
        self.cost = INFINITY

    def is_beaten_by(self, lateness: int, cost: float) -> bool:
        """Less lateness counts first."""
        if lateness != self.lateness:
            return lateness < self.lateness
        return cost + 1e-12 * abs(cost) + 1e-9 < self.cost

    def fill(self, start: Any, mode: Any, lateness: int, makespan: int, cost: float) -> None:
        for activity in range(len(self.start)):
            self.start[activity] = start[activity]
            self.mode[activity] = mode[activity]
        self.lateness = lateness
        self.makespan = makespan
        self.cost = cost

    def copy(self, other: ActivityTimes) -> None:
        self.fill(other.start, other.mode, other.lateness, other.makespan, other.cost)
