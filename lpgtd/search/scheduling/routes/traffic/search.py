"""The search through traffic as a Search: whose errands it runs, and when it proposes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from lpgtd.search.core.chance import Chance
from lpgtd.search.core.counts import Counts
from lpgtd.search.core.effort import Bid
from lpgtd.search.core.search import LOADING_WORK, Context, Proposal, Search
from lpgtd.solution import Solution
from lpgtd.structure.arrays import row_sums
from lpgtd.task import Ints, Role, Task

if TYPE_CHECKING:
    from lpgtd.search.scheduling.routes.traffic.replanning import Replanner
    from lpgtd.search.scheduling.routes.traffic.roads import Roads

ANALYSIS_WORK = 1_000  # per action
ERRAND_WORK = 500_000
LEAST_SEARCH = 10  # times the work of reading the errands, before those of another plan count
MISFIT = 0.02  # of the cost; a proposal that leaves the best plan further behind was no plan
MOST_MISFITS = 10  # each halves the share


def may_have_traffic(task: Task) -> bool:
    """A quick test: there are vehicles, and most steps that leave a place take something too."""
    variables = task.variables
    if not task.temporal or np.count_nonzero(variables.role == Role.PLACE) < 2:
        return False
    left = row_sums(task.delete.start, variables.is_place[task.delete.items])
    taken = np.diff(task.delete.start) - left
    return bool(2 * np.count_nonzero(taken[left > 0]) > np.count_nonzero(left))


class Traffic(Search):
    """Finds ways through each other for vehicles. What they do on the way is as a plan has it."""

    name = "traffic"

    def __init__(self, context: Context) -> None:
        self._view, self._settings, seed, self._best = context
        self._chance = Chance(seed + (5 << 40))
        self._roads: Roads | None = None
        self._is_analysed = False
        self._replanner: Replanner | None = None
        self._errands: Ints | None = None  # the steps that the Replanner works with
        self._given: Solution | None = None  # another search's plan, not yet looked at
        self._past = Counts()  # of the analyses, and of the Replanners that were replaced
        self._reported = math.inf  # the cost of the last proposal
        self._next_errands = self._misfits = 0

    @property
    def work(self) -> int:
        return self._total().work

    def counts(self) -> dict[str, Counts]:
        return {"routes: traffic": self._total()}

    def bid(self, now: int) -> Bid | None:
        if self._is_analysed and not (self._roads and (self._replanner or self._given)):
            return None
        return Bid(self._settings.routes_share / 2**self._misfits) if now >= LOADING_WORK else None

    def start_from(self, plan: Solution) -> None:
        self._given = plan

    def forget(self) -> None:
        self._given, self._errands = None, None
        self._replace(None)

    def run(self, work: int) -> Proposal | None:
        if not self._is_analysed:
            self._analyse()
        elif self._reported * (1 + MISFIT) < self._best.cost:
            self._misfits, self._errands = min(self._misfits + 1, MOST_MISFITS), None
            self._replace(None)
        elif self._given is not None and (self.work >= self._next_errands or not self._replanner):
            self._take(self._given)
        elif self._replanner is not None:
            self._replanner.run(work)
            return self._propose(self._replanner)
        return None

    def _total(self) -> Counts:
        own = self._replanner
        return self._past.plus(Counts(own.changes, own.work)) if own else self._past

    def _replace(self, replanner: Replanner | None) -> None:
        self._past, self._replanner, self._reported = self._total(), replanner, math.inf

    def _analyse(self) -> None:
        """If the goal only says where the vehicles end, they need no plan to begin with."""
        from lpgtd.search.scheduling.routes.traffic.roads import find_roads

        self._is_analysed, self._roads = True, find_roads(self._view)
        self._past = Counts(work=ANALYSIS_WORK * self._view.actions)
        if self._roads and (self._roads.maps.vehicle[self._view.source.goal] >= 0).all():
            self._run_errands(self._roads, np.zeros(0, np.int32))

    def _take(self, plan: Solution) -> None:
        from lpgtd.search.scheduling.routes.traffic.errands import work_in

        assert self._roads is not None
        self._given, steps = None, work_in(self._roads, plan)
        if self._errands is None or not np.array_equal(steps, self._errands):
            self._run_errands(self._roads, steps)

    def _run_errands(self, roads: Roads, steps: Ints) -> None:
        from lpgtd.search.scheduling.routes.traffic.errands import find_errands
        from lpgtd.search.scheduling.routes.traffic.replanning import Replanner

        self._errands, errands = steps, find_errands(self._view.source, roads, steps)
        self._replace(Replanner(roads, errands, self._chance) if errands else None)
        reading = ERRAND_WORK * len(errands.action) if errands else 0
        self._past = self._past.plus(Counts(work=reading))
        self._next_errands = self.work + LEAST_SEARCH * reading

    def _propose(self, replanner: Replanner) -> Proposal | None:
        if replanner.cost >= self._reported or not self._best.beats_bound(replanner.cost):
            return None
        self._reported, self._past = replanner.cost, self._past.plus(Counts(gains=1))
        assert self._roads is not None
        actions, starts = replanner.journeys.steps()
        ends = starts + self._roads.duration[actions]
        return Proposal(self._roads.companions.around(actions, starts, ends))
