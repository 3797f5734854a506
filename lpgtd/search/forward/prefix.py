"""The schedule of one branch of the tree. Nodes hold no times: they are scheduled on arrival."""

import cython
import numpy as np

from lpgtd.search import buffers
from lpgtd.search.forward.meter import Meter
from lpgtd.search.forward.tree import Tree
from lpgtd.search.schedule import Schedule
from lpgtd.search.view import TaskView

if not cython.compiled:
    from lpgtd.search.bits import END, START

MOST_LEVELS = 1 << 16
MOST_ACCESSES = 1 << 24  # bounds the address space that the timeline's trail reserves


class Prefix:
    def __init__(self, task: TaskView, tree: Tree, meter: Meter) -> None:
        self.task = task
        self.tree = tree
        self.meter = meter
        widest = int(np.diff(task.source.timing.accesses.start).max(initial=0))
        self.capacity = min(MOST_LEVELS, MOST_ACCESSES // (widest + 1))
        self.schedule = Schedule(task, self.capacity + 1)  # `admits` takes one more level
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
        self.schedule.push(action, self.tree.duration[node], self.tree.longest[node])
        self.meter.spent += 60 + 8 * (
            self.task.access_start[action + 1] - self.task.access_start[action]
        )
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
            if not self.admits(self.task.partner[self.running[k]]):
                return True
        return False

    def admits(self, action: int) -> bool:
        """Whether an END or an EVENT could come next. If not, it fits no later level either."""
        size = self.schedule.size
        self.schedule.push(action, 0, 0)
        fits: bool = self.schedule.lateness[size + 1] == 0
        self.schedule.truncate(size)
        self.meter.spent += 300
        return fits

    def _open(self, start: int) -> None:
        self.running[self.unfinished] = start
        self.unfinished += 1

    def _close(self, start: int) -> None:
        for k in range(self.unfinished):
            if self.running[k] == start:
                self.unfinished -= 1
                self.running[k] = self.running[self.unfinished]
                return
