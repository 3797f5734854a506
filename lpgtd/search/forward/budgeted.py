"""Forward search that is set up on first use, and with less memory when it only assists."""

import math

from lpgtd.search.forward.search import ForwardSearch
from lpgtd.search.view import TaskView
from lpgtd.task import Ints

# Passes double in length, so a long run would creep up to any limit, and for little gain.
ASSISTING_MB = 128.0


class BudgetedForward:
    def __init__(self, task: TaskView, seed: int, memory_limit_mb: float) -> None:
        self._task = task
        self._seed = seed
        self._limit_mb = memory_limit_mb
        self._search: ForwardSearch | None = None
        self._budget_mb = 0.0
        self._earlier_steps = self._earlier_restarts = 0

    @property
    def steps(self) -> int:
        return self._earlier_steps + (self._search.steps if self._search else 0)

    @property
    def restarts(self) -> int:
        return self._earlier_restarts + (self._search.restarts if self._search else 0)

    @property
    def exhausted(self) -> bool:
        return self._search is not None and self._search.exhausted

    @property
    def out_of_memory(self) -> bool:
        return self._search is not None and self._search.out_of_memory

    def run(self, work: int, bound: float, alone: bool) -> Ints | None:
        """Unless it is `alone`, it only assists Walkplan once there is a bound."""
        assisting = math.isfinite(bound) and not alone
        budget = min(self._limit_mb, ASSISTING_MB if assisting else math.inf)
        if self._search is None or budget != self._budget_mb:
            self._discard()
            self._search, self._budget_mb = ForwardSearch(self._task, self._seed, budget), budget
        self._search.set_bound(bound)
        return self._search.run(work)

    def forget(self) -> None:
        """Starts anew, since it has pruned by a false bound."""
        self._discard()
        self._seed += 1

    def _discard(self) -> None:
        self._earlier_steps, self._earlier_restarts = self.steps, self.restarts
        self._search = None
