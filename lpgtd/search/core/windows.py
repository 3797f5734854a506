"""Scheduling constraints: where an action fits into its time windows (paper, 2.2)."""

import cython

from lpgtd.search.core.view import TaskView

if not cython.compiled:
    from lpgtd.bits import FOREVER


class TimeWindows:
    def __init__(self, task: TaskView) -> None:
        self.task = task
        self.end = 0

    def first_start(self, action: int, ready: int, duration: int) -> int:
        """The earliest start from `ready` on that meets all timed conditions, or FOREVER.

        A START that may last longer than `duration` is taken to have no limit.
        """
        if not self.task.has_windows:
            return ready
        if self._stretches(action):
            return self.first_span(action, ready, duration, FOREVER, 0)
        start = self._next(self.task.during[action], ready, duration)
        while start < FOREVER:
            fitted = self._next(self.task.at_start[action], start, 0)
            end = self._next(self.task.at_end[action], fitted + duration, 0)
            if end >= FOREVER:
                return FOREVER
            if end - duration == start:
                break
            start = self._next(self.task.during[action], end - duration, duration)
        return start

    def first_span(self, action: int, ready: int, least: int, longest: int, end: int) -> int:
        """Likewise for a duration within bounds, and an end from `end` on, which it leaves in
        `self.end`. No other start and end that fit have either one earlier.
        """
        while True:
            start = self._next(self.task.at_start[action], ready, 0)
            end = self._next(self.task.at_end[action], max(end, start + least), 0)
            if end >= FOREVER:
                return FOREVER
            ready = max(start, end - longest, self._opening(self.task.during[action], end))
            if ready == start:
                self.end = end
                return start
            if ready >= FOREVER:
                return FOREVER

    def _stretches(self, action: int) -> bool:
        return bool(self.task.at_end[action] >= 0 and self.task.longest[action] >= 0)

    def _opening(self, windows: int, end: int) -> int:
        """When the first window opens that lasts until `end`."""
        if windows < 0:
            return 0
        first = self._closing_from(windows, end)
        opening: int = (
            self.task.window_open[first] if first < self.task.window_start[windows + 1] else FOREVER
        )
        return opening

    def last_start(self, action: int, limit: int, duration: int) -> int:
        """The latest start up to `limit` that meets all timed conditions; negative if none does."""
        if self._stretches(action):
            limit = min(limit, self._previous(self.task.at_end[action], FOREVER, 0) - duration)
            limit = self._previous(self.task.during[action], limit, duration)
            return self._previous(self.task.at_start[action], limit, 0)
        start = self._previous(self.task.during[action], limit, duration)
        while start >= 0:
            fitted = self._previous(self.task.at_start[action], start, 0)
            end = self._previous(self.task.at_end[action], fitted + duration, 0)
            if end - duration == start:
                break
            start = self._previous(self.task.during[action], end - duration, duration)
        return start

    def _next(self, windows: int, time: int, length: int) -> int:
        if windows < 0:
            return time
        first = self._closing_from(windows, time + length)
        for k in range(first, self.task.window_start[windows + 1]):
            start: int = max(time, self.task.window_open[k])
            if start + length <= self.task.window_close[k]:
                return start
        return FOREVER

    def _previous(self, windows: int, time: int, length: int) -> int:
        if windows < 0:
            return time
        last = min(
            self._closing_from(windows, time + length), self.task.window_start[windows + 1] - 1
        )
        for k in range(last, self.task.window_start[windows] - 1, -1):
            start: int = min(time, self.task.window_close[k] - length)
            if start >= self.task.window_open[k]:
                return start
        return -1

    def _closing_from(self, windows: int, time: int) -> int:
        """Binary search for the set's first window that closes at `time` or later."""
        low: int = self.task.window_start[windows]
        high = self.task.window_start[windows + 1]
        while low < high:
            middle = (low + high) >> 1
            if self.task.window_close[middle] < time:
                low = middle + 1
            else:
                high = middle
        return low
