"""Forward search that is set up on first use, and is kept small when it only assists."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from lpgtd.search.core.counts import Counts, total
from lpgtd.search.core.view import TaskView
from lpgtd.task import Ints

if TYPE_CHECKING:
    from lpgtd.search.forward.search import ForwardSearch

# Passes that kept doubling in length would make a long run's memory creep up to any limit.
ASSISTING_MB = 128.0
ASSISTING_PATIENCE = 320_000_000
PATIENCE_AHEAD = 4  # unless long passes pay: then they may be this many times as patient


class BudgetedForward:
    def __init__(
        self, task: TaskView, seed: int, memory_limit_mb: float, focus: int | None = None
    ) -> None:
        self._focus = focus
        self._task = task
        self._seed = seed
        self._limit_mb = memory_limit_mb
        self._search: ForwardSearch | None = None
        self._budget_mb = 0.0
        self._most_patience = ASSISTING_PATIENCE
        self._earlier_steps = self._earlier_restarts = 0
        self._earlier_counts: dict[str, Counts] = {}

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

    def counts(self) -> dict[str, Counts]:
        return total([self._earlier_counts, self._search.counts() if self._search else {}])

    def run(self, work: int, bound: float, alone: bool) -> Ints | None:
        """Unless it is `alone`, it only assists Walkplan once there is a bound."""
        assisting = math.isfinite(bound) and not alone
        search = self._within(min(self._limit_mb, ASSISTING_MB if assisting else math.inf))
        search.most_patience = self._most_patience if assisting else math.inf
        search.set_bound(bound)
        actions = search.run(work)
        if actions is not None:
            self._most_patience = max(self._most_patience, PATIENCE_AHEAD * search.patience)
        return actions

    def forget(self) -> None:
        """Starts anew, since it has pruned by a false bound."""
        self._discard()
        self._seed += 1

    def _within(self, budget_mb: float) -> ForwardSearch:
        if self._search is None or budget_mb != self._budget_mb:
            # Small problems end before they need it, and its modules take 10 ms to load.
            from lpgtd.search.forward.search import ForwardSearch

            self._discard()
            self._search = ForwardSearch(self._task, self._seed, budget_mb, self._focus)
            self._budget_mb = budget_mb
        return self._search

    def _discard(self) -> None:
        self._earlier_steps, self._earlier_restarts = self.steps, self.restarts
        self._earlier_counts = self.counts()
        self._search = None
