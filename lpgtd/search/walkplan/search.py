"""Walkplan as a Search."""

import math
from dataclasses import replace

import numpy as np

from lpgtd.search.core.counts import Counts
from lpgtd.search.core.effort import Bid
from lpgtd.search.core.extraction import solution_of
from lpgtd.search.core.polish import Polish
from lpgtd.search.core.search import GENERAL, HARD, Context, NearMisses, Proposal, Search
from lpgtd.search.walkplan.restarts import Restarts
from lpgtd.solution import Solution
from lpgtd.task import Ints

LEAST_SHARE = 0.01  # where forward search is to have all the work
HARD_FACTOR = 0.5  # of the share, while a hard Task has no plan
OPTIMISTIC_FACTOR = 0.25  # of the share, where the graph's numbers hide flaws
KEPT = 0.43  # of forward search's weight, however well that does
PROPOSAL_WORK = 20_000  # in Python, which outweighs the search on a tiny Task
LONGEST_CHANGE = 10_000_000  # the work of one change to a plan; a step makes many
LESS_LATE = 0.5  # a late plan is passed on if it has this share of the last one's lateness


class LocalSearch(Search):
    """Walkplan works in the graph that judges all proposals, and so sees each of them."""

    name = "walkplan"
    polishing = 0.0  # its tries drop needless actions themselves
    repairs = True

    def __init__(self, context: Context, polish: Polish) -> None:
        self._graph, self._best = polish.graph, context.best
        self._tries = Restarts(polish, context.best, context.settings, context.seed)
        self._forward_share = context.settings.forward_share
        self._has_help, self._state_work = (
            context.settings.searches_forward,
            context.view.state_work,
        )
        self._factor = 1.0 if context.view.source.exact is None else OPTIMISTIC_FACTOR
        self._lateness = math.inf  # of the last late plan that was passed on
        self._work = 0

    @property
    def work(self) -> int:
        return self._work

    @property
    def steps(self) -> int:
        return self._tries.steps

    @property
    def restarts(self) -> int:
        return self._tries.restarts

    def counts(self) -> dict[str, Counts]:
        return self._tries.counts()

    def bid(self, now: int) -> Bid | None:
        if self._best.exists:
            if self._has_help and self._is_too_long(self._best.plan):
                return None
            share = max(1 - self._forward_share, 0.5)
            return Bid(self._factor * share, 0, group=GENERAL, least=self._factor * KEPT)
        share = max(1 - self._forward_share, LEAST_SHARE)
        yields = now >= HARD and self._forward_share > 0
        return Bid(self._factor * share * (HARD_FACTOR if yields else 1), 0, group=GENERAL)

    def _is_too_long(self, plan: Solution | None) -> bool:
        return plan is not None and len(plan.actions) * self._state_work > LONGEST_CHANGE

    def run(self, work: int) -> Proposal | None:
        graph, before = self._graph, self._graph.work
        improved = self._tries.run(work)
        self._work += graph.work - before + PROPOSAL_WORK * improved
        return Proposal(np.array(graph.operator[: graph.size], np.int32)) if improved else None

    def repair(self, actions: Ints) -> None:
        self._tries.repair(actions[: self._graph.capacity // 2])

    def forget(self) -> None:
        self._tries.drop_base()
        self._lateness = math.inf

    def leave_graph(self) -> None:
        """Ends the try under way, so that the graph can take another sequence."""
        self._tries.end_try()

    def consider_graph(self) -> None:
        """Treats the graph, which has no flaws, as the result of a try."""
        self._tries.consider()

    def set_draft(self, actions: Ints) -> None:
        """Gives fresh tries a sequence with flaws to begin with."""
        self._tries.set_draft(actions)

    def near_misses(self) -> NearMisses:
        """From now on, the plans with other soft goals that a better order may save."""
        return self._tries.collect_selections()

    def late_plan(self) -> Solution | None:
        """The base, if it only misses windows, and by much less than when it was last given."""
        annealing, before = self._tries.annealing, self._graph.work
        if not 0 < annealing.lateness <= LESS_LATE * self._lateness:
            return None
        self._lateness = annealing.lateness
        self.leave_graph()
        annealing.load()
        self._work += self._graph.work - before
        return replace(solution_of(self._graph), cost=math.inf)
