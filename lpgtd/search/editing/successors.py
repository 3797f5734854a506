"""Successor states, in which only the rules that read a changed fact are tested again."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.states import States
from lpgtd.search.core.view import TaskView
from lpgtd.search.editing.tables import rule_readers

if not cython.compiled:
    from lpgtd.bits import bit, lowest

STEP_WORK = 60
TEST_WORK = 4  # of one rule body, comparison or conditional effect


class Successors:
    """Each disjunction in a preference is a rule, so rules can outweigh the rest of a step."""

    def __init__(self, task: TaskView, states: States) -> None:
        self.task, self.states = task, states
        readers = rule_readers(task.source)
        self.reader_start: Any = readers.start
        self.reader: Any = readers.items
        self.stale = buffers.words(1, task.words)[0]
        self.work = 0
        self.has_cycles = len(task.source.rules.cycle_start) > 0
        tests = np.diff(task.source.effects) + task.first_derived - task.first_comparison
        tests += len(task.source.rules.bodies) * self.has_cycles
        self.step_work: Any = (STEP_WORK + 2 * task.words + TEST_WORK * tests).astype(np.int64)

    def apply(self, row: int, action: int) -> bool:
        """Writes the next row, as `States.apply` does."""
        self.work += self.step_work[action]
        if self.has_cycles or self.task.first_derived == self.task.facts:
            return self.states.apply(row, row + 1, action, 0)
        self.states.copy(row, row + 1)
        count = self.states._fire(row, action)
        self.states._change_atoms(row + 1, count)
        for k in range(count if self.task.fluents else 0):
            if not self.states.update(row, row + 1, self.states.fired[k], 0):
                return False
        self.states.compare(row + 1)
        self._mark_changes(row)
        self._derive(row + 1)
        return True

    def _mark_changes(self, row: int) -> None:
        for w in range(self.task.words):
            changed = self.states.facts[row, w] ^ self.states.facts[row + 1, w]
            while changed:
                self._mark_readers(64 * w + lowest(changed))
                changed &= changed - 1

    def _mark_readers(self, fact: int) -> None:
        for k in range(self.reader_start[fact], self.reader_start[fact + 1]):
            self.stale[self.reader[k] >> 6] |= bit(self.reader[k])

    def _derive(self, row: int) -> None:
        """A rule reads only earlier facts, so one sweep is enough."""
        for w in range(self.task.first_derived >> 6, self.task.words):
            while self.stale[w]:
                fact = 64 * w + lowest(self.stale[w])
                self.stale[w] &= ~bit(fact)
                derived = fact - self.task.first_derived
                before = self.states.facts[row, w]
                self.states._rederive(row, derived)
                if self.states.facts[row, w] != before:
                    self._mark_readers(fact)
                bodies = self.task.first_body[derived + 1] - self.task.first_body[derived]
                self.work += TEST_WORK * bodies
