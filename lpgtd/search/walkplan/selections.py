"""Keeps the most promising plan with another choice of soft goals that has not beaten the bound."""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.walkplan.weights import Weights
from lpgtd.task import Ints

if not cython.compiled:
    from lpgtd.bits import INFINITY, TICKS_PER_UNIT

RECOVERABLE = 0.1  # the share of the makespan that a better order may save, beside any growth of it
LATENESS_WEIGHT = 0.2  # typical actions' costs per typical duration


class Selections:
    def __init__(self, graph: ActionGraph, weights: Weights) -> None:
        self.graph = graph
        self.weights = weights
        self.operators = buffers.ints(graph.capacity)
        self.size = -1
        self.score = INFINITY
        self.penalty = 0.0
        self.makespan = 0

    def begin(self) -> None:
        """Looks at the graph before a try changes it."""
        self.penalty = self.graph.penalties.total(self.graph.size)
        self.makespan = self.graph.makespan()

    def note(self, bound: float) -> None:
        """Looks at a try's result, which has no flaws but may miss windows."""
        if self.graph.penalties.total(self.graph.size) == self.penalty:
            return
        makespan = self.graph.makespan()
        saving = makespan - (1 - RECOVERABLE) * min(makespan, self.makespan)
        cost = self.graph.cost()
        if cost - self.graph.task.time_weight * saving / TICKS_PER_UNIT >= bound:
            return
        late = self.graph.lateness() / self.weights.time_unit
        score = late * LATENESS_WEIGHT * self.weights.cost_unit
        score += max(cost - bound, -self.weights.cost_unit)  # more goals at once only fail sooner
        if score < self.score:
            self.score = score
            self.size = self.graph.size
            for level in range(self.size):
                self.operators[level] = self.graph.operator[level]

    def take(self) -> Ints:
        operators = np.array(self.operators[: self.size], np.int32)
        self.size, self.score = -1, INFINITY
        return operators
