"""Annealing for a run of unknown length: rounds that cool down, each longer than the last."""

import cython

from lpgtd.search.core.chance import Chance

if not cython.compiled:
    from lpgtd.bits import log, on_log_scale, whole

GROWTH = 1.6
SHORT = 3  # a short round has this part of the changes of the longest one so far


class Cooling:
    def __init__(self, length: int, longest: int, chance: Chance, coldest: float = 0.02) -> None:
        """`coldest` is the last temperature of a round, as a share of its first."""
        self.coldest = coldest
        self.length, self.longest, self.chance = length, longest, chance
        self.shortest = self.reached = length
        self.step = self.rounds = 0
        self.heat = 0.0

    def advance(self, steps: int) -> bool:
        """Counts changes, or work. False if the round is over."""
        self.step += steps
        if self.step < self.length:
            return True
        self.length = min(whole(self.length * GROWTH), self.longest)
        self.rounds += 1
        return False

    def shorten(self) -> None:
        """Makes the next round a short one. Later ones grow from that."""
        self.reached = max(self.reached, self.length)
        self.length = max(self.shortest, self.reached // SHORT)

    def begin(self, heat: float) -> None:
        self.heat = heat
        self.step = 0

    def temperature(self) -> float:
        return self.heat * on_log_scale(self.step / (self.length + 0.0), 1.0, self.coldest)

    def allowance(self) -> float:
        """By how much the next solution may be worse than the current one."""
        return -self.temperature() * log(self.chance.uniform())
