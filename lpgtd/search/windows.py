"""Scheduling constraints: where an action fits into its time windows (paper, 2.2)."""

import cython

from lpgtd.search.view import TaskView

if not cython.compiled:
    from lpgtd.bits import FOREVER


class TimeWindows:
    def __init__(self, task: TaskView) -> None:
        self.task = task

    def first_start(self, action: int, ready: int, duration: int) -> int:
        """The earliest start from `ready` on that meets all timed conditions, or FOREVER."""
        if not self.task.has_windows:
            return ready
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

    def last_start(self, action: int, limit: int, duration: int) -> int:
        """The latest start up to `limit` that meets all timed conditions; negative if none does."""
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
