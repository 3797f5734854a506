"""Threats(a): the supported preconditions that an action would take away (paper, section 3)."""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.walkplan.needs import Needs

if not cython.compiled:
    from lpgtd.bits import bit, popcount


class Threats:
    def __init__(self, graph: ActionGraph, needs: Needs) -> None:
        self.task = graph.task
        self.graph = graph
        self.states = graph.states
        self.needs = needs
        self.row = self.later = 0
        self.threatened = buffers.words(self.task.words)
        self.touched = buffers.ints(self.task.words)

    def count(self, operator: int, row: int, later: int) -> int:
        """How many facts of the row, needed from level `later` on, the operator would block."""
        self.row = row
        self.later = later
        threats = 0
        for k in range(self._find(operator)):
            threats += popcount(self.threatened[self.touched[k]])
            self.threatened[self.touched[k]] = 0
        return threats

    def collect(self, operator: int, level: int, lost: Any) -> None:
        """Makes `lost` the set of those facts, for an insertion at this level."""
        self.row = self.later = level
        self._find(operator)
        for w in range(self.task.words):
            lost[w] = self.threatened[w]
            self.threatened[w] = 0

    def _find(self, operator: int) -> int:
        """Fills `threatened`, and returns the number of `touched` words."""
        count = self._delete(0, operator)
        if self.task.owner[operator] != operator:
            count = self._delete(count, self.task.owner[operator])
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            fact = self.task.pre[k]
            if not self.states.facts[self.row, fact >> 6] & bit(fact):
                first, end = self.task.mutex_start[fact], self.task.mutex_start[fact + 1]
                self.graph.work += 2 * (end - first)
                for j in range(first, end):
                    count = self._threaten(count, self.task.mutex_word[j], self.task.mutex_mask[j])
        for k in range(self.task.add_start[operator], self.task.add_start[operator + 1]):
            self.threatened[self.task.add[k] >> 6] &= ~bit(self.task.add[k])
        return count

    def _delete(self, count: int, operator: int) -> int:
        for k in range(self.task.delete_start[operator], self.task.delete_start[operator + 1]):
            count = self._threaten(count, self.task.delete[k] >> 6, bit(self.task.delete[k]))
        return count

    def _threaten(self, count: int, w: int, mask: int) -> int:
        """Notes the needs under the mask. Returns the new number of `touched` words."""
        hit = mask & self.needs.supports[self.later, w] & self.states.facts[self.row, w]
        if hit:
            if not self.threatened[w]:
                self.touched[count] = w
                count += 1
            self.threatened[w] |= hit
        return count
