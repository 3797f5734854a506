"""The objective of a sequence and of its prefixes, against the bound."""

import cython

from lpgtd.search.core.penalties import Penalties
from lpgtd.search.core.states import States
from lpgtd.search.core.view import TaskView
from lpgtd.task import Code

if not cython.compiled:
    from lpgtd.bits import INFINITY, TICKS_PER_UNIT
    from lpgtd.search.core.rounding import rounding


class Metric:
    """`cost` is the sum of the actions' costs, and `time` the value of total-time in ticks."""

    def __init__(self, task: TaskView, states: States) -> None:
        self.task = task
        self.states = states
        self.penalties = Penalties(task, states, 0)
        self.bound = INFINITY
        numbers = task.source.numbers
        span = slice(self.task.code_start[self.task.rest], self.task.code_start[self.task.rest + 1])
        codes = numbers.expressions.code[span]
        fluents = numbers.expressions.fluents(self.task.rest)
        self.reads_time = bool((codes == Code.TIME).any())
        self.reads_unobserved = not numbers.observed[fluents].all()
        self.timed = task.temporal and (self.reads_time or self.task.time_weight != 0)
        rising = self.task.time_weight >= 0 and task.source.objective.cost.min(initial=0) >= 0
        self.monotone = rising and not self.reads_time and not len(fluents)
        self.constant = self.states.evaluate(0, self.task.rest, 0)

    def spent(self, cost: float, time: int) -> float:
        """The objective without its `rest`."""
        return cost + self.task.time_weight * time / TICKS_PER_UNIT

    def excludes(self, cost: float, time: int) -> bool:
        """Whether no plan below the bound can start with this prefix."""
        return self.monotone and not self.below_bound(self.spent(cost, time) + self.constant)

    def accepts(self, row: int, cost: float, time: int) -> bool:
        """Whether a plan that ends in this state is below the bound, if it fails no check."""
        cost += self.penalties.of_goals(self.states, row)
        return self.below_bound(
            self.spent(cost, time) + self.states.evaluate(row, self.task.rest, time)
        )

    def below_bound(self, value: float) -> bool:
        if self.bound == INFINITY:
            return True  # also where the metric is undefined
        return value < self.bound - rounding(self.bound)

    def favours_haste(self) -> bool:
        """Whether it is certain that being somewhere earlier never makes a plan miss the bound."""
        return self.bound == INFINITY or not (self.reads_time or self.task.time_weight < 0)
