"""LPG-td's order of searches: local search on a budget, and best-first search if that fails."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from lpgtd.settings import Settings
from lpgtd.solving.loop import Loop
from lpgtd.solving.outcome import Outcome, Status

# Without a new plan, improvement ends after this much more work, or at twice the work if later.
PATIENCE_SECONDS = 2.0


@dataclass(frozen=True)
class Stage:
    """One run with these settings, and the budgets that end it before the time limit."""

    settings: Settings
    search_seconds: float = math.inf
    tries: float = math.inf  # for a first plan
    until_stale: bool = False  # end when better plans no longer come

    def end_if_spent(self, run: Loop) -> None:
        if self._is_spent(run):
            run.end(Status.GAVE_UP, "local search has used up its tries or its time")

    def _is_spent(self, run: Loop) -> bool:
        if run.outcome.timings.search >= self.search_seconds:
            return True
        if run.outcome.plan is None:
            return run.outcome.restarts >= self.tries
        idle = run.clock.now() - run.improved_at
        return self.until_stale and idle > max(run.improved_at, PATIENCE_SECONDS)


def run_stages(wanted: Stage, run: Callable[[Stage], Outcome]) -> Outcome:
    """The outcome of the last stage that had to run.

    The budgets of seconds and tries are local search's. Under "auto" they give it a stage of its
    own, and best-first search follows if it fails. Without them, the two take turns in one stage.
    """
    search = wanted.settings.search
    unlimited = replace(wanted, search_seconds=math.inf, tries=math.inf)
    if search == "forward" or (search == "auto" and wanted == unlimited):
        return run(unlimited)
    outcome = run(replace(wanted, settings=replace(wanted.settings, forward_share=0.0)))
    if outcome.status is Status.GAVE_UP and search == "auto":
        return run(replace(unlimited, settings=replace(wanted.settings, forward_share=1.0)))
    return outcome
