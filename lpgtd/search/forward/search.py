"""The forward search as a whole: passes with different strategies, one after another."""

import math

from lpgtd.search.forward import portfolio
from lpgtd.search.forward.engine import Engine
from lpgtd.search.forward.greedy import Greedy
from lpgtd.search.forward.parts import Parts
from lpgtd.search.forward.width import Width
from lpgtd.search.view import TaskView
from lpgtd.task import Ints

MOST_FULL_PASSES = 32  # in a row, before the search gives up


class ForwardSearch:
    """Finds plans below a bound. A seed fixes them, however the work is cut into calls.

    `exhausted` says that no sequence of actions is a plan below the bound, and `out_of_memory`
    that pass after pass has filled the memory.
    """

    def __init__(self, task: TaskView, seed: int, memory_limit_mb: float) -> None:
        self._parts = Parts(task, seed, memory_limit_mb)
        self._greedy = Greedy(self._parts)
        self._width = Width(self._parts)
        self._engine: Engine | None = None
        self._passes = portfolio.passes(self._parts.cursor.constrained, bounded=False)
        self._needs_proof = False
        self._patience = 0
        self._full_passes = 0
        self._begun = 0
        self.exhausted = False

    @property
    def steps(self) -> int:
        return self._greedy.steps + self._width.steps

    @property
    def restarts(self) -> int:
        return max(self._begun - 1, 0)

    @property
    def out_of_memory(self) -> bool:
        return self._full_passes >= MOST_FULL_PASSES

    def set_bound(self, cost: float) -> None:
        """From now on, only plans that cost less are of use."""
        cursor = self._parts.cursor
        before, cursor.metric.bound = cursor.metric.bound, cost
        if cost > before:
            self.exhausted = False
        if cost > before or (before == math.inf and cost < before):
            self._engine = None
            self._passes = portfolio.passes(cursor.constrained, bounded=cost < math.inf)

    def run(self, work: int) -> Ints | None:
        """Searches for about `work` nanoseconds, and returns early with the actions of a plan."""
        meter = self._parts.meter
        until = meter.spent + work
        while meter.spent < until and not (self.exhausted or self.out_of_memory):
            engine = self._engine = self._engine or self._begin()
            if engine.run(until):
                self._end(engine)
                if engine.solved:
                    return engine.plan()
        return None

    def _begin(self) -> Engine:
        if self._needs_proof:
            strategy = portfolio.PROOF
        else:
            strategy, self._patience = next(self._passes)
        self._strategy = strategy
        self._begun += 1
        engine = self._width if strategy.width else self._greedy
        engine.begin(strategy, self._patience)
        return engine

    def _end(self, engine: Engine) -> None:
        self._engine = None
        self.exhausted = engine.proved
        self._needs_proof = engine.ran_out and not self._strategy.exact
        self._full_passes = self._full_passes + 1 if engine.full and not engine.solved else 0
