"""One search under the coordinator's orders. The driver and the Ray actors both use this class."""

from __future__ import annotations

import math
import os

from lpgtd.search.control.recombination.milestones import milestones
from lpgtd.search.control.recombination.pairing import Pairing
from lpgtd.search.control.searcher import Searcher
from lpgtd.solution import Solution
from lpgtd.solving.clock import WORK_PER_SECOND
from lpgtd.solving.task_search import Stop, run_slice, stop_of
from lpgtd.task import Task
from lpgtd_ray.coordination.lineage import Lineage
from lpgtd_ray.coordination.messages import Assignment, Offspring, Orders, Report
from lpgtd_ray.host.memory import search_budget_mb


class Worker:
    def __init__(self, task: Task, assignment: Assignment, node: str) -> None:
        budget = search_budget_mb(assignment.memory_limit_mb)
        self._searcher = Searcher(
            task, assignment.settings, assignment.seed, budget, assignment.focus
        )
        self._node, self._is_anchor = node, assignment.is_anchor
        self._share = assignment.share
        self._patience = WORK_PER_SECOND * assignment.patience if assignment.share else math.inf
        self._lineage = Lineage(self._searcher, self._patience)
        # Not yet reported, or as last reported:
        self._solution: Solution | None = None
        self._offspring: Solution | None = None
        self._is_record = self._stale = False
        self._bounds_received = 0
        self._steps = self._restarts = 0
        self._stop: Stop | None = None
        if assignment.repair is not None:
            self._searcher.repair(assignment.repair)
        self.obey(assignment.orders)

    @property
    def stop(self) -> Stop | None:
        return stop_of(self._searcher)

    @property
    def work_done(self) -> int:
        """Counted, in rough nanoseconds."""
        return self._searcher.work

    @property
    def has_news(self) -> bool:
        """Whether its next report should go out at once. A plan above the bound can wait."""
        return self._is_record or self._stale or self.stop != self._stop

    def work(self, seconds: float) -> float:
        """Does so many seconds of work, or less if its own plan improves, and returns how many."""
        searcher, lineage = self._searcher, self._lineage
        bound = searcher.bound
        solution, done = run_slice(searcher, seconds)
        if solution:
            self._is_record |= solution.cost < bound
            if self._solution is None or solution.cost < self._solution.cost:
                self._solution = solution
        lineage.note(searcher.own_bound, bound)
        if not lineage.handed_in and searcher.can_start_over and lineage.is_stale(searcher.bound):
            self._hand_in()
        return done

    def _hand_in(self) -> None:
        """The anchor and the leader only lend their plans: their searches keep all they know."""
        plan = self._offspring = self._searcher.own_plan
        if plan is not None and (self._is_anchor or self._lineage.leads(self._searcher.bound)):
            self._lineage.extend()
        else:
            self._stale = self._lineage.handed_in = True

    def obey(self, orders: Orders) -> None:
        searcher = self._searcher
        if orders.rejected:
            searcher.reject()
            self._solution = self._offspring = None
            self._lineage = Lineage(searcher, self._patience)
        bound = searcher.bound
        if orders.offer is not None and orders.offer.cost <= searcher.own_bound:
            self._take_offer(orders.offer)
        searcher.set_bound(orders.bound)
        if orders.parents is not None:
            self._start_over(orders.parents)
        if searcher.bound < bound:
            self._bounds_received += 1
            if math.isinf(bound):  # it gets a while to find a first plan of its own
                self._lineage.extend()

    def _take_offer(self, plan: Solution) -> None:
        self._searcher.offer(plan)
        self._lineage.note(plan.cost, self._searcher.bound)

    def stop_sharing(self) -> None:
        """For a worker that turns out to be the only one."""
        self._share, self._patience = False, math.inf
        self._lineage = Lineage(self._searcher, self._patience)

    def _start_over(self, parents: Pairing) -> None:
        self._lineage = Lineage(self._searcher, self._patience)
        self._searcher.start_over(parents)

    def report(self) -> Report:
        steps, restarts = self._searcher.steps, self._searcher.restarts
        plan, task = self._offspring, self._searcher.task
        report = Report(
            pid=os.getpid(),
            node=self._node,
            steps=steps - self._steps,
            restarts=restarts - self._restarts,
            open_goals=self._searcher.open_goals,
            bounds_received=self._bounds_received,
            solution=self._solution,
            stop=self.stop,
            bound=self._searcher.bound,
            offspring=Offspring(plan, milestones(task, plan)) if plan and self._share else None,
            stale=self._stale,
            counts=self._searcher.counts(),
        )
        self._steps, self._restarts, self._stop = steps, restarts, report.stop
        self._solution = self._offspring = None
        self._is_record = self._stale = False
        self._bounds_received = 0
        return report
