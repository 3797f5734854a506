"""The level of the plan at which a perturbation begins."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.walkplan.step import Walkplan

if not cython.compiled:
    from lpgtd.bits import TICKS_PER_UNIT

ANY_LEVEL = 0.3  # the chance that it is drawn with no regard to the objective
COST_SAMPLES = 3


class Target:
    """It is drawn on first use, and is then the same for all perturbations until `clear`."""

    def __init__(self, walkplan: Walkplan) -> None:
        self.graph = walkplan.graph
        self.task = self.graph.task
        self.schedule = self.graph.schedule
        self.weights = walkplan.weights
        self.chance = walkplan.chance
        self.chain = buffers.ints(self.graph.capacity)
        self.clear()

    def clear(self) -> None:
        self.drawn = -1

    def level(self) -> int:
        """The graph must not be empty."""
        if self.drawn < 0:
            self.drawn = self._draw()
        return self.drawn

    def _draw(self) -> int:
        """A level at random, or where the lateness, the makespan or the cost comes from."""
        if self.chance.uniform() < ANY_LEVEL:
            return self.chance.below(self.graph.size)
        time = self.task.time_weight * self.weights.time_unit / TICKS_PER_UNIT
        if self.graph.lateness() > 0 or self.chance.uniform() * self.weights.cost_unit < time:
            return self._on_critical_path()
        return self._by_cost()

    def _on_critical_path(self) -> int:
        """A level on the chain that fixes the start of an unscheduled action, or the makespan."""
        late = self.graph.lateness() > 0
        level = 0
        seen = 0
        for k in range(self.graph.size):
            end = self.schedule.start[k] + self.schedule.duration[k]
            if self.schedule.late[k] > 0 if late else end == self.graph.makespan():
                seen += 1
                if self.chance.below(seen) == 0:
                    level = k
        length = 0
        while level >= 0:
            self.chain[length] = level
            length += 1
            level = self.schedule.cause[level]
        chosen: int = self.chain[self.chance.below(length)]
        return chosen

    def _by_cost(self) -> int:
        """The dearest of a few random levels."""
        dearest = self.chance.below(self.graph.size)
        for _ in range(COST_SAMPLES - 1):
            level = self.chance.below(self.graph.size)
            if (
                self.task.cost[self.graph.action(level)]
                > self.task.cost[self.graph.action(dearest)]
            ):
                dearest = level
        return dearest
