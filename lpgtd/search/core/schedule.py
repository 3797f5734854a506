"""Solve-DTP+: the earliest schedule of a sequence of actions, without backtracking (paper, 2.3).

Constraints only point from earlier levels to later ones, so each action takes its earliest window
in level order. One that fits no window is marked unscheduled and the rest goes on. A change at some
level leaves all earlier ones as they are.

Required concurrency adds the one kind of upper bound: an END may not be too far from its START.
The START is then delayed and the levels in between are placed again. Likewise, a level that is tied
to the one before it delays that one.
"""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.timeline import Timeline
from lpgtd.search.core.view import TaskView
from lpgtd.search.core.windows import TimeWindows

if not cython.compiled:
    from lpgtd.bits import END, FOREVER, span_of

SCRATCH = 1024  # how many actions a user may record in the timeline beyond the last level
DELAYS_PER_END = 16
MOST_REWORK = 200_000_000  # for one change of the graph; past it, no further START is delayed
NOT_BEFORE = 2  # as a tie: the level may be later than the one before it, but not earlier


class Schedule:
    def __init__(self, task: TaskView, capacity: int) -> None:
        self.task = task
        self.windows = TimeWindows(task)
        self.timeline = Timeline(task, capacity + SCRATCH)
        self.size = self.cursor = self.delays = self.rework = 0
        self.marks = buffers.ints(capacity + 1)
        self.action = buffers.ints(capacity)
        self.start = buffers.ticks(capacity)
        self.duration = buffers.ticks(capacity)
        self.longest = buffers.ticks(capacity)
        self.late = buffers.ticks(capacity)
        self.cause = buffers.ints(capacity)
        self.opener = buffers.ints(capacity)
        self.makespan = buffers.ticks(capacity + 1)
        self.lateness = buffers.ticks(capacity + 1)
        self.floor = buffers.ticks(capacity)
        self.release = buffers.ticks(capacity)
        self.tied = buffers.flags(capacity)
        self.ties_next = 0
        self.waiter = 0
        self.stuck = buffers.flags(capacity)
        self.delayed = buffers.ints(DELAYS_PER_END * capacity)
        self.delayed_by = buffers.ints(DELAYS_PER_END * capacity)
        self.delayed_from = buffers.ticks(DELAYS_PER_END * capacity)

    def push(self, action: int, duration: int, longest: int) -> None:
        """Appends an action. `longest` matters only for a START."""
        level = self.size
        is_end = self.task.kind[action] == END
        self.action[level] = action
        self.duration[level] = 0 if is_end else duration
        self.longest[level] = longest
        self.opener[level] = self.running(self.task.partner[action], level) if is_end else -1
        self.release[level] = self.floor[level]
        self.stuck[level] = False
        self.tied[level] = self.ties_next
        self.ties_next = 0
        self.size += 1
        if not self._settle(level):
            self.stuck[level] = True
            self._undo_delays(level)

    def truncate(self, size: int) -> None:
        """Keeps the first `size` levels, as if the others had never been pushed."""
        self.size = size
        if self.cursor > size:
            self.seek(size)
        if self.delays > 0 and self.delayed_by[self.delays - 1] >= size:
            self._undo_delays(size)

    def seek(self, level: int) -> None:
        """Makes the timeline hold exactly the levels before this one."""
        if level <= self.cursor:
            self.timeline.rewind(self.marks[level])
            self.cursor = level
        while self.cursor < level:
            self._advance()

    def span(self, level: int) -> int:
        return span_of(self.task.kind[self.action[level]], self.duration[level])

    def running(self, action: int, level: int) -> int:
        """The level of this START if it is running at `level`, else -1."""
        if self.task.overlapping[action]:
            return self._oldest_running(action, level)
        for earlier in range(level - 1, -1, -1):
            if self.action[earlier] == action:
                return earlier
            if self.action[earlier] == self.task.partner[action]:
                break
        return -1

    def _oldest_running(self, action: int, level: int) -> int:
        """Copies of one action end in the order in which they started."""
        first = 0
        for earlier in range(level - 1, -1, -1):
            if self.action[earlier] == self.task.partner[action] and self.opener[earlier] >= 0:
                first = self.opener[earlier] + 1
                break
        for earlier in range(first, level):
            if self.action[earlier] == action:
                return earlier
        return -1

    def _settle(self, first: int) -> bool:
        """Places the levels from `first` on. False if delays chase each other in a cycle."""
        self.seek(first)
        allowed = min(self.delays + DELAYS_PER_END + self.size // 2, len(self.delayed))
        last_level = -1
        last_delay = 0
        while self.cursor < self.size:
            level = self.cursor
            release = self._place(level)
            if release < 0:
                self._advance()
                continue
            delay = release - self.start[self.waiter]
            if self.delays == allowed or self._rework() > MOST_REWORK:
                return False
            if level == last_level and self._in_vain(delay, last_delay):
                return False
            last_level = level
            last_delay = delay
            self.delayed[self.delays] = self.waiter
            self.delayed_by[self.delays] = self.size - 1
            self.delayed_from[self.delays] = self.release[self.waiter]
            self.delays += 1
            self.release[self.waiter] = release
            self._go_back(self.waiter)
        return True

    def _in_vain(self, delay: int, last_delay: int) -> bool:
        """Whether the last delay has gained nothing, and the next is as unlikely to.

        A window may yet open. A resource may be free later, unless all has only shifted.
        """
        if self.task.has_windows:
            return False
        return delay == last_delay if self.timeline.shares else delay >= last_delay

    def _go_back(self, level: int) -> None:
        """Seeks a level from which all are to be placed again, and counts that work."""
        for later in range(level, self.cursor):
            action = self.action[later]
            accesses = self.task.access_start[action + 1] - self.task.access_start[action]
            self.rework += 40 + 12 * accesses
        self.seek(level)

    def take_rework(self) -> int:
        """The work that delays and resources have caused since the last call."""
        rework = self._rework()
        self.rework = 0
        if self.timeline.shares:
            self.timeline.usage.profiles.visits = 0
        return rework

    def _rework(self) -> int:
        visits: int = self.timeline.usage.profiles.visits if self.timeline.shares else 0
        return self.rework + 3 * visits

    def _undo_delays(self, size: int) -> None:
        """Takes back the delays that the levels from `size` on brought about."""
        first = self.cursor
        while self.delays > 0 and self.delayed_by[self.delays - 1] >= size:
            self.delays -= 1
            self.release[self.delayed[self.delays]] = self.delayed_from[self.delays]
            first = min(first, self.delayed[self.delays])
        self._go_back(first)
        self._settle(first)

    def _place(self, level: int) -> int:
        """Gives the level its time. Returns a later time that `waiter` must wait for, or -1."""
        floor = self.release[level]
        if self.tied[level]:
            floor = max(floor, self.start[level - 1])
        if self.opener[level] < 0:
            self._place_start(level, floor)
        elif (wanted := self._place_end(level, floor)) >= 0:
            self.waiter = self.opener[level]
            return wanted
        if self.tied[level] != 1 or self.start[level] == self.start[level - 1]:
            return -1
        self.late[level] += self.start[level] - self.start[level - 1]
        self.waiter = level - 1
        return -1 if self.stuck[level] else self.start[level]

    def _place_start(self, level: int, floor: int) -> None:
        action = self.action[level]
        ready = self.timeline.ready(action, self.span(level), floor)
        self.cause[level] = self.timeline.cause
        start = self._first_start(level, ready)
        while self.timeline.shares and ready < start < FOREVER:  # a resource may be in use then
            ready = self.timeline.ready(action, self.span(level), start)
            start = self._first_start(level, ready)
        self.start[level] = start if start < FOREVER else ready
        self.late[level] = 0
        if start >= FOREVER:
            last = self.windows.last_start(action, ready, self.duration[level])
            self.late[level] = max(ready - last, 1)

    def _first_start(self, level: int, ready: int) -> int:
        action = self.action[level]
        if self.task.longest[action] < 0:
            return self.windows.first_start(action, ready, self.duration[level])
        return self.windows.first_span(action, ready, self.duration[level], self.longest[level], 0)

    def _place_end(self, level: int, floor: int) -> int:
        """Returns a later time that its START must wait for, or -1."""
        opener = self.opener[level]
        start = self.start[opener]
        end = self.timeline.ready(self.action[level], 0, max(floor, start + self.duration[opener]))
        self.cause[level] = self.timeline.cause if self.timeline.cause >= 0 else opener
        wanted: int = max(start, end - self.longest[opener])
        stretches = self.task.has_windows and self.task.longest[self.action[opener]] >= 0
        while stretches and wanted == start and self.late[opener] == 0:
            # It may have outgrown the window that it was placed in, or have to reach another.
            wanted = self.windows.first_span(
                self.action[opener], start, self.duration[opener], self.longest[opener], end
            )
            if wanted > start or self.windows.end == end:
                break
            end = self.timeline.ready(self.action[level], 0, self.windows.end)
        self.start[level] = end
        self.late[level] = min(wanted - start, max(end - start, 1))
        return wanted if start < wanted < FOREVER and not self.stuck[level] else -1

    def _advance(self) -> None:
        level = self.cursor
        action = self.action[level]
        self.timeline.record(action, self.start[level], self.span(level), level)
        self.cursor += 1
        self.marks[level + 1] = self.timeline.mark
        end = self.start[level] + self.duration[level] if self.task.is_printed[action] else 0
        self.makespan[level + 1] = max(self.makespan[level], end)
        self.lateness[level + 1] = self.lateness[level] + self.late[level]
