"""Draws moves by what they have lately changed for their work (Ropke and Pisinger 2006)."""

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance

MEMORY = 0.98  # per review


class Roulette:
    def __init__(self, arms: int, noise: float, chance: Chance) -> None:
        """An arm that does not pay still gets `noise` times the work of the best."""
        self.chance, self.noise = chance, max(noise, 1e-3)
        self.tries, self.work, self.effect, self.total = [buffers.floats(arms) for _ in range(4)]
        self.review()

    def draw(self) -> int:
        drawn = self.chance.uniform() * self.total[len(self.total) - 1]
        arm = 0
        while self.total[arm] < drawn:
            arm += 1
        return arm

    def note(self, arm: int, work: int, effect: float) -> None:
        self.tries[arm] += 1
        self.work[arm] += work
        self.effect[arm] += effect

    def review(self) -> None:
        """Sets the weights. An arm that has rested for long looks cheap again."""
        best = 0.0
        for arm in range(len(self.total)):
            self.tries[arm] = MEMORY * self.tries[arm] + 0.02
            self.work[arm] = MEMORY * self.work[arm] + 500
            self.effect[arm] = MEMORY * self.effect[arm] + 1e-4
            best = max(best, self.effect[arm] / self.work[arm])
        total = 0.0
        for arm in range(len(self.total)):
            share = max(self.effect[arm] / self.work[arm] / best, self.noise)
            total += share * self.tries[arm] / self.work[arm]
            self.total[arm] = total
