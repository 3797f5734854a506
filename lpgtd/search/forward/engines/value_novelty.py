"""Novelty over the values of fluents, relative to a heuristic (Katz et al. 2017).

A feature is a fluent's value, alone or beside a fact. A state is novel if it has a feature that no
state as near to the goal has had. So of two states that differ only in how much money is left,
the poorer one is not novel.
"""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.forward.engines.parts import Parts
from lpgtd.search.forward.space.directory import Directory

if not cython.compiled:
    from lpgtd.bits import ABOVE, bit, golden, lowest, mix, pattern

MOST_FEATURES = 1 << 20
SAME = 1e-9  # distances this close are equal


class ValueNovelty:
    """Only features that the last jump has changed are looked at. A full table starts anew."""

    def __init__(self, parts: Parts) -> None:
        self.task = parts.task
        self.meter = parts.meter
        self.cursor = parts.cursor
        self.states = self.cursor.states
        self.tree = self.cursor.tree
        capacity = min(parts.slots, MOST_FEATURES)
        self.directory = Directory(capacity)
        self.nearest = buffers.floats(capacity)
        self.featured = buffers.flags(self.task.fluents)
        for fluent in range(self.task.fluents):
            self.featured[fluent] = self.task.observed[fluent]
        for k in range(len(self.task.goal)):
            c = self.task.goal[k] - self.task.first_comparison
            if 0 <= c < len(self.task.sole) and self.task.sole[c] >= 0:
                self.featured[self.task.sole[c]] &= self.task.relation[c] > ABOVE

    def clear(self) -> None:
        self.directory.clear()

    def is_novel(self, parent: int, distance: float) -> bool:
        """Notes the cursor's state, which was reached from the one saved in the slot `parent`."""
        return self._look(parent, distance, -SAME)

    def is_outdone(self, parent: int, distance: float) -> bool:
        """For a state that was novel: whether nearer ones have since had all of its features."""
        return not self._look(parent, distance, SAME)

    def _look(self, parent: int, distance: float, margin: float) -> bool:
        self.distance = distance
        self.margin = margin
        self.novel = False
        row = self.cursor.row
        for w in range(self.task.words):
            fresh = self.states.facts[row, w] & ~self.tree.facts[parent, w]
            while fresh:
                self._see_fact(64 * w + lowest(fresh))
                fresh &= fresh - 1
        for fluent in range(self.task.fluents):
            changed = self.states.values[row, fluent] != self.tree.values[parent, fluent]
            if changed and self.featured[fluent]:
                self._see_value(self._value(fluent))
        self.meter.spent += self.task.words + self.task.fluents
        return self.novel

    def _value(self, fluent: int) -> int:
        return mix(pattern(self.states.values[self.cursor.row, fluent]) + (fluent + 1) * golden())

    def _see_fact(self, fact: int) -> None:
        self._see(mix(fact + golden()))
        for fluent in range(self.task.fluents):
            if self.featured[fluent]:
                self._see(mix(self._value(fluent) + fact))

    def _see_value(self, value: int) -> None:
        self._see(value)
        for w in range((self.task.first_negation + 63) >> 6):
            atoms = self.states.facts[self.cursor.row, w]
            if w == self.task.first_negation >> 6:
                atoms &= bit(self.task.first_negation) - 1
            while atoms:
                self._see(mix(value + 64 * w + lowest(atoms)))
                atoms &= atoms - 1

    def _see(self, key: int) -> None:
        self.meter.spent += 15
        entry = self.directory.find(key)
        if entry < 0:
            if self.directory.size == self.directory.capacity:
                self.clear()
            entry = self.directory.add(key)
        elif self.nearest[entry] + self.margin < self.distance:
            return
        self.nearest[entry] = self.distance
        self.novel = True
