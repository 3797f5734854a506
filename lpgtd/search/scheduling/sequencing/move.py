"""A move of tabu search: one activity gets another place on a resource, or another option."""

from __future__ import annotations


class Move:
    def __init__(self) -> None:
        self.activity = self.option = self.slot = self.previous = self.passed = -1
        self.forwards = False
        self.excess = 0

    def copy(self, other: Move) -> None:
        self.activity = other.activity
        self.option = other.option
        self.slot = other.slot
        self.previous = other.previous
        self.passed = other.passed
        self.forwards = other.forwards
        self.excess = other.excess
