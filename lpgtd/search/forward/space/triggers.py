"""Which groups of the Index have all their needs met, kept up to date from state to state.

Successive states differ in a few facts, so this costs far less than a look at all true facts.
"""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.space.cursor import Cursor

if not cython.compiled:
    from lpgtd.bits import bit, lowest


class Triggers:
    def __init__(self, task: TaskView, cursor: Cursor) -> None:
        self.task = task
        self.cursor = cursor
        self.states = self.cursor.states
        self.meter = self.cursor.meter
        index = task.source.index
        sizes = np.bincount(index.group, minlength=task.operator_groups)
        self.member_start = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)
        self.member = np.argsort(index.group, kind="stable").astype(np.int32)
        self.facts = buffers.words(task.words)
        self.missing = np.diff(index.needs.start).astype(np.int32)
        self.ready = buffers.words(task.groups // 64 + 1)
        self.actions = buffers.ints(task.actions)
        self.count = -1
        for group in range(task.groups):
            if self.missing[group] == 0:
                self.ready[group >> 6] |= bit(group)

    def update(self) -> None:
        """Catches up with the cursor's state."""
        for w in range(self.task.words):
            now = self.states.facts[self.cursor.row, w]
            changed = now ^ self.facts[w]
            self.facts[w] = now
            while changed:
                place = lowest(changed)
                changed &= changed - 1
                self._count(64 * w + place, -1 if now & bit(place) else 1)
                self.count = -1
        self.meter.spent += self.task.words

    def collect(self) -> int:
        """Lists the actions that are applicable at the cursor, and returns their number."""
        self.update()
        if self.count >= 0:
            return self.count
        count = 0
        for w in range(self.task.operator_groups // 64 + 1):
            groups = self.ready[w]
            while groups:
                group = 64 * w + lowest(groups)
                groups &= groups - 1
                if group >= self.task.operator_groups:
                    break
                for k in range(self.member_start[group], self.member_start[group + 1]):
                    if self.member[k] < self.task.actions:
                        self.actions[count] = self.member[k]
                        count += 1
        self.meter.spent += self.task.operator_groups // 64 + 5 * count
        self.count = count
        return count

    def _count(self, fact: int, change: int) -> None:
        first = self.task.user_start[fact]
        end = self.task.user_start[fact + 1]
        crossing = 1 if change > 0 else 0
        for k in range(first, end):
            group = self.task.user[k]
            self.missing[group] += change
            if self.missing[group] == crossing:
                self.ready[group >> 6] ^= bit(group)
        self.meter.spent += 15 + 2 * (end - first)
