"""Slack: how late an action may start without unscheduling a later one (paper, definition 6)."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.timeline import Timeline

if not cython.compiled:
    from lpgtd.bits import EVENT, FOREVER, START, span_of


class Slack:
    """Solve-DTP+ run backwards from a deadline. A later action may move to a later window.

    Without windows and with a deadline of 0, minus the latest start is the longest path from the
    action's start to the plan's end.
    """

    def __init__(self, graph: ActionGraph, windowed: bool) -> None:
        self.task = graph.task
        self.graph = graph
        self.windowed = windowed
        self.deadline = FOREVER // 2 if windowed else 0
        self.timeline = Timeline(self.task, graph.capacity, mirrored=True)
        self.cursor = self.known = 0
        self.version = -1
        self.marks = buffers.ints(graph.capacity + 1)
        self.latest = buffers.ticks(graph.capacity)
        self.limit = buffers.ticks(graph.capacity)

    def set_deadline(self, deadline: int) -> None:
        if deadline != self.deadline:
            self.deadline = deadline
            self.version = -1

    def seek(self, level: int) -> None:
        """Makes `latest_start` speak of an action inserted at this level."""
        if self.version != self.graph.version:
            self.version = self.graph.version
            self.timeline.rewind(0)
            self.cursor = self.known = self.graph.size
            for earlier in range(self.graph.size if self.task.has_splits else 0):
                self.limit[earlier] = FOREVER
        self.graph.work += 30 * abs(level - self.cursor)
        if level > self.cursor:
            self.timeline.rewind(self.marks[level - 1])
        for at in range(self.cursor - 1, level - 1, -1):
            if at < self.known:
                self._place(at)
            self.marks[at] = self.timeline.mark
            span = self.graph.schedule.span(at)
            self.timeline.record(self.graph.action(at), -self.latest[at] - span, span, at)
        self.cursor = level
        if self.timeline.shares:
            self.graph.work += 3 * self.timeline.usage.profiles.visits
            self.timeline.usage.profiles.visits = 0

    def latest_start(self, action: int, duration: int) -> int:
        """The latest start that the later levels and the deadline allow, own windows aside."""
        kind = self.task.kind[action]
        span = span_of(kind, duration)
        floor = -FOREVER // 2 if kind == EVENT else duration - span - self.deadline
        return -self.timeline.ready(action, span, floor) - span

    def _place(self, level: int) -> None:
        action = self.graph.action(level)
        duration = self.graph.schedule.duration[level]
        latest = self.latest_start(action, duration)
        if self.task.kind[action] == START:
            latest = min(latest, self.limit[level])
        if self.windowed:
            latest = self.graph.schedule.windows.last_start(action, latest, duration)
            latest = max(latest, self.graph.schedule.start[level])  # unscheduled: just not later
        opener = self.graph.schedule.opener[level]
        if opener >= 0:
            self.limit[opener] = latest - self.graph.schedule.duration[opener]
        self.latest[level] = latest
        self.known = level
