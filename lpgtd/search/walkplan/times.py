"""When an imagined action would start, and what that costs (paper, section 3)."""

import cython

from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.walkplan.slack import Slack
from lpgtd.search.walkplan.weights import Weights

if not cython.compiled:
    from lpgtd.bits import FOREVER, START, TICKS_PER_UNIT, span_of, whole

VIOLATION = 1.5  # what a missed window or deadline adds to E


class Times:
    def __init__(self, graph: ActionGraph, weights: Weights) -> None:
        self.task = graph.task
        self.graph = graph
        self.weights = weights
        self.slack = Slack(graph, windowed=True)
        self.tails = Slack(graph, windowed=False)
        self.has_deadline = False

    def seek(self, level: int, later: int) -> None:
        """Imagines actions after the levels before `level`, and before those from `later` on."""
        self.graph.work += 30 * abs(self.graph.schedule.cursor - level)
        self.graph.schedule.seek(level)
        self.tails.seek(later)
        if self.task.has_windows or self.has_deadline:
            self.slack.seek(later)

    def set_bound(self, bound: float) -> None:
        """The bound, less what the actions cost, is a deadline for the plan's end."""
        deadline = FOREVER // 2
        self.has_deadline = self.weights.bounded and self.task.time_weight > 0
        if self.has_deadline:
            spare = (bound - self.graph.cost()) / self.task.time_weight * TICKS_PER_UNIT
            if abs(spare) < FOREVER // 4:
                deadline = self.graph.makespan() + whole(spare) - 1
        self.slack.set_deadline(deadline)

    def past_deadline(self, operator: int) -> bool:
        """Whether reachability shows that the operator cannot end by the bound's deadline."""
        if not self.has_deadline:
            return False
        action = self.task.owner[operator]
        end: int = self.task.earliest[action] + self.task.duration[action]
        if self.task.kind[action] > START:  # an END or an EVENT does not set the makespan itself
            return False
        return end > self.slack.deadline

    def ready(self, operator: int, duration: int, floor: int) -> int:
        """Est: after the lower bound, after `floor`, and after all that it is ordered behind."""
        action = self.task.owner[operator]
        span = span_of(self.task.kind[action], duration)
        floor = max(floor, self.task.earliest[action])
        return self.graph.schedule.timeline.ready(action, span, floor)

    def start(self, operator: int, duration: int, ready: int) -> int:
        """The start that ComputeEFT assumes: in the first window that fits, else `ready`."""
        start = self.graph.schedule.windows.first_start(self.task.owner[operator], ready, duration)
        return start if start < FOREVER else ready

    def violations(self, operator: int, start: int, duration: int) -> float:
        """TimedPre and TimeThreats: it misses its own windows, or makes a later action miss."""
        if not (self.task.has_windows or self.has_deadline):
            return 0.0
        action = self.task.owner[operator]
        missed = start - self.graph.schedule.windows.last_start(action, start, duration)
        excess = start - self.slack.latest_start(action, duration)
        count = (missed > 0) + (excess > 0)
        return VIOLATION * count + self.weights.late * (missed + max(excess, 0))

    def path_price(self, operator: int, start: int, duration: int) -> float:
        """What the longest path through the operator adds to E."""
        path = max(start - self.tails.latest_start(self.task.owner[operator], duration), start)
        overrun = max(path - self.graph.makespan(), 0)
        return self.weights.path * path + self.weights.overrun * overrun
