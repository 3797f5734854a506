"""When a run gives up a partial Task for a larger one."""

import math
import time

from lpgtd.partial import PartialTask
from lpgtd.solving.outcome import Outcome

SECONDS_PER_ACTION = 5e-6  # about what grounding takes
GROWTH = 10  # about how many times as many actions the next Task has
GROUNDINGS = 3  # a Task gets the time of so many groundings of the next, and leaves as much
LEAST_SECONDS = 2.0
# Where the next grounding takes at most this share of the time, small gains do not put it off.
CHEAP_SHARE, LEAST_GAIN = 0.1, 0.1
SHARE_OF_TIME = 0.5  # for a first plan with fixed steps, which seldom rule out all plans


class Growth:
    """The search on one partial Task, which begins when this is made."""

    def __init__(
        self, task: PartialTask, outcome: Outcome, started: float, deadline: float
    ) -> None:
        self._outcome = outcome
        self._started = started
        self._began = time.monotonic()
        self._plans_seen = 0
        self._gain_seconds, self._gain_metric = 0.0, math.inf  # of the last gain that counts
        actions = min(task.estimate, GROWTH * task.actions)
        grounding = SECONDS_PER_ACTION * actions
        self._patience = max(LEAST_SECONDS, GROUNDINGS * grounding)
        if task.fixed:
            self._patience = max(self._patience, SHARE_OF_TIME * (deadline - self._began))
        cheap = grounding <= CHEAP_SHARE * (deadline - self._began) and not task.fixed
        self._least_gain = LEAST_GAIN if cheap else 0.0
        self._latest = deadline - GROUNDINGS * grounding
        # Some actions take twenty times as long. A plan in hand is not worth the risk.
        self._latest_with_plan = deadline - outcome.timings.ground * actions / task.actions

    def due(self) -> float:
        """The time to go on to the next Task, unless a better plan comes first; may be infinite.

        The longer this Task has been giving better plans, the longer it may go without one.
        """
        improvements = self._outcome.improvements
        last = max(self._started + self._last_gain(), self._began)
        due = last + max(self._patience, last - self._began)
        latest = min(self._latest, self._latest_with_plan) if improvements else self._latest
        return due if due < latest else math.inf

    def _last_gain(self) -> float:
        """The run's seconds when the plans last added up to a gain that counts."""
        for each in self._outcome.improvements[self._plans_seen :]:
            metric = each.metric or 0.0
            if abs(metric - self._gain_metric) >= self._least_gain * abs(metric):
                self._gain_seconds, self._gain_metric = each.seconds, metric
            self._plans_seen += 1
        return self._gain_seconds
