"""Which plan the next try perturbs: simulated annealing over the results of earlier tries."""

import cython

from lpgtd.search import buffers
from lpgtd.search.chance import Chance
from lpgtd.search.graph import ActionGraph
from lpgtd.search.walkplan.weights import Weights

if not cython.compiled:
    from lpgtd.bits import INFINITY, TICKS_PER_UNIT, isfinite, log, on_log_scale

# Temperatures, in units of one typical action's cost.
COLD = 0.04
HOT = 0.6
CYCLES = 4  # after this many reheatings in vain, the search starts over
MOST_CAREFUL = 0.3  # of the tries; a careful one takes a few times as long as a hasty one


class Annealing:
    def __init__(self, graph: ActionGraph, weights: Weights, chance: Chance) -> None:
        self.graph = graph
        self.weights = weights
        self.chance = chance
        self.base = buffers.ints(graph.capacity)
        self.drop()

    def drop(self) -> None:
        self.size = -1
        self.lateness = self.stale = 0
        self.cost = self.score = self.record = INFINITY

    def restore(self) -> bool:
        """Loads the base for another try. False if there is none, or it has run dry."""
        self.stale += 1
        if self.stale > (CYCLES + 1) * self._period():
            self.drop()
        return self.load()

    def load(self) -> bool:
        if self.size >= 0:
            self.graph.load(self.base, self.size)
        return self.size >= 0

    def invites_haste(self) -> bool:
        """While records keep coming, many hasty tries find more than a few careful ones."""
        return self.chance.uniform() > min(self.stale / (4.0 * self.size + 50), MOST_CAREFUL)

    def is_out_of_reach(self) -> bool:
        """Whether the graph, still with flaws, already costs more than is likely to be accepted."""
        margin = (0.5 + 3 * self._heat()) * self.weights.cost_unit
        return self.lateness == 0 and self.graph.cost() > self.cost + margin

    def _period(self) -> int:
        return 100 + 10 * self.size

    def _heat(self) -> float:
        """Cold while records keep coming; then reheated and cooled again, period after period."""
        if self.stale < self._period():
            return COLD
        phase = 1.0 * (self.stale % self._period()) / self._period()
        return on_log_scale(min(1.5 * phase, 1.0), HOT, COLD)

    def merit(self) -> float:
        """The objective. Small terms, the same for all workers, tell apart the plans that tie."""
        ends = 0.0
        for level in range(self.graph.size):
            ends += self.graph.schedule.start[level] + self.graph.schedule.duration[level]
        spread = (0.02 * self._busy() + 0.1 * ends / (self.graph.size + 1)) / TICKS_PER_UNIT
        cost = self.graph.cost()
        merit = cost + max(self.graph.task.time_weight, 0.0) * spread
        merit += 1e-5 * self.graph.size * abs(cost)
        return merit if isfinite(merit) else INFINITY

    def _busy(self) -> float:
        busy = 0.0
        for level in range(self.graph.size):
            busy += self.graph.schedule.duration[level]
        return busy

    def _score(self) -> float:
        """Lateness, or else the merit, in units of a typical action."""
        if self.graph.lateness() > 0:
            return (self.graph.lateness() + 0.1 * self._busy()) / self.weights.time_unit
        score: float = self.merit() / self.weights.cost_unit
        return score

    def accepts(self) -> bool:
        """Whether the graph should become the base. A late plan never replaces a valid one."""
        if self.size < 0:
            return True
        if (self.graph.lateness() > 0) != (self.lateness > 0):
            return self.lateness > 0
        return self._score() <= self.score - self._heat() * log(self.chance.uniform())

    def store(self) -> bool:
        """Makes the graph the base. True if it is better than the last one."""
        if self.size < 0 or (self.graph.lateness() > 0) != (self.lateness > 0):
            self.drop()
            self.weights.calibrate(self.graph)
        self.size = self.graph.size
        for level in range(self.size):
            self.base[level] = self.graph.operator[level]
        self.lateness = self.graph.lateness()
        self.cost = self.graph.cost()
        before = self.score
        self.score = self._score()
        if self.score < self.record - 1e-6:
            self.record = self.score
            self.stale = 0
        return self.score < before - 1e-6
