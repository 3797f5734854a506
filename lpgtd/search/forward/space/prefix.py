"""The schedule of one branch of the tree. Nodes hold no times: they are scheduled on arrival."""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.schedule import Schedule
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.space.meter import Meter
from lpgtd.search.forward.space.tree import Tree

if not cython.compiled:
    from lpgtd.bits import END, START, bit
    from lpgtd.search.core.schedule import NOT_BEFORE

MOST_LEVELS = 1 << 16
MOST_ACCESSES = 1 << 24  # bounds the address space that the timeline's trail reserves


class Prefix:
    def __init__(self, task: TaskView, tree: Tree, meter: Meter) -> None:
        self.task = task
        self.tree = tree
        self.meter = meter
        widest = int(np.diff(task.source.timing.accesses.start).max(initial=0))
        self.capacity = min(MOST_LEVELS, MOST_ACCESSES // (widest + 1))
        self.schedule = Schedule(task, self.capacity + 2)  # with room to try two ENDs
        self.nodes = buffers.ints(self.capacity)
        self.running = buffers.ints(self.capacity)
        self.unfinished = 0

    def follow(self, node: int) -> None:
        """Schedules the branch that ends in this node, keeping the levels that it shares."""
        depth = self.tree.depth[node]
        shared = depth
        while shared > self.schedule.size or (shared > 0 and self.nodes[shared - 1] != node):
            shared -= 1
            self.nodes[shared] = node
            node = self.tree.parent[node]
        self.truncate(shared)
        for level in range(shared, depth):
            self.push(self.nodes[level])

    def push(self, node: int) -> None:
        action = self.tree.action[node]
        self.nodes[self.schedule.size] = node
        self.schedule.ties_next = self.tree.unsettled[self.tree.parent[node]]
        self._place(action, self.tree.duration[node], self.tree.longest[node])
        if self.task.kind[action] == START:
            self._open(action)
        elif self.task.kind[action] == END:
            self._close(self.task.partner[action])

    def truncate(self, size: int) -> None:
        for level in range(self.schedule.size - 1, size - 1, -1):
            action = self.schedule.action[level]
            if self.task.kind[action] == START:
                self._close(action)
            elif self.task.kind[action] == END:
                self._open(self.task.partner[action])
        self.schedule.truncate(size)

    def is_late(self) -> bool:
        """Whether an action misses its windows, or a running one can no longer end in time."""
        if self.schedule.lateness[self.schedule.size] > 0:
            return True
        for k in range(self.unfinished):
            end = self.task.partner[self.running[k]]
            if not self.admits(end):
                return True
            for inner in range(self.unfinished):
                nested = inner != k and self._outlasts(end, self.running[inner])
                if nested and not self._admits_both(self.task.partner[self.running[inner]], end):
                    return True
        return False

    def admits(self, action: int) -> bool:
        """Whether an END or an EVENT could come next. If not, it fits no later level either."""
        size = self.schedule.size
        self._place(action, 0, 0)
        fits: bool = self.schedule.lateness[size + 1] == 0
        self.schedule.truncate(size)
        return fits

    def _admits_both(self, first: int, second: int) -> bool:
        size = self.schedule.size
        self._place(first, 0, 0)
        self.schedule.ties_next = NOT_BEFORE
        fits = self.admits(second)
        self.schedule.truncate(size)
        return fits

    def _outlasts(self, end: int, start: int) -> bool:
        """Whether the END cannot come while the START runs."""
        return self._interrupts(end, start) or self._needs_mutex_of(end, self._running_atom(start))

    def _running_atom(self, start: int) -> int:
        """The last atom that the START's END needs and deletes, or -1."""
        end = self.task.partner[start]
        for k in range(self.task.delete_start[end + 1] - 1, self.task.delete_start[end] - 1, -1):
            fact: int = self.task.delete[k]
            for i in range(self.task.pre_start[end], self.task.pre_start[end + 1]):
                if self.task.pre[i] == fact and fact < self.task.first_negation:
                    return -1 if self.task.overlapping[start] else fact
        return -1

    def _needs_mutex_of(self, action: int, fact: int) -> bool:
        if fact < 0:
            return False
        for m in range(self.task.mutex_start[fact], self.task.mutex_start[fact + 1]):
            for k in range(self.task.pre_start[action], self.task.pre_start[action + 1]):
                need = self.task.pre[k]
                if need >> 6 == self.task.mutex_word[m] and self.task.mutex_mask[m] & bit(need):
                    return True
        self.meter.spent += 20 + 4 * (self.task.mutex_start[fact + 1] - self.task.mutex_start[fact])
        return False

    def _interrupts(self, end: int, start: int) -> bool:
        """Whether the END deletes an invariant of the START, which must therefore end before it."""
        self.meter.spent += 10
        for i in range(self.task.invariant_start[start], self.task.invariant_start[start + 1]):
            for k in range(self.task.delete_start[end], self.task.delete_start[end + 1]):
                if self.task.delete[k] == self.task.invariant[i]:
                    return bool(self.task.effects[end] == self.task.effects[end + 1])
        return False

    def _place(self, action: int, duration: int, longest: int) -> None:
        self.schedule.push(action, duration, longest)
        accesses = self.task.access_start[action + 1] - self.task.access_start[action]
        self.meter.spent += 60 + 8 * accesses + self.schedule.take_rework()

    def _open(self, start: int) -> None:
        self.running[self.unfinished] = start
        self.unfinished += 1

    def _close(self, start: int) -> None:
        for k in range(self.unfinished):
            if self.running[k] == start:
                self.unfinished -= 1
                self.running[k] = self.running[self.unfinished]
                return
