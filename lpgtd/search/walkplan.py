"""Walkplan's step: repair one flaw by the best neighbour, or with some chance by a random one."""

import cython

from lpgtd.search.chance import Chance
from lpgtd.search.flaw import Flaw
from lpgtd.search.graph import ActionGraph
from lpgtd.search.needs import Needs
from lpgtd.search.neighbourhood import Neighbourhood
from lpgtd.search.outlook import Outlook
from lpgtd.search.relaxed import RelaxedTimePlan
from lpgtd.search.weights import Weights
from lpgtd.settings import Settings

if not cython.compiled:
    from lpgtd.search.bits import whole

REVIEW_STEPS = 25


class Walkplan:
    def __init__(self, graph: ActionGraph, chance: Chance) -> None:
        self.graph = graph
        self.chance = chance
        self.needs = Needs(graph)
        self.weights = Weights(graph.task)
        self.outlook = Outlook(graph, self.needs, self.weights)
        self.flaw = Flaw(RelaxedTimePlan(self.outlook, chance))
        self.neighbourhood = Neighbourhood(self.flaw)
        self.steps = 0
        self.flaw_sum = self.flaw_squares = 0.0

    def configure(self, settings: Settings) -> None:
        self.noise = self.base_noise = settings.noise
        self.tabu = self.base_tabu = settings.tabu
        self.neighbourhood.most_insertions = settings.neighbours

    def begin(self) -> None:
        """Starts a try: noise is at its base, and nothing is tabu."""
        self.noise = self.base_noise
        self.tabu = self.base_tabu
        self.neighbourhood.step += 10_000
        for fact in range(self.graph.task.facts):
            self.outlook.trouble[fact] = 0
        for fact in range(self.graph.task.operators if self.weights.x[61] else 0):
            self.outlook.wear[fact] = 0

    def forbid(self, operator: int) -> None:
        """Makes it tabu to insert the operator."""
        self.neighbourhood.no_insertion[operator] = self.neighbourhood.step + 1 + whole(self.tabu)

    def step(self) -> bool:
        """Repairs the selected flaw. False if no move is possible."""
        self.steps += 1
        self.neighbourhood.step += 1
        self.neighbourhood.build()
        if self.neighbourhood.size == 0 or self.graph.size == self.graph.capacity:
            return False
        noisy = self.chance.uniform() < self.noise
        move = self._random_move() if noisy else self.neighbourhood.best()
        self._move(self.neighbourhood.operator[move], self.neighbourhood.level[move])
        if self.flaw.fact >= 0:
            self.outlook.trouble[self.flaw.fact] += self.weights.x[60] * (self.weights.x[62] if self.flaw.fact >= self.graph.task.first_comparison else 1)
        self._review_noise()
        return True

    def _random_move(self) -> int:
        """Any removal, or an insertion that is not rated far worse than the best."""
        insertions = self.neighbourhood.insertions
        close = insertions
        while close > 1 and self.neighbourhood.rating[close - 1] > self.neighbourhood.rating[0] + self.weights.x[26]:
            close -= 1
        move = self.chance.below(close + self.neighbourhood.size - insertions)
        return move if move < close else move - close + insertions

    def _move(self, operator: int, level: int) -> None:
        if operator >= 0:
            self.graph.insert(level, operator)
            self.outlook.wear[operator] += self.weights.x[61] * (self.weights.x[62] if self.flaw.fact >= self.graph.task.first_comparison else 1)
            self.neighbourhood.no_removal[operator] = self.neighbourhood.step + 1 + whole(self.tabu * self.weights.x[27])
            self.needs.prune(level)
        else:
            self.forbid(self.graph.operator[level])
            self.graph.remove(level)
            self.needs.prune(-1)

    def _review_noise(self) -> None:
        """Noise and tabu length grow while the number of flaws hardly varies."""
        flaws = self.graph.flaws()
        self.flaw_sum += flaws
        self.flaw_squares += 1.0 * flaws * flaws
        if self.steps % REVIEW_STEPS != 0:
            return
        mean = self.flaw_sum / REVIEW_STEPS
        if self.flaw_squares / REVIEW_STEPS - mean * mean <= 1:
            self.noise = max(min(self.noise * 1.5, self.weights.x[28]), self.base_noise)
            self.tabu = min(self.tabu * 1.2, 4 * self.base_tabu)
        else:
            self.noise = self.base_noise
            self.tabu = self.base_tabu
        self.flaw_sum = self.flaw_squares = 0.0
