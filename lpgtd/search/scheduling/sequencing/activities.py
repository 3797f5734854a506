"""The activities of an ActivityNetwork as the kernel reads them, with one mode chosen for each."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.heap import Heap
from lpgtd.search.core.windows import TimeWindows
from lpgtd.search.scheduling.sequencing.arrays import Arrays

if not cython.compiled:
    from lpgtd.bits import FOREVER, TICKS_PER_UNIT


class ActivityTable:
    def __init__(self, arrays: Arrays, windows: TimeWindows) -> None:
        self.arrays = arrays
        self.windows = windows
        self.size = len(arrays.starts)
        self.windowed = len(arrays.timed[0]) > 0
        self.flexible = len(arrays.span) > self.size
        self.time_weight = arrays.task.objective.time_weight / TICKS_PER_UNIT
        self.work = 0
        self.mode_start: Any = arrays.mode_start
        self.span: Any = arrays.span
        self.finish: Any = arrays.finish
        self.release: Any = arrays.release
        self.cost: Any = arrays.cost
        self.timed_start: Any = arrays.timed_start
        self.timed, self.timed_offset, self.timed_duration = arrays.timed
        self.use_start, self.use, self.use_offset = arrays.uses[:3]
        self.use_length, self.use_amount, self.use_need = arrays.uses[3:]
        self.spend_start, self.spend, self.spend_amount = arrays.spends
        self.before_start, self.before, self.before_twin = arrays.before[:3]
        self.from_end, self.to_end, self.lag = arrays.before[3:]
        self.after_start, self.after, self.after_twin = arrays.after
        self.mode: Any = np.array(arrays.mode_start[: self.size])
        self.before_lag = buffers.ticks(len(self.lag) + 1)
        self.after_lag = buffers.ticks(len(self.lag) + 1)
        self.stock: Any = np.append(arrays.stock, 0)
        self.total_cost = 0.0
        self.heap = Heap(self.size + 1)
        self.waiting = buffers.ints(self.size)
        for activity in range(self.size):
            self._spend(self.mode[activity], 1)
            for k in range(self.before_start[activity], self.before_start[activity + 1]):
                self._update_lag(activity, k)

    def choose(self, activity: int, mode: int) -> None:
        if mode == self.mode[activity]:
            return
        self._spend(self.mode[activity], -1)
        self._spend(mode, 1)
        self.mode[activity] = mode
        for k in range(self.before_start[activity], self.before_start[activity + 1]):
            self._update_lag(activity, k)
        for k in range(self.after_start[activity], self.after_start[activity + 1]):
            self._update_lag(self.after[k], self.after_twin[k])

    def _update_lag(self, activity: int, k: int) -> None:
        lag = self.lag[k] + self.from_end[k] * self.span[self.mode[self.before[k]]]
        lag -= self.to_end[k] * self.span[self.mode[activity]]
        self.before_lag[k] = lag
        self.after_lag[self.before_twin[k]] = lag

    def _spend(self, mode: int, times: int) -> None:
        self.total_cost += times * self.cost[mode]
        for k in range(self.spend_start[mode], self.spend_start[mode + 1]):
            self.stock[self.spend[k]] -= times * self.spend_amount[k]

    def affords(self, activity: int, mode: int) -> bool:
        """Whether the stocks allow the mode in place of the activity's present one."""
        if self.spend_start[mode] == self.spend_start[mode + 1]:
            return True
        total = self.total_cost
        self._spend(self.mode[activity], -1)
        fits = True
        for k in range(self.spend_start[mode], self.spend_start[mode + 1]):
            fits = fits and self.spend_amount[k] <= self.stock[self.spend[k]]
        self._spend(self.mode[activity], 1)
        self.total_cost = total
        return fits

    def first_start(self, mode: int, ready: int) -> int:
        """The earliest start from `ready` on at which all its actions fit windows, or FOREVER."""
        first = self.timed_start[mode]
        k = first
        while k < self.timed_start[mode + 1]:
            time = ready + self.timed_offset[k]
            start = self.windows.first_start(self.timed[k], time, self.timed_duration[k])
            if start >= FOREVER:
                return FOREVER
            ready += start - time
            k = first if start > time and k > first else k + 1
            self.work += 25
        return ready

    def last_start(self, mode: int, limit: int) -> int:
        """The latest start up to `limit` that suits the windows; `limit` itself if none does."""
        latest = limit
        for k in range(self.timed_start[mode], self.timed_start[mode + 1]):
            time = latest + self.timed_offset[k]
            start = self.windows.last_start(self.timed[k], time, self.timed_duration[k])
            if start < 0:
                return limit
            latest += start - time
            self.work += 25
        return latest

    def sort(self, key: Any, order: Any) -> None:
        self.linearize(key, order, False)

    def linearize(self, key: Any, order: Any, backwards: bool) -> None:
        """Lists the activities by rising key, as far as the arcs allow, followed either way."""
        self.work += 50 * self.size + 3 * len(self.lag)
        for activity in range(self.size):
            self.waiting[activity] = (
                self.after_start[activity + 1] - self.after_start[activity]
                if backwards
                else self.before_start[activity + 1] - self.before_start[activity]
            )
            if self.waiting[activity] == 0:
                self.heap.push(key[activity], activity)
        for place in range(self.size):
            chosen = self.heap.pop()
            order[place] = chosen
            first = self.before_start[chosen] if backwards else self.after_start[chosen]
            end = self.before_start[chosen + 1] if backwards else self.after_start[chosen + 1]
            for k in range(first, end):
                other = self.before[k] if backwards else self.after[k]
                self.waiting[other] -= 1
                if self.waiting[other] == 0:
                    self.heap.push(key[other], other)
