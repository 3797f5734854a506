"""Turns proposals into Solutions, in the action graph."""

from __future__ import annotations

import math
from collections import Counter

from lpgtd import deadline
from lpgtd.search.core.best import Best
from lpgtd.search.core.extraction import solution_of
from lpgtd.search.core.polish import Polish
from lpgtd.search.core.rounding import rounding
from lpgtd.search.core.search import ExactScheduler, Proposal, Search
from lpgtd.search.walkplan.search import LocalSearch
from lpgtd.solution import Solution
from lpgtd.task import Ints


class Judge:
    """Only the Judge gives `Best` a plan. Walkplan may go on from any sequence without flaws."""

    def __init__(
        self, polish: Polish, best: Best, walkplan: LocalSearch, scheduler: ExactScheduler | None
    ) -> None:
        self._graph, self._polish, self._best = polish.graph, polish, best
        self._walkplan, self._scheduler = walkplan, scheduler
        self._polishing: Counter[str] = Counter()  # the work for each search's needless actions
        self.work = 0

    def judge(self, found: Proposal | Solution, finder: Search | None = None) -> Solution | None:
        """The new best plan, if that is what was found. Walkplan repairs a finder's flaws."""
        before = self._work_so_far()
        plan = self._take(found) if isinstance(found, Solution) else self._schedule(found, finder)
        self.work += self._work_so_far() - before
        return plan

    def _work_so_far(self) -> int:
        return self._graph.work + (self._scheduler.work if self._scheduler else 0)

    def _take(self, plan: Solution) -> Solution | None:
        """A Solution has its times and its cost already, whatever the graph makes of it."""
        is_plan = self._load(plan.actions)
        self._best.note(plan, self._graph.cost() if is_plan and self._scheduler else plan.cost)
        if is_plan:
            self._polish.eliminate()
            self._walkplan.consider_graph()
        return plan if self._best.plan is plan else None

    def _schedule(self, proposal: Proposal, finder: Search | None) -> Solution | None:
        if not self._load(proposal.actions):
            if finder is not None:
                self._walkplan.set_draft(proposal.actions)
            return None
        if self._scheduler is not None and self._graph.lateness() == 0:
            return self._schedule_exactly(self._scheduler, finder)
        held_back = self._held_back(proposal)
        if finder is not None:
            self._drop_needless(finder)
        self._walkplan.consider_graph()
        plans = filter(None, (self._better_plan(), held_back))
        if plan := min(plans, key=lambda each: each.cost, default=None):
            self._best.note(plan, plan.cost)
        return plan

    def _load(self, actions: Ints) -> bool:
        """False if the actions do not fit into the graph, or have flaws."""
        if len(actions) > self._graph.capacity:
            return False
        deadline.check()
        self._walkplan.leave_graph()
        self._graph.load(actions, len(actions))
        return self._graph.flaws() == 0

    def _better_plan(self) -> Solution | None:
        graph = self._graph
        is_better = graph.lateness() == 0 and self._best.beats_bound(graph.cost())
        return solution_of(graph) if is_better else None

    def _held_back(self, proposal: Proposal) -> Solution | None:
        """The better plan that the proposal's own times give, if the earliest times fall short."""
        graph, cost = self._graph, self._graph.cost()
        as_claimed = graph.lateness() == 0 and cost - rounding(cost) <= proposal.cost
        if proposal.starts is None or as_claimed or self._scheduler is not None:
            return None
        if len(proposal.starts) != graph.size:
            raise ValueError(f"{len(proposal.starts)} start times for {graph.size} actions")
        graph.hold_back(proposal.starts)
        plan = self._better_plan() if graph.flaws() == 0 else None
        graph.load(proposal.actions, graph.size)
        return plan

    def _drop_needless(self, finder: Search) -> None:
        allowed = finder.polishing * max(finder.work, 1)
        if self._polishing[finder.name] < allowed:
            before = self._graph.work
            self._polish.eliminate()
            self._polishing[finder.name] += self._graph.work - before

    def _schedule_exactly(
        self, scheduler: ExactScheduler, finder: Search | None
    ) -> Solution | None:
        """Walkplan sees no flaw in what the scheduler refuses, and so is taken back from there."""
        plan = scheduler.solution(solution_of(self._graph).actions)
        if plan is not None and self._best.is_beaten_by(plan):
            return self._take(plan)
        if finder is self._walkplan:
            self._walkplan.forget()
            if self._best.plan is not None and math.isfinite(self._best.cost):
                self._take(self._best.plan)
        return None
