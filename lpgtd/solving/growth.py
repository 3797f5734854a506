"""When a run gives up a partial Task for a larger one. All times are by the run's WorkClock."""

import math

from lpgtd.partial import PartialTask
from lpgtd.plans.plan import Plan
from lpgtd.solving.clock import SECONDS_PER_ACTION

GROUNDINGS = 3  # a Task gets the time of so many groundings of the next, and leaves as much
GROUNDINGS_WITH_PLAN = 6  # are left then: some actions take far longer, which is not worth the risk
LEAST_SECONDS = 2.0
# Where the next grounding takes at most this share of the time, small gains do not put it off.
CHEAP_SHARE, LEAST_GAIN = 0.1, 0.1
SHARE_OF_TIME = 0.5  # for a first plan with fixed steps, which seldom rule out all plans
# With curves, only a small problem gains by going on. Patience grows with the square of the size.
LEAST_PRICED_SECONDS, ACTIONS_FOR_A_SECOND = 0.5, 30


class Growth:
    """The search on one partial Task. `best` is the plan from earlier Tasks."""

    def __init__(self, task: PartialTask, began: float, limit: float, best: Plan | None) -> None:
        self._began, self._limit = began, limit
        self._has_plan = best is not None
        # Of the last gain that counts:
        self._gained_at, self._gain_metric = began, (best.metric or 0.0) if best else math.inf
        self._grounding = SECONDS_PER_ACTION * task.estimate
        self._patience = max(LEAST_SECONDS, GROUNDINGS * self._grounding)
        if task.priced and not task.estimate:
            seconds = max(LEAST_PRICED_SECONDS, (task.actions / ACTIONS_FOR_A_SECOND) ** 2)
            self._patience = min(seconds, SHARE_OF_TIME * (limit - began))
        elif task.fixed or task.priced:
            self._patience = max(self._patience, SHARE_OF_TIME * (limit - began))
        cheap = self._grounding <= CHEAP_SHARE * (limit - began) and not (task.fixed or task.priced)
        self._least_gain = LEAST_GAIN if cheap else 0.0

    def note_plan(self, plan: Plan, now: float) -> None:
        """Small gains count once they add up."""
        self._has_plan, metric = True, plan.metric or 0.0
        if abs(metric - self._gain_metric) >= self._least_gain * abs(metric):
            self._gained_at, self._gain_metric = now, metric

    def due(self) -> float:
        """The time to go on to the next Task, unless a better plan comes first; may be infinite.

        The longer this Task has been giving better plans, the longer it may go without one.
        """
        due = self._gained_at + max(self._patience, self._gained_at - self._began)
        needed = self._grounding * (GROUNDINGS_WITH_PLAN if self._has_plan else GROUNDINGS)
        return due if due < self._limit - needed else math.inf
