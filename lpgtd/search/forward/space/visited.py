"""Duplicate detection.

Under a bound or a deadline it matters how a state was reached. Each visit then has a label of
numbers that are better when lower, and a state is entered again unless an earlier label is as good.
"""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.space import directory
from lpgtd.search.forward.space.cursor import Cursor
from lpgtd.search.forward.space.directory import Directory
from lpgtd.search.forward.space.symmetry import fact_colours

if not cython.compiled:
    from lpgtd.bits import INFINITY, isfinite, lowest, mix, pattern, popcount

LABEL_SPACE = 4  # numbers per state; exact labels are longer, so fewer of them fit
ENTRY_BYTES = directory.ENTRY_BYTES + 8 * LABEL_SPACE


class Visited:
    """Knows states by a 64-bit hash."""

    def __init__(self, task: TaskView, cursor: Cursor, capacity: int) -> None:
        self.task = task
        self.cursor = cursor
        self.schedule = self.cursor.schedule
        self.states = self.cursor.states
        self.metric = self.cursor.metric
        self.tree = self.cursor.tree
        self.meter = self.cursor.meter
        self.directory = Directory(capacity)
        self.colours = buffers.words(0)
        self.coloured = self.symmetric = False
        self.labels = buffers.floats(LABEL_SPACE * capacity)

    def clear(self, reopen: bool, exact: bool) -> None:
        """With `reopen`, a label is cost and makespan; with `exact`, the whole timeline too."""
        self.directory.clear()
        self.full = False
        self.exact = exact or (reopen and not self.cursor.scheduled)
        self.length = 2 if reopen or exact else 0
        if exact and self.cursor.scheduled:
            self.length += self.schedule.timeline.free_times()
        bounded = self.metric.bound < INFINITY
        self.all_fluents = bounded and self.metric.reads_unobserved

    def merge_symmetric(self, merge: bool) -> bool:
        """Sets whether to tell states apart by the colours of their facts. True if it then does."""
        if merge and not self.coloured:
            self.coloured = True
            if (colours := fact_colours(self.task.source)) is not None:
                self.colours = colours
        self.symmetric = merge and len(self.colours) > 0
        return self.symmetric

    def enter(self) -> bool:
        """Records the cursor's visit. False if an earlier one makes it needless."""
        if self.length > 2 and self.cursor.unfinished() > 0:
            return True  # an END can still move earlier actions, so the timeline is not final
        first = self.directory.size * self.length
        if first + self.length > len(self.labels):
            self.full = True
            return False
        self._label(first)
        key = self.key()
        if self.length > 2:
            key += self.schedule.timeline.fingerprint()
        entry = self.directory.find(key)
        while entry >= 0:
            if self._dominates(entry * self.length, first):
                return False
            entry = self.directory.find_next(entry)
        self.full = self.directory.add(key) < 0
        return not self.full

    def key(self) -> int:
        key = self._colour() if self.symmetric else self.states.fingerprint(self.cursor.row)
        for fluent in range(self.task.fluents):
            value = self.states.values[self.cursor.row, fluent]
            if not isfinite(value):
                key = mix(key + fluent)
            elif self.all_fluents or self.task.observed[fluent]:
                key = mix(key ^ pattern(value))
        self.meter.spent += 100 + 2 * self.task.words + 4 * self.task.fluents
        return mix(key)

    def _colour(self) -> int:
        total = 0
        for w in range(self.task.words):
            facts = self.states.facts[self.cursor.row, w]
            self.meter.spent += popcount(facts)
            while facts:
                total += self.colours[64 * w + lowest(facts)]
                facts &= facts - 1
        return total

    def _label(self, first: int) -> None:
        if self.length == 0:
            return
        bounded = self.metric.bound < INFINITY
        if self.cursor.scheduled:
            self.labels[first] = self.tree.cost[self.cursor.node] if bounded else 0
            self.labels[first + 1] = self.cursor.time()
        else:
            self.labels[first] = self.cursor.spent() if bounded else 0
            self.labels[first + 1] = 0
        for k in range(self.length - 2):
            self.labels[first + 2 + k] = self.schedule.timeline.free_time(k)

    def _dominates(self, first: int, other: int) -> bool:
        self.meter.spent += 10 + self.length
        for k in range(self.length):
            if self.labels[first + k] > self.labels[other + k]:
                return False
        return True
