"""Which plan the next try perturbs: simulated annealing over the results of earlier tries."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.walkplan.weights import Weights

if not cython.compiled:
    from lpgtd.bits import INFINITY, TICKS_PER_UNIT, isfinite, log, on_log_scale

# Temperatures, in units of one typical action's cost.
COLD = 0.04
HOT = 0.6
CYCLES = 4  # after this many reheatings in vain, the search starts over
MOST_CAREFUL = 0.3  # of the tries; a careful one takes a few times as long as a hasty one
# Counts of tries without a record: a base number, and so many more for each action of the plan.
CAREFUL_AFTER = 50  # the chance of a careful try is their number over this
CAREFUL_AFTER_PER_ACTION = 4.0
PERIOD = 100  # from one reheating to the next
PERIOD_PER_ACTION = 10
COOLING_SPEED = 1.5  # the last third of a period is cold
# A hasty try gives up this many typical actions above the base, plus so many temperatures.
MARGIN = 0.5
MARGIN_TEMPERATURES = 3.0
# The weights of the terms that tell apart the plans that tie.
BUSY_WEIGHT = 0.02  # the sum of durations
MEAN_END_WEIGHT = 0.1
ROOM_WEIGHT = 0.2  # of both, where a tighter schedule makes room for more preferences
LENGTH_WEIGHT = 1e-5  # per action, as a share of the cost
LATE_BUSY_WEIGHT = 0.1  # the sum of durations, beside lateness
LEAST_GAIN = 1e-6  # of the score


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
        """Loads the base for another try. False if there is none, or it has stopped improving."""
        self.stale += 1
        if self.stale > (CYCLES + 1) * self._period():
            self.drop()
        return self.load()

    def load(self) -> bool:
        if self.size >= 0:
            self.graph.load(self.base, self.size)
        return self.size >= 0

    def draws_hasty_try(self) -> bool:
        """While records keep coming, many hasty tries find more than a few careful ones."""
        careful = self.stale / (CAREFUL_AFTER_PER_ACTION * self.size + CAREFUL_AFTER)
        return self.chance.uniform() > min(careful, MOST_CAREFUL)

    def is_out_of_reach(self) -> bool:
        """Whether the graph, still with flaws, already costs more than is likely to be accepted."""
        margin = (MARGIN + MARGIN_TEMPERATURES * self._temperature()) * self.weights.cost_unit
        if self.graph.penalties.pursuing:
            margin += self.graph.penalties.at_stake(self.graph.size)
        return self.lateness == 0 and self.graph.cost() > self.cost + margin

    def _period(self) -> int:
        return PERIOD + PERIOD_PER_ACTION * self.size

    def _temperature(self) -> float:
        """Cold while records keep coming; then reheated and cooled again, period after period."""
        if self.stale < self._period():
            return COLD
        phase = 1.0 * (self.stale % self._period()) / self._period()
        return on_log_scale(min(COOLING_SPEED * phase, 1.0), HOT, COLD)

    def merit(self) -> float:
        """The objective. Small terms, the same for all workers, tell apart the plans that tie."""
        ends = 0.0
        for level in range(self.graph.size):
            ends += self.graph.schedule.start[level] + self.graph.schedule.duration[level]
        spread = BUSY_WEIGHT * self._busy() + MEAN_END_WEIGHT * ends / (self.graph.size + 1)
        spread /= TICKS_PER_UNIT
        cost = self.graph.cost()
        merit = cost + max(self.graph.task.time_weight, 0.0) * spread
        if self.graph.penalties.count > 0 and self.graph.task.has_windows:
            merit += (
                ROOM_WEIGHT
                * self.weights.cost_unit
                * spread
                * TICKS_PER_UNIT
                / self.weights.time_unit
            )
        merit += LENGTH_WEIGHT * self.graph.size * abs(cost)
        return merit if isfinite(merit) else INFINITY

    def _busy(self) -> float:
        busy = 0.0
        for level in range(self.graph.size):
            busy += self.graph.schedule.duration[level]
        return busy

    def _score(self) -> float:
        """Lateness, or else the merit, in units of a typical action."""
        if self.graph.lateness() > 0:
            late: float = self.graph.lateness() + LATE_BUSY_WEIGHT * self._busy()
            return late / self.weights.time_unit
        score: float = self.merit() / self.weights.cost_unit
        return score

    def accepts(self) -> bool:
        """Whether the graph should become the base. A late plan never replaces a valid one."""
        if self.size < 0:
            return True
        if (self.graph.lateness() > 0) != (self.lateness > 0):
            return self.lateness > 0
        return self._score() <= self.score - self._temperature() * log(self.chance.uniform())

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
        if self.score < self.record - LEAST_GAIN:
            self.record = self.score
            self.stale = 0
        return self.score < before - LEAST_GAIN
