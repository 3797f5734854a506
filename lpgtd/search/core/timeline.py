"""Ordering constraints, kept per variable instead of per pair of actions (paper, 2.1).

Two actions are ordered when they use one variable in different modes, and the constraint joins just
the two parts (start, over all, end) that do. So a new action needs only the latest use of each of
its variables, however many actions came before.
"""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.usage import Usage
from lpgtd.search.core.view import TaskView
from lpgtd.task import Mode

if not cython.compiled:
    from lpgtd.bits import AT_END, AT_START, FOREVER, OVER_ALL

MODES = len(Mode)
USED = -1  # on the trail, in place of a slot: an action that `usage` has recorded
NEVER_WAITS = cython.declare(cython.int, -2)  # in place of a setter; see `Timing.one_way`


class Timeline:
    """When each variable is free, after the actions recorded so far.

    A mirrored timeline runs from the plan's end backwards, on negated times. With `only_order` it
    ignores resources and separations.
    """

    def __init__(
        self, task: TaskView, capacity: int, mirrored: bool = False, only_order: bool = False
    ) -> None:
        self.task = task
        self.mirrored = mirrored
        self.first_gapless = task.source.timing.first_gapless
        self.shares = task.source.resources.delays and not only_order
        if self.shares:
            self.usage = Usage(task.source, capacity, mirrored)
        self.modes = (
            MODES if (task.source.timing.accesses.items & 3 == Mode.BORROW).any() else MODES - 1
        )
        self.free = buffers.ticks(MODES * task.variables + 1) - FOREVER
        setter = buffers.ints(MODES * task.variables + 1) - 1
        setter[task.source.timing.one_way ^ (not mirrored)] = NEVER_WAITS
        self.setter = setter
        self.cause = -1
        self.mark = 0
        widest = int(np.diff(task.source.timing.accesses.start).max(initial=0))
        entries = capacity * ((self.modes - 1) * widest + 1) + 1
        self.trail_slot = buffers.ints(entries)
        self.trail_setter = buffers.ints(entries)
        self.trail_time = buffers.ticks(entries)

    def ready(self, action: int, duration: int, floor: int) -> int:
        """The earliest start from `floor` on that orderings, resources and separations allow."""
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
        if not (self.shares and self.usage.concerns(action)):
            return floor
        start = self.usage.first_start(action, floor, duration)
        if start > floor:
            self.cause = self.usage.blocker()
        return start

    def record(self, action: int, start: int, duration: int, level: int) -> None:
        first = AT_END if self.mirrored else AT_START
        for k in range(self.task.access_start[action], self.task.access_start[action + 1]):
            access = self.task.access[k]
            part = (access >> 2) & 3
            time = start if part == first else start + duration
            if part != OVER_ALL and access >> 4 < self.first_gapless:
                time += self.task.epsilon
            for mode in range(self.modes):
                if mode != access & 3:
                    self._delay((access >> 4 << 2) + mode, time, level)
        if self.shares and self.usage.concerns(action):
            self.usage.record(action, start, duration, level)
            self.trail_slot[self.mark] = USED
            self.mark += 1

    def free_times(self) -> int:
        """How many times there are at which a variable is free for a mode; at least one."""
        count: int = max(self.modes * self.task.variables, 1)
        return count

    def free_time(self, k: int) -> int:
        time: int = self.free[k // self.modes * MODES + k % self.modes]
        return time

    def fingerprint(self) -> int:
        """A hash of what the free times leave out: the times of the actions that use resources."""
        return self.usage.fingerprint if self.shares else 0

    def _delay(self, slot: int, time: int, level: int) -> None:
        if time > self.free[slot] and self.setter[slot] != NEVER_WAITS:
            self.trail_slot[self.mark] = slot
            self.trail_setter[self.mark] = self.setter[slot]
            self.trail_time[self.mark] = self.free[slot]
            self.mark += 1
            self.free[slot] = time
            self.setter[slot] = level

    def rewind(self, mark: int) -> None:
        """Forgets what was recorded since `self.mark` had this value."""
        for k in range(self.mark - 1, mark - 1, -1):
            if self.trail_slot[k] == USED:
                self.usage.undo()
                continue
            self.free[self.trail_slot[k]] = self.trail_time[k]
            self.setter[self.trail_slot[k]] = self.trail_setter[k]
        self.mark = mark
