"""A move of tabu search: one activity gets another place on a resource, or another mode."""

from __future__ import annotations


class TabuMove:
    def __init__(self) -> None:
        self.activity = self.mode = self.slot = self.previous = self.passed = -1
        self.forwards = False
        self.excess = 0

    def copy(self, other: TabuMove) -> None:
        self.activity = other.activity
        self.mode = other.mode
        self.slot = other.slot
        self.previous = other.previous
        self.passed = other.passed
        self.forwards = other.forwards
        self.excess = other.excess
