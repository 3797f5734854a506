"""The forward search as a whole: passes with different strategies, one after another."""

import math

from lpgtd.search.core.counts import Counts
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward import portfolio
from lpgtd.search.forward.engines.engine import Engine
from lpgtd.search.forward.engines.greedy import Greedy
from lpgtd.search.forward.engines.jumps import Jumps
from lpgtd.search.forward.engines.parts import Parts
from lpgtd.search.forward.engines.rollouts import Rollouts, suits_rollouts
from lpgtd.search.forward.engines.subgoal_dive import SubgoalDive
from lpgtd.search.forward.engines.width import Width
from lpgtd.search.forward.strategy import Method
from lpgtd.task import Ints

MOST_FULL_PASSES = 32  # in a row, before the search gives up
ENGINES: dict[Method, type[Engine]] = {
    Method.GREEDY: Greedy,
    Method.WIDTH: Width,
    Method.SUBGOALS: SubgoalDive,
    Method.JUMPS: Jumps,
    Method.ROLLOUTS: Rollouts,
}


class ForwardSearch:
    """Finds plans below a bound. A seed fixes them, however the work is cut into calls.

    `exhausted` says that no sequence of actions is a plan below the bound, and `out_of_memory`
    that pass after pass has filled the memory. `patience` is the latest pass's, and at most
    `most_patience`.
    """

    def __init__(
        self,
        task: TaskView,
        seed: int,
        memory_limit_mb: float,
        focus: int | None = None,
        first_patience: int = portfolio.FIRST_PATIENCE,
    ) -> None:
        self._focus, self._first_patience = focus, first_patience
        self._parts = Parts(task, seed, memory_limit_mb)
        self._meter, self._metric = self._parts.meter, self._parts.cursor.metric
        self._counts: dict[str, Counts] = {}
        self._engines: dict[Method, Engine] = {}  # each is built on first use
        self._engine: Engine | None = None
        self._portfolio = self._new_portfolio()
        self._passes = self._full_passes = self._until = 0
        self.exhausted = False
        self.patience = 0
        self.most_patience = math.inf

    @property
    def steps(self) -> int:
        return sum(engine.steps for engine in self._engines.values())

    @property
    def restarts(self) -> int:
        return max(self._passes - 1, 0)

    @property
    def out_of_memory(self) -> bool:
        return self._full_passes >= MOST_FULL_PASSES

    def counts(self) -> dict[str, Counts]:
        """By the name of the strategy; a try is a pass."""
        return dict(self._counts)

    def set_bound(self, cost: float) -> None:
        """From now on, only plans that cost less are of use."""
        before, self._metric.bound = self._metric.bound, cost
        if cost > before:
            self.exhausted = False
        if cost > before or cost < before == math.inf:
            self._engine = None
            self._portfolio = self._new_portfolio()

    def run(self, work: int) -> Ints | None:
        """Searches for about `work` nanoseconds, and returns early with the actions of a plan."""
        meter = self._meter
        self._until = min(self._until, meter.spent) + work  # a step that ran over is paid back
        while meter.spent < self._until and not (self.exhausted or self.out_of_memory):
            before, begins = meter.spent, self._engine is None
            engine = self._engine or self._begin()
            over = engine.run(self._until)
            meter.raise_if_halted()
            done = Counts(begins, meter.spent - before, engine.solved)
            self._count(self._entry.name, done)
            if over:
                self._end(engine)
                if engine.solved:
                    return engine.plan()
        return None

    def _count(self, name: str, done: Counts) -> None:
        self._counts[name] = self._counts.get(name, Counts()).plus(done)

    def _new_portfolio(self) -> portfolio.Portfolio:
        task, cursor = self._parts.task, self._parts.cursor
        numeric = task.first_comparison < task.first_derived
        if self._metric.bound == math.inf:
            features = portfolio.Features(
                constrained=cursor.constrained,
                numeric=numeric,
                recursive=len(task.source.rules.cycle_start) > 0,
                splits=task.has_splits,
                clips=suits_rollouts(task.source),
                tiny=task.actions <= portfolio.TINY,
            )
            first = portfolio.for_first_plan(features)
            if self._focus is not None:
                first.favour(self._focus)
            return first
        return portfolio.for_better_plans(cursor.constrained or self._metric.timed, numeric)

    def _begin(self) -> Engine:
        self._entry = self._portfolio.choose()
        self._begun_at = self._meter.spent
        self._passes += 1
        strategy = self._entry.strategy()
        if strategy.method not in self._engines:
            self._engines[strategy.method] = ENGINES[strategy.method](self._parts)
        engine = self._engine = self._engines[strategy.method]
        self.patience = int(min(self._entry.patience(self._first_patience), self.most_patience))
        engine.begin(strategy, self.patience)
        return engine

    def _end(self, engine: Engine) -> None:
        self._engine = None
        work = self._meter.spent - self._begun_at
        if engine.ran_out:  # another pass would only do so again
            work = max(work, self._entry.patience(self._first_patience))
        self._portfolio.charge(self._entry, work, engine.ran_out)
        if engine.solved:
            self._portfolio.reward(self._entry)
        self.exhausted = engine.proved
        if engine.full and not engine.solved:
            self._full_passes += 1
        elif engine.solved or not isinstance(engine, SubgoalDive):  # which needs little memory
            self._full_passes = 0
