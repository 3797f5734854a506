"""The choice among the moves of one step of tabu search, and the tabu lists."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.sequencing.move import TabuMove

if not cython.compiled:
    from lpgtd.bits import INFINITY


class Selection:
    def __init__(self, chance: Chance, modes: int) -> None:
        self.chance = chance
        self.candidate, self.best, self.any = TabuMove(), TabuMove(), TabuMove()
        self.step = 0
        self.order_until = buffers.ticks(1 << 14)
        self.mode_until = buffers.ticks(modes)

    def clear(self) -> None:
        """Begins a step."""
        self.step += 1
        self.value = INFINITY
        self.offered = self.ties = 0

    def offer(self, value: float, allowed: bool) -> None:
        """Considers `candidate`. Among equally good moves the choice is at random."""
        self.offered += 1
        if self.chance.below(self.offered) == 0:
            self.any.copy(self.candidate)
        if allowed and value <= self.value:
            self.ties = self.ties + 1 if value == self.value else 1
            self.value = value
            if self.chance.below(self.ties) == 0:
                self.best.copy(self.candidate)

    def forbids(self, earlier: int, later: int) -> bool:
        return bool(self.order_until[(earlier * 1021 + later * 7) & 16383] > self.step)

    def forbid(self, earlier: int, later: int, steps: int) -> None:
        """Makes it tabu to put the two activities into this order."""
        self.order_until[(earlier * 1021 + later * 7) & 16383] = self.step + steps
