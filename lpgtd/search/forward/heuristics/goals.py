"""Counts open goals, by their reasonable orders (Koehler and Hoffmann 2000).

If every way to one goal undoes another, the other should wait: a tower is built from its foot.
"""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.space.cursor import Cursor

if not cython.compiled:
    from lpgtd.bits import bit, lowest


class GoalCount:
    def __init__(self, task: TaskView, cursor: Cursor) -> None:
        self.task = task
        self.cursor = cursor
        self.meter = self.cursor.meter
        goals = task.source.goal.tolist()
        self.mask = buffers.words(task.words)
        self.common = buffers.words(task.words)
        self.spoilt = buffers.words(task.words)
        for k in range(len(goals)):
            self.mask[self.task.goal[k] >> 6] |= bit(self.task.goal[k])
        place = {goal: k for k, goal in enumerate(goals)}
        rows = [[place[other] for other in self._later_than(goal)] for goal in goals]
        self.later_start = np.cumsum([0, *map(len, rows)]).astype(np.int32)
        self.later = np.array([k for row in rows for k in row], np.int32)
        self.ordered = False
        self.waits = buffers.flags(len(goals))
        self.stack = buffers.ints(len(goals))

    def _later_than(self, goal: int) -> list[int]:
        self._spoilt_by(goal)
        facts = []
        for w in range(len(self.common)):
            while self.common[w]:
                facts.append(64 * w + lowest(self.common[w]))
                self.common[w] &= self.common[w] - 1
        return [fact for fact in facts if fact != goal]

    def _spoilt_by(self, goal: int) -> None:
        """Leaves in `common` the goals that each achiever deletes or is mutex with."""
        first = self.task.achiever_start[goal]
        end = self.task.achiever_start[goal + 1]
        for w in range(self.task.words):
            self.common[w] = self.mask[w] if first < end else 0
        for a in range(first, end):
            o = self.task.achiever[a]
            for k in range(self.task.delete_start[o], self.task.delete_start[o + 1]):
                self.spoilt[self.task.delete[k] >> 6] |= bit(self.task.delete[k])
            for k in range(self.task.pre_start[o], self.task.pre_start[o + 1]):
                fact = self.task.pre[k]
                for m in range(self.task.mutex_start[fact], self.task.mutex_start[fact + 1]):
                    self.spoilt[self.task.mutex_word[m]] |= self.task.mutex_mask[m]
            alive = 0
            for w in range(self.task.words):
                self.common[w] &= self.spoilt[w]
                self.spoilt[w] = 0
                alive |= self.common[w]
            if not alive:
                return

    def count(self) -> int:
        """The goals that are false at the cursor, or true too early."""
        false = 0
        for k in range(len(self.task.goal)):
            self.waits[k] = False
            if not self.cursor.holds(self.task.goal[k]):
                self.stack[false] = k
                false += 1
        self.premature = 0
        done = 0
        while self.ordered and done < false + self.premature:
            for e in range(
                self.later_start[self.stack[done]], self.later_start[self.stack[done] + 1]
            ):
                k = self.later[e]
                if not self.waits[k] and self.cursor.holds(self.task.goal[k]):
                    self.stack[false + self.premature] = k
                    self.premature += 1
                self.waits[k] = True
            done += 1
        self.meter.spent += 3 * len(self.task.goal) + self.ordered * len(self.later)
        return false + self.premature
