"""A whole run on one core: ground, search in slices, validate."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass, field

from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan
from lpgtd.search.searcher import Searcher
from lpgtd.settings import DEFAULT_MEMORY_MB, Settings
from lpgtd.solving.groundings import Groundings
from lpgtd.solving.incumbent import Incumbent, validator
from lpgtd.solving.outcome import Outcome, Status
from lpgtd.solving.repair import actions_of
from lpgtd.task import Task

SLICE_SECONDS = 0.05
FORWARD_OUT_OF_MEMORY = "forward search reached the memory limit"


@dataclass
class Run:
    """Iterating over a Run gives validated plans, each better than the last, and fills `outcome`.

    The time limit counts from the start of the iteration. Grounding is not interrupted by it.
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
    outcome: Outcome = field(init=False, default_factory=Outcome)

    def finish(self) -> Outcome:
        """Runs to the end."""
        for _ in self:
            pass
        return self.outcome

    def __iter__(self) -> Iterator[Plan]:
        self._started = time.monotonic()
        self.outcome = Outcome()
        groundings = Groundings(self.problem, self.epsilon, self.outcome)
        task = self.task or groundings.first()
        while task is not None:
            searcher = Searcher(task, self.settings, self.seed, self.memory_limit_mb)
            if self.from_plan is not None:
                searcher.repair(actions_of(self.from_plan, task))
            eager = self.solutions is not None
            incumbent = Incumbent(validator(self.problem, task), task.objective.maximize, eager)
            give_up = time.monotonic() + groundings.patience(task, self.time_limit)
            yield from self._search(searcher, incumbent, give_up)
            if searcher.out_of_memory:
                self.outcome.fail(Status.OUT_OF_MEMORY, FORWARD_OUT_OF_MEMORY)
            if incumbent.best or not (searcher.exhausted or time.monotonic() >= give_up):
                return
            task = groundings.after(task, incumbent.rejections)

    def _search(self, searcher: Searcher, incumbent: Incumbent, give_up: float) -> Iterator[Plan]:
        outcome, deadline = self.outcome, self._started + self.time_limit
        steps, restarts = outcome.steps, outcome.restarts
        while len(outcome.improvements) != self.solutions:
            left = incumbent.time_for_search(deadline, give_up)
            over = left <= 0 or searcher.stopped
            if over and not incumbent.waiting:
                return
            plan = None
            if over or incumbent.due():
                plan = self._settle(searcher, incumbent)
            elif solution := searcher.run(min(SLICE_SECONDS, left)):
                incumbent.submit(solution)
            outcome.steps, outcome.restarts = steps + searcher.steps, restarts + searcher.restarts
            outcome.optimal = bool(incumbent.best) and searcher.optimal and not incumbent.waiting
            outcome.timings.search = time.monotonic() - self._started - outcome.timings.ground
            if plan is not None:
                yield plan

    def _settle(self, searcher: Searcher, incumbent: Incumbent) -> Plan | None:
        ruling = incumbent.settle()
        if ruling.rejected:
            searcher.reject()
        if ruling.accepted:
            searcher.set_bound(incumbent.cost)
        if ruling.plan is not None:
            self.outcome.improve(ruling.plan, time.monotonic() - self._started, worker=0)
        return ruling.plan
