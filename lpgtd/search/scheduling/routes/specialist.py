"""The front of the search over routes: it divides its work between tours and chains."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lpgtd.search.core.counts import Counts
from lpgtd.search.core.view import TaskView
from lpgtd.settings import Settings
from lpgtd.solution import Solution
from lpgtd.task import Ints

if TYPE_CHECKING:
    from lpgtd.search.scheduling.routes.engines import Engines

LOADING_WORK = 10_000_000  # for importing the modules
ANALYSIS_WORK = 300  # per action
TRIAL_PLANS = 3  # of other searches, that it tries to go on from when it finds none itself
PROPOSAL_WORK = 50_000  # per action of a proposal: what passes before the next one
DRAFT_WORK = 200_000_000  # without a plan, before the first draft; it doubles for each next one


class Routes:
    """A Specialist for problems in which vehicles go from task to task."""

    name = "routes"
    refines_first_plan = False

    def __init__(self, task: TaskView, settings: Settings, seed: int) -> None:
        self._task, self._settings, self._seed = task, settings, seed
        self._engines: Engines | None = None
        self._analysed = False
        self._saved = 0  # the work that it was given before the analysis
        self._given: Solution | None = None  # a plan that it has yet to look at
        self._next_proposal = 0  # in work
        self._plans_taken = 0
        self._next_draft = DRAFT_WORK
        self._proposed = math.inf

    @property
    def useful(self) -> bool:
        if self._engines is None:
            return not self._analysed and self._task.actions > 0
        return self._engines.is_hopeful or (
            self._given is not None and self._plans_taken < TRIAL_PLANS
        )

    @property
    def work(self) -> int:
        return self._saved + (self._engines.work if self._engines else 0)

    @property
    def is_cooling(self) -> bool:
        """Whether it has found plans, and is in the middle of a round of annealing."""
        return bool(self._next_proposal and self._engines and not self._engines.ended_round)

    def start_from(self, plan: Solution) -> None:
        self._given = plan

    def forget(self) -> None:
        self._given, self._proposed = None, math.inf
        if self._engines:
            self._engines.forget()

    def descend_from(self, parents: Sequence[Solution]) -> None:
        """It keeps no population, but stays near the plan that it gets next."""
        if self._engines:
            self._engines.expect_team_plan()

    def recombine(self, first: Solution, second: Solution) -> Ints | None:
        """Only where it has found plans of its own."""
        if self._engines is None or not self._next_proposal:
            return None
        return self._engines.recombine(first.actions, second.actions)

    def run(self, work: int, bound: float) -> Ints | None:
        if not self._analysed:
            self._analyse(work)
            return None
        if self._engines is None:
            return None
        if self._given is not None:
            self._engines.take(self._given.actions, self._given.cost)
            self._given = None
            self._plans_taken += 1
        self._engines.run(work)
        if math.isinf(min(bound, self._engines.best_cost)):
            return self._draft(self._engines)
        return self._propose(self._engines, bound)

    def counts(self) -> dict[str, Counts]:
        return self._engines.counts() if self._engines else {}

    def _analyse(self, work: int) -> None:
        """Waits for its share of the work, so that easy problems are solved without it."""
        self._saved += work
        if self._saved >= LOADING_WORK + ANALYSIS_WORK * self._task.actions:
            self._analysed = True
            self._engines = _build(self._task, self._settings, self._seed)

    def _draft(self, engines: Engines) -> Ints | None:
        """Now and then, a plan that lacks a few jobs, for Walkplan to repair."""
        if engines.work < self._next_draft:
            return None
        self._next_draft *= 2
        return engines.draft()

    def _propose(self, engines: Engines, bound: float) -> Ints | None:
        if not engines.best_cost < min(bound, self._proposed) or self.work < self._next_proposal:
            return None
        self._proposed = engines.best_cost
        actions = engines.best_actions()
        self._next_proposal = self.work + PROPOSAL_WORK * len(actions)
        return actions


def _build(task: TaskView, settings: Settings, seed: int) -> Engines | None:
    """The modules are imported only when they are needed, to keep start-up short."""
    from lpgtd.search.scheduling.routes.structure.analysis import analyse

    structure = analyse(task)
    if structure is None:
        return None
    from lpgtd.search.scheduling.routes.engines import Engines

    return Engines(task, structure, settings, seed)
