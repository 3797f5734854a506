"""Costs that depend on when an action starts or ends."""

from typing import Any

import cython

from lpgtd.task import Curves

if not cython.compiled:
    from lpgtd.bits import FOREVER


class TimeCosts:
    def __init__(self, curves: Curves) -> None:
        self.exist = len(curves) > 0
        self.first: Any = curves.first
        self.time: Any = curves.time
        self.value: Any = curves.value
        self.slope: Any = curves.slope
        self.at_start: Any = curves.at_start
        self.at_end: Any = curves.at_end

    def has_curve(self, action: int) -> bool:
        return bool(self.exist and (self.at_start[action] >= 0 or self.at_end[action] >= 0))

    def cost(self, action: int, start: int, span: int) -> float:
        if not self.has_curve(action):
            return 0.0
        return self._at(self.at_start[action], start) + self._at(self.at_end[action], start + span)

    def next_turn(self, action: int, start: int, span: int) -> int:
        """The first later start at which a new piece applies, or FOREVER. It must have a curve."""
        turn = self._turn(self.at_end[action], start + span)
        turn = turn - span if turn < FOREVER else turn
        return min(turn, self._turn(self.at_start[action], start))

    def _at(self, curve: int, time: int) -> float:
        if curve < 0:
            return 0.0
        piece = self._piece(curve, time)
        value: float = self.value[piece] + self.slope[piece] * (time - self.time[piece])
        return value

    def _turn(self, curve: int, time: int) -> int:
        if curve < 0:
            return FOREVER
        piece = self._piece(curve, time) + 1
        turn: int = self.time[piece] if piece < self.first[curve + 1] else FOREVER
        return turn

    def _piece(self, curve: int, time: int) -> int:
        low: int = self.first[curve]
        high = self.first[curve + 1] - 1
        while low < high:
            middle = (low + high + 1) >> 1
            if self.time[middle] <= time:
                low = middle
            else:
                high = middle - 1
        return low
