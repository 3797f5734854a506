"""Novelty up to width 2 (Lipovetzky and Geffner 2017), by whole words instead of single pairs."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.space import directory
from lpgtd.search.forward.space.cursor import Cursor
from lpgtd.search.forward.space.directory import Directory

if not cython.compiled:
    from lpgtd.bits import bit, golden, lowest, mix

STALE = 3  # the novelty of a state with no new fact and no new pair


def ranked(novelty: int, goals: int, tie: float) -> float:
    """A queue's key that orders by its arguments in turn."""
    return novelty * 1e12 + goals * 1e6 + tie


class Novelty:
    """A pair is noted only under the fact that came last, so it can count as new twice.

    When its memory is full it forgets everything, which makes states look newer than they are.
    """

    def __init__(self, task: TaskView, cursor: Cursor, space: int) -> None:
        self.task = task
        self.cursor = cursor
        self.states = self.cursor.states
        self.meter = self.cursor.meter
        self.words = task.first_derived // 64 + 1
        rows = space // (8 * self.words + directory.ENTRY_BYTES) + 1
        self.directory = Directory(rows)
        self.companions = buffers.words(rows, self.words)

    def clear(self) -> None:
        self.directory.clear()

    def rate(self, goals: int, progress: int, inherited: bool) -> int:
        """Notes the cursor's state: 1 if it has a fact new to the partition, 2 if only a pair.

        States with equal `goals` and `progress` form a partition, and `inherited` says that the
        parent was rated in this one. If not, all true atoms are looked at; negated ones, which are
        many and say little, still only if they have just become true.
        """
        partition = mix(goals * golden() + progress)
        novelty = STALE
        row = self.cursor.row
        for w in range(self.words):
            fresh = self.states.facts[row, w]
            if inherited or 64 * w >= self.task.first_negation:
                fresh &= ~self.states.facts[1 - row, w]
            elif w == self.task.first_negation >> 6:
                fresh &= (bit(self.task.first_negation) - 1) | ~self.states.facts[1 - row, w]
            while fresh:
                key = mix(partition + 64 * w + lowest(fresh))
                novelty = min(novelty, self._see(key))
                fresh &= fresh - 1
        self.meter.spent += 2 * self.words
        return novelty

    def _see(self, key: int) -> int:
        self.meter.spent += 30 + self.words
        row = self.cursor.row
        entry = self.directory.find(key)
        if entry < 0:
            if self.directory.size == self.directory.capacity:
                self.clear()
            entry = self.directory.add(key)
            for w in range(self.words):
                self.companions[entry, w] = self.states.facts[row, w]
            return 1
        news = 0
        for w in range(self.words):
            news |= self.states.facts[row, w] & ~self.companions[entry, w]
            self.companions[entry, w] |= self.states.facts[row, w]
        return 2 if news else STALE
