"""A whole run on one core: ground, search in slices, validate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan
from lpgtd.replanning.old_plan import actions_of
from lpgtd.search.control.searcher import Searcher
from lpgtd.search.core.counts import Counts
from lpgtd.settings import DEFAULT_MEMORY_MB, Settings
from lpgtd.solving.incumbent import Incumbent, Ruling
from lpgtd.solving.loop import Loop
from lpgtd.solving.outcome import Outcome
from lpgtd.solving.task_search import Stop, TaskSearch, run_slice, stop_of, turn_seeds
from lpgtd.solving.wishes import wishes_of
from lpgtd.task import Task

if TYPE_CHECKING:
    from lpgtd.replanning.actuals import Actuals


@dataclass
class Run:
    """Iterating over a Run gives validated plans, each better than the last, and fills `outcome`.

    The time limit counts from the start of the iteration, and holds in every phase.
    """

    problem: Problem
    task: Task | None = None  # the problem, if it is already grounded with this epsilon
    time_limit: float = 30.0
    seed: int = 1
    settings: Settings = field(default_factory=Settings)
    epsilon: float = 0.001
    solutions: int | None = None  # stop after so many plans, and skip none of them
    memory_limit_mb: float = DEFAULT_MEMORY_MB  # for the search's own tables
    from_plan: Plan | None = None
    explain: bool = True  # whether a run without a plan may spend time on finding out why
    now: float | None = None  # the steps of `from_plan` that began before it stay as they are
    actuals: Actuals | None = None
    pinned: Sequence[str] = ()
    change_price: float | None = None  # of the metric, for each moved or reassigned step
    patience: float | None = None
    gap: float | None = None
    outcome: Outcome = field(init=False, default_factory=Outcome)

    def finish(self) -> Outcome:
        """Runs to the end."""
        for _ in self:
            pass
        return self.outcome

    def __iter__(self) -> Iterator[Plan]:
        loop = _OneCoreLoop(self)
        self.outcome = loop.outcome
        yield from loop.plans(self.problem, self.task)


def trial(problem: Problem, seconds: float, epsilon: float) -> Outcome:
    """A run to the first plan, as a diagnosis makes many of."""
    return Run(problem, time_limit=seconds, epsilon=epsilon, solutions=1, explain=False).finish()


class _OneCoreLoop(Loop):
    def __init__(self, run: Run) -> None:
        super().__init__(run.time_limit, run.epsilon, run.solutions, wishes_of(run))
        self._run = run
        self._seeds = turn_seeds(run.seed)
        self.trial = partial(trial, epsilon=run.epsilon) if run.explain else None

    def _start_search(self, task: Task, incumbent: Incumbent) -> TaskSearch:
        run = self._run
        searcher = Searcher(task, run.settings, next(self._seeds), run.memory_limit_mb)
        if self.draft is not None:
            searcher.repair(actions_of(self.draft, task))
        return _OneSearcher(searcher, incumbent)


class _OneSearcher:
    """A TaskSearch in the caller's thread."""

    def __init__(self, searcher: Searcher, incumbent: Incumbent) -> None:
        self._searcher = searcher
        self._incumbent = incumbent

    @property
    def stop(self) -> Stop | None:
        return None if self._incumbent.waiting else stop_of(self._searcher)

    @property
    def steps(self) -> int:
        return self._searcher.steps

    @property
    def restarts(self) -> int:
        return self._searcher.restarts

    @property
    def open_goals(self) -> float:
        return self._searcher.open_goals

    def counts(self) -> dict[str, Counts]:
        return self._searcher.counts()

    def work(self, seconds: float) -> float:
        solution, done = run_slice(self._searcher, seconds)
        if solution:
            self._incumbent.submit(solution)
        return done

    def settle(self, now: bool) -> Ruling:
        if not (now or self._searcher.stopped or self._incumbent.due()):
            return Ruling()
        ruling = self._incumbent.settle()
        if ruling.rejected:
            self._searcher.reject()
        if ruling.accepted:
            self._searcher.set_bound(self._incumbent.cost)
        return ruling
