"""A schedule of a Network, with its value."""

from __future__ import annotations

from typing import Any

import cython

from lpgtd.search.core import buffers

if not cython.compiled:
    from lpgtd.bits import FOREVER, INFINITY


class Timetable:
    def __init__(self, size: int) -> None:
        self.start = buffers.ticks(size)
        self.option = buffers.ints(size)
        self.clear()

    def clear(self) -> None:
        self.lateness = self.makespan = FOREVER
        self.cost = INFINITY

    def is_beaten_by(self, lateness: int, cost: float) -> bool:
        """Less lateness counts first."""
        if lateness != self.lateness:
            return lateness < self.lateness
        return cost + 1e-12 * abs(cost) + 1e-9 < self.cost

    def fill(self, start: Any, option: Any, lateness: int, makespan: int, cost: float) -> None:
        for activity in range(len(self.start)):
            self.start[activity] = start[activity]
            self.option[activity] = option[activity]
        self.lateness = lateness
        self.makespan = makespan
        self.cost = cost

    def copy(self, other: Timetable) -> None:
        self.fill(other.start, other.option, other.lateness, other.makespan, other.cost)
