"""The search that reorders a plan's use of resources, and chooses among equivalent actions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lpgtd.search.core.chance import Chance
from lpgtd.search.core.counts import Counts, total
from lpgtd.search.core.effort import Bid, Effort
from lpgtd.search.core.search import LOADING_WORK, Context, Proposal, Search
from lpgtd.search.scheduling.sequencing.footprints import Footprints
from lpgtd.solution import Solution
from lpgtd.task import TICKS_PER_UNIT, Ints

if TYPE_CHECKING:
    from lpgtd.search.scheduling.sequencing.searches import Searches

MOSTLY = 0.5  # of a first plan's actions use resources, or it is not held up for rescheduling
SET_UP_WORK = 300_000
READING_WORK = 600  # per action of a parent
LEAST_SEARCH = 5  # times the work of making an ActivityNetwork, before another one replaces it
PROPOSAL_WORK = 20_000  # of search per action between two proposals, as each must be validated


class Sequencer(Search):
    name = "sequencing"

    def __init__(self, context: Context) -> None:
        self._view, self._settings, seed, self._best = context
        self._task = self._view.source
        self._chance = Chance(seed + (1 << 40))
        self._footprints = Footprints(self._task)
        uses, claims = self._task.resources.loans, self._task.resources.claims
        self._uses_resources = np.diff(uses.start) + np.diff(claims.start) > 0
        self._counts: dict[str, Counts] = {}
        self._team_effort: Effort | None = None  # what has paid on the offspring so far
        self._work = 0
        self.refines_first_plan = False
        self.forget()

    @property
    def work(self) -> int:
        return self._work

    @property
    def has_plan(self) -> bool:
        """Whether there is a plan to reorder."""
        return self._plan is not None or self._searches is not None

    def bid(self, now: int) -> Bid | None:
        is_due = self._best.exists or now >= LOADING_WORK
        return Bid(self._settings.sequencing_share) if self.has_plan and is_due else None

    def counts(self) -> dict[str, Counts]:
        return self._counts

    def forget(self) -> None:
        self._plan: Solution | None = None  # still to be made into an ActivityNetwork
        self._searches: Searches | None = None
        self._known: list[bytes] = []  # the sets of actions of the plan and of the last proposal
        self._rest = 0.0  # the part of the objective that no move changes
        self._parents: Sequence[Solution] = ()
        self._unreported = False
        self._next_proposal = self._next_network = 0  # the work from which each is allowed

    def start_from(self, plan: Solution) -> None:
        if _as_set(plan.actions) in self._known and plan.cost >= self._least_cost():
            return
        uses = np.count_nonzero(self._uses_resources[plan.actions])
        self.refines_first_plan = bool(uses >= MOSTLY * len(plan.actions))
        if uses > 1 and self._task.objective.time_weight >= 0:
            self._plan = plan
        else:
            self.forget()

    def descend_from(self, parents: Sequence[Solution]) -> None:
        self._parents, self._team_effort = parents, self._team_effort or Effort()

    def run(self, work: int) -> Proposal | None:
        if self._plan is not None and self._work >= self._next_network:
            self._searches, self._plan = self._set_up(self._plan), None
        if self._searches is None:
            return None
        name, counts = self._searches.run(work)
        self._counts = total([self._counts, {name: counts}])
        self._work += counts.work
        self._unreported |= counts.gains > 0
        if not self._unreported or self._work < self._next_proposal:
            return None
        self._unreported = False
        if self._least_cost() >= self._best.bound != math.inf:
            return None
        self._plan = None
        actions = self._searches.sequence()
        self._known[1:] = [_as_set(actions)]
        self._next_proposal = self._work + PROPOSAL_WORK * len(actions)
        return Proposal(actions)

    def _least_cost(self) -> float:
        """The cost of the best schedule so far, if that is on time."""
        if self._searches is None or self._searches.record.lateness:
            return math.inf
        cost: float = self._searches.record.cost + self._rest
        return cost

    def _set_up(self, plan: Solution) -> Searches | None:
        """None if the plan leaves nothing to decide."""
        # Importing these takes as long as finding a small problem's first plan.
        from lpgtd.search.scheduling.sequencing.network import network_of
        from lpgtd.search.scheduling.sequencing.searches import searches_of

        network = network_of(self._footprints, plan)
        work = SET_UP_WORK + (network.work if network else 0)
        self._work += work
        self._known, self._next_network = [], self._work
        if network is None:
            return None
        effort = self._team_effort or Effort()
        searches = searches_of(network, self._view, self._chance, effort, self._settings)
        if searches is None:
            return None
        self._known, self._rest = [_as_set(plan.actions)], self._unchanging(plan)
        self._next_network += LEAST_SEARCH * work
        if self._parents:
            searches.descend_from(self._parents)
            self._work += READING_WORK * sum(len(parent.actions) for parent in self._parents)
        return searches

    def _unchanging(self, plan: Solution) -> float:
        objective = self._task.objective
        ends = (plan.starts + plan.durations)[self._task.names.schema[plan.actions] >= 0]
        time = objective.time_weight * int(ends.max(initial=0)) / TICKS_PER_UNIT
        rest = plan.cost - time - float(objective.cost[plan.actions].sum())
        return rest if math.isfinite(rest) else 0.0


def _as_set(actions: Ints) -> bytes:
    return np.sort(actions).tobytes()
