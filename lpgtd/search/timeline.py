"""Ordering constraints, kept per variable instead of per pair of actions (paper, 2.1).

Two actions are ordered when they use one variable in different modes, and the constraint joins just
the two parts (start, over all, end) that do. So a new action needs only the latest use of each of
its variables, however many actions came before.
"""

import cython
import numpy as np

from lpgtd.search import buffers
from lpgtd.search.view import TaskView
from lpgtd.task import Mode

if not cython.compiled:
    from lpgtd.bits import AT_END, AT_START, FOREVER, OVER_ALL

RETURN = int(Mode.RETURN)


class Timeline:
    """When each variable is free, after the actions recorded so far.

    A mirrored timeline runs from the plan's end backwards, on negated times. It ignores lanes.
    """

    def __init__(self, task: TaskView, capacity: int, mirrored: bool = False) -> None:
        self.task = task
        self.mirrored = mirrored
        lanes = task.source.timing.lanes
        self.has_lanes = bool(lanes.any()) and not mirrored
        self.lane_start = np.append(4 * task.variables, lanes).cumsum(dtype=np.int32)
        self.free = buffers.ticks(self.lane_start[task.variables] + 1) - FOREVER
        self.setter = buffers.ints(self.lane_start[task.variables] + 1) - 1
        self.cause = -1
        self.mark = 0
        entries = 2 * capacity * int(np.diff(task.source.timing.accesses.start).max(initial=0)) + 1
        self.trail_slot = buffers.ints(entries)
        self.trail_setter = buffers.ints(entries)
        self.trail_time = buffers.ticks(entries)

    def ready(self, action: int, duration: int, floor: int) -> int:
        """The earliest start from `floor` on that the ordering constraints allow."""
        last = AT_START if self.mirrored else AT_END
        chosen = -1
        for k in range(self.task.access_start[action], self.task.access_start[action + 1]):
            access = self.task.access[k]
            slot = (access >> 4 << 2) | (access & 3)
            part = (access >> 2) & 3
            time = self.free[slot]
            time -= duration if part == last else self.task.epsilon if part == OVER_ALL else 0
            if time > floor:
                floor = time
                chosen = slot
        self.cause = self.setter[chosen] if chosen >= 0 else -1
        return self._lanes_ready(action, floor) if self.has_lanes else floor

    def _lanes_ready(self, action: int, start: int) -> int:
        """A borrower waits for a free lane, and may not start just as another one ends."""
        settled = False
        while not settled:
            settled = True
            for k in range(self.task.access_start[action], self.task.access_start[action + 1]):
                if self.task.access[k] & 3 != RETURN:
                    continue
                variable = self.task.access[k] >> 4
                first = self._first_lane(variable)
                for lane in range(self.lane_start[variable], self.lane_start[variable + 1]):
                    wait = self.free[lane] - start
                    if wait > 0 and (lane == first or wait < 2 * self.task.epsilon):
                        start += wait
                        self.cause = self.setter[lane]
                        settled = False
        return start

    def _first_lane(self, variable: int) -> int:
        """The variable's lane that is free soonest."""
        first: int = self.lane_start[variable]
        for lane in range(self.lane_start[variable], self.lane_start[variable + 1]):
            if self.free[lane] < self.free[first]:
                first = lane
        return first

    def record(self, action: int, start: int, duration: int, level: int) -> None:
        first = AT_END if self.mirrored else AT_START
        for k in range(self.task.access_start[action], self.task.access_start[action + 1]):
            access = self.task.access[k]
            part = (access >> 2) & 3
            time = start if part == first else start + duration
            if part != OVER_ALL:
                time += self.task.epsilon
            mode = access & 3
            if mode == RETURN:
                if self.has_lanes:
                    self._delay(self._first_lane(access >> 4), time, level)
                continue
            self._delay((access >> 4 << 2) + (0 if mode == 2 else mode + 1), time, level)
            self._delay((access >> 4 << 2) + (2 if mode == 0 else mode - 1), time, level)

    def _delay(self, slot: int, time: int, level: int) -> None:
        if time > self.free[slot]:
            self.trail_slot[self.mark] = slot
            self.trail_setter[self.mark] = self.setter[slot]
            self.trail_time[self.mark] = self.free[slot]
            self.mark += 1
            self.free[slot] = time
            self.setter[slot] = level

    def rewind(self, mark: int) -> None:
        """Forgets what was recorded since `self.mark` had this value."""
        for k in range(self.mark - 1, mark - 1, -1):
            self.free[self.trail_slot[k]] = self.trail_time[k]
            self.setter[self.trail_slot[k]] = self.trail_setter[k]
        self.mark = mark
