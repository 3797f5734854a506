"""Forward search as a Search: set up on first use, and kept small when it only assists."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from lpgtd.search.core.counts import Counts, total
from lpgtd.search.core.effort import Bid
from lpgtd.search.core.search import GENERAL, HARD, Context, Proposal, Search

if TYPE_CHECKING:
    from lpgtd.search.forward.search import ForwardSearch

WAIT = 12_000_000  # Walkplan solves small problems before forward search is even set up
HARD_FACTOR = 1.5  # of the share, while a hard Task has no plan
SOFT_FACTOR = 0.1  # of the share, once preferences are left to gain: the estimates ignore them
CREDIT = 3.0  # its gains are rarer than Walkplan's, and larger
KEPT = 0.26  # times its share: the part of Walkplan's weight that it keeps, however well that does
# Passes that kept doubling in length would make a long run's memory creep up to any limit.
ASSISTING_PATIENCE = 320_000_000
PATIENCE_AHEAD = 4  # unless long passes pay: then they may be this many times as patient


class BudgetedForward(Search):
    """Once there is a plan, forward search only assists, unless it alone sees all flaws."""

    name = "forward"
    polishing = math.inf
    is_systematic = True

    def __init__(self, context: Context, memory_limit_mb: float, focus: int | None = None) -> None:
        self._view, settings, self._seed, self._best = context
        self._focus = focus
        self._alone = settings.search == "forward"
        self._leads = self._alone or self._view.source.exact is not None
        self._share = settings.forward_share
        self._patience = round(settings.forward_patience * 1e6)
        self._limit_mb = memory_limit_mb
        self._assisting_mb = min(memory_limit_mb, settings.forward_memory)
        self._work = 0
        self._search: ForwardSearch | None = None
        self._budget_mb = 0.0
        self._most_patience = ASSISTING_PATIENCE
        self._earlier_steps = self._earlier_restarts = 0
        self._earlier_counts: dict[str, Counts] = {}

    @property
    def work(self) -> int:
        return self._work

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

    def bid(self, now: int) -> Bid | None:
        if self.exhausted or self.out_of_memory:
            return None
        if self._alone:
            return Bid(head_start=0)
        if not self._best.exists:
            share = self._share * (HARD_FACTOR if now >= HARD else 1)
            return Bid(share, 0, group=GENERAL) if now >= WAIT or self._leads else None
        soft = len(self._view.source.preferences) > 0 and not self._leads
        share = min(self._share * (SOFT_FACTOR if soft else 1), 0.5)
        return Bid(share, 0, CREDIT, GENERAL, KEPT * share)

    def run(self, work: int) -> Proposal | None:
        """Another worker's cost prunes only once this worker has a plan to improve."""
        assisting = self._best.exists and not self._leads
        search = self._within(self._assisting_mb if assisting else self._limit_mb)
        search.most_patience = self._most_patience if assisting else math.inf
        search.set_bound(self._best.least if self._best.exists else math.inf)
        actions = search.run(work)
        self._work += work  # a step that runs over is paid back from the next turns
        if self._view.linear is not None:
            self._view.linear.raise_pending()
        if actions is None:
            return None
        self._most_patience = max(self._most_patience, PATIENCE_AHEAD * search.patience)
        return Proposal(actions)

    def reject(self) -> None:
        """Starts anew, since passes have pruned by a false bound."""
        self._discard()
        self._seed += 1

    def _within(self, budget_mb: float) -> ForwardSearch:
        if self._search is None or budget_mb != self._budget_mb:
            # Small problems end before they need it, and its modules take 10 ms to load.
            from lpgtd.search.forward.search import ForwardSearch

            self._discard()
            self._search = ForwardSearch(
                self._view, self._seed, budget_mb, self._focus, self._patience
            )
            self._budget_mb = budget_mb
        return self._search

    def _discard(self) -> None:
        self._earlier_steps, self._earlier_restarts = self.steps, self.restarts
        self._earlier_counts = self.counts()
        self._search = None
