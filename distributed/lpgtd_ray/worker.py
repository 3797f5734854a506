"""One search under the coordinator's orders. The driver and the Ray actors both use this class."""

from __future__ import annotations

import math
import os

from lpgtd.search.searcher import Searcher
from lpgtd.solution import Solution
from lpgtd.task import Task
from lpgtd_ray.memory import search_budget_mb
from lpgtd_ray.messages import Assignment, Orders, Report, Stop


class Worker:
    def __init__(self, task: Task, assignment: Assignment, node: str) -> None:
        budget = search_budget_mb(assignment.memory_limit_mb)
        self._searcher = Searcher(task, assignment.settings, assignment.seed, budget)
        self._node = node
        self._bound = math.inf  # the searcher's, which may come from a plan not yet validated
        self._validated = math.inf
        # Not yet reported, or as last reported:
        self._solution: Solution | None = None
        self._bounds_received = 0
        self._steps = self._restarts = 0
        self._stop: Stop | None = None
        if assignment.repair is not None:
            self._searcher.repair(assignment.repair)
        self.obey(assignment.orders)

    @property
    def stop(self) -> Stop | None:
        if self._searcher.optimal:
            return Stop.OPTIMAL
        if self._searcher.exhausted:
            return Stop.EXHAUSTED
        return Stop.OUT_OF_MEMORY if self._searcher.out_of_memory else None

    @property
    def has_news(self) -> bool:
        """Whether the next report is more than a sign of life."""
        return self._solution is not None or self.stop != self._stop

    def work(self, seconds: float) -> None:
        """Searches for that long, or until it has a better plan."""
        if solution := self._searcher.run(seconds):
            self._solution, self._bound = solution, solution.cost

    def obey(self, orders: Orders) -> None:
        if orders.rejected:
            self._searcher.reject()
            self._bound = self._validated
        if orders.settings is not None:
            self._searcher.retune(orders.settings)
        if orders.reserve is not None:
            self._searcher.reserve(orders.reserve)
        if orders.offer is not None and orders.offer.cost <= self._bound:
            self._searcher.offer(orders.offer)
            self._lower_bound(orders.offer.cost)
        if orders.bound < self._validated:
            self._validated = orders.bound
            self._searcher.set_bound(orders.bound)
            self._lower_bound(orders.bound)

    def _lower_bound(self, cost: float) -> None:
        self._bounds_received += cost < self._bound
        self._bound = min(cost, self._bound)

    def report(self) -> Report:
        steps, restarts = self._searcher.steps, self._searcher.restarts
        report = Report(
            pid=os.getpid(),
            node=self._node,
            steps=steps - self._steps,
            restarts=restarts - self._restarts,
            bounds_received=self._bounds_received,
            solution=self._solution,
            stop=self.stop,
            bound=self._bound,
        )
        self._steps, self._restarts, self._stop = steps, restarts, report.stop
        self._solution, self._bounds_received = None, 0
        return report
