"""The search over routes as a Search: when it takes turns, and when it proposes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lpgtd.search.core.counts import Counts
from lpgtd.search.core.effort import Bid, keeps_up
from lpgtd.search.core.search import LOADING_WORK, Context, Proposal, Search
from lpgtd.search.core.view import TaskView
from lpgtd.settings import Settings
from lpgtd.solution import Solution
from lpgtd.task import Ints

if TYPE_CHECKING:
    from lpgtd.search.scheduling.routes.engines import Engines

# Without a plan, the general searches work alone for so long. They are quicker to find one, unless
# something can be late or run out.
GENERAL_FIRST = 3_000_000_000
NUMERIC_FIRST = 300_000_000  # instead, where numbers may stand for windows or loads
EARLY_SHARE = 0.25  # of the others' work beyond GENERAL_FIRST
BLIND_FACTOR = 0.1  # of the share and the credit, where the jobs do not tell the plans apart
LEADING = 6.0  # of the share, while the search is on trial or its own plans keep up
IMPORT_WORK = 10_000_000
ANALYSIS_WORK = 300  # per action
LEG_WORK = 10  # and per pair of goals
TRIAL_PLANS = 3  # of other searches, to go on from while the engines find none
PROPOSAL_WORK = 50_000  # per action of a proposal: what passes before the next one
DRAFT_WORK = 200_000_000  # without a plan, before the first draft; it doubles for each next one


class Routes(Search):
    """For problems in which vehicles go from task to task."""

    name = "routes"
    repairs = True

    def __init__(self, context: Context) -> None:
        self._task, self._settings, self._seed, self._best = context
        self._engines: Engines | None = None
        self._analysed = False
        self._saved = 0  # the work of the turns before the analysis
        self._given: Solution | None = None  # another search's plan, not yet looked at
        self._old: Ints | None = None  # a sequence to repair, likewise
        self._next_proposal = 0  # in work
        self._plans_taken = 0
        self._next_draft = DRAFT_WORK
        self._unreported = True  # the engines' best plan has not been proposed

    def bid(self, now: int) -> Bid | None:
        is_due = self._best.exists or self._has_waited(now - self.work)
        if not (is_due and self._is_useful()):
            return None
        share = self._settings.routes_share
        if not (self._best.exists and self._engines):
            return Bid(share)
        if self._engines.is_blind:
            return Bid(BLIND_FACTOR * share, 0, BLIND_FACTOR)
        leads = self._engines.is_on_trial or keeps_up(self._engines.own_cost, self._best.cost)
        return Bid(share * (LEADING if leads else 1.0))

    def _has_waited(self, others_work: int) -> bool:
        task = self._task
        if task.source.has_tables:  # the general searches know little of its moves
            return True
        if task.has_windows or task.has_splits:
            return others_work >= LOADING_WORK
        if task.first_comparison < task.first_derived:
            return others_work >= NUMERIC_FIRST
        return self.work < EARLY_SHARE * (others_work - GENERAL_FIRST)

    def _is_useful(self) -> bool:
        if self._engines is None:
            return not self._analysed and self._task.actions > 0
        return self._engines.is_hopeful or (
            self._given is not None and self._plans_taken < TRIAL_PLANS
        )

    @property
    def work(self) -> int:
        return self._saved + (self._engines.work if self._engines else 0)

    def is_midway(self, now: int) -> bool:
        """Whether most work goes into a round of annealing, whose gains come only as it ends."""
        cooling = bool(self._next_proposal and self._engines and not self._engines.ended_round)
        return cooling and 2 * self.work > now

    def start_from(self, plan: Solution) -> None:
        self._given = plan

    def repair(self, actions: Ints) -> None:
        self._old = actions

    def forget(self) -> None:
        self._given, self._unreported = None, True
        if self._engines:
            self._engines.forget()

    def descend_from(self, parents: Sequence[Solution]) -> None:
        """There is no population, but the next round stays near the next plan."""
        if self._engines:
            self._engines.stay_near()

    def recombine(self, first: Solution, second: Solution) -> Ints | None:
        """Only where this search has found plans of its own."""
        if self._engines is None or not self._next_proposal:
            return None
        return self._engines.recombine(first.actions, second.actions)

    def run(self, work: int) -> Proposal | None:
        if not self._analysed:
            self._analyse(work)
            return None
        if self._engines is None:
            return None
        before = self._engines.best_cost
        if self._old is not None:
            self._engines.take(self._old, math.inf)
            self._engines.stay_near()
            self._old = None
        if self._given is not None:
            self._engines.take(self._given.actions, self._given.cost)
            self._given = None
            self._plans_taken += 1
        self._engines.run(work)
        self._unreported |= self._engines.best_cost < before
        is_planless = math.isinf(self._engines.best_cost) and not self._best.exists
        actions = self._draft(self._engines) if is_planless else self._propose(self._engines)
        return None if actions is None else Proposal(actions)

    def counts(self) -> dict[str, Counts]:
        return self._engines.counts() if self._engines else {}

    def _analyse(self, work: int) -> None:
        """Saves up turns for the analysis, so that easy problems are solved without one."""
        self._saved += work
        pairs = len(self._task.source.goal) ** 2
        if self._saved >= IMPORT_WORK + ANALYSIS_WORK * self._task.actions + LEG_WORK * pairs:
            self._analysed = True
            self._engines = _build(self._task, self._settings, self._seed)

    def _draft(self, engines: Engines) -> Ints | None:
        """Now and then, a plan that lacks a few jobs, for Walkplan to repair."""
        if engines.work < self._next_draft:
            return None
        self._next_draft *= 2
        return engines.draft()

    def _propose(self, engines: Engines) -> Ints | None:
        is_news = self._unreported and engines.best_cost < self._best.bound
        if not is_news or self.work < self._next_proposal:
            return None
        self._unreported = False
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
