"""How far each fluent may move at a level before a later comparison suffers."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.graph import ActionGraph
from lpgtd.task import Code, Numbers

if not cython.compiled:
    from lpgtd.bits import ABOVE, EQUAL, FLUENT, INFINITY, TIME, TOLERANCE, isfinite


class Margins:
    """Filled in from the last level backwards, by `Needs`. Exact for linear comparisons."""

    def __init__(self, graph: ActionGraph) -> None:
        self.task = graph.task
        self.graph = graph
        self.margin = buffers.floats(graph.capacity + 1, 2 * self.task.fluents + 1)
        self.guard = buffers.ticks(graph.capacity + 1, 2 * self.task.fluents + 1)
        self.needed_at = 0
        self.feeds = _feeding_fluents(self.task.source.numbers)

    def clear(self, level: int) -> None:
        for side in range(2 * self.task.fluents):
            self.margin[level, side] = INFINITY

    def carry(self, level: int) -> None:
        """Takes the next level's margins back through this level's action."""
        for side in range(2 * self.task.fluents):
            self.margin[level, side] = self.margin[level + 1, side]
            self.guard[level, side] = self.guard[level + 1, side]
        action = self.graph.action(level)
        for u in range(self.task.updates[action], self.task.updates[action + 1]):
            if self._overwrites(action, u):
                self.margin[level, 2 * self.task.target[u]] = INFINITY
                self.margin[level, 2 * self.task.target[u] + 1] = INFINITY

    def carry_without(self, level: int) -> None:
        """Like `carry`, for a level that is about to go."""
        for fluent in range(self.task.fluents):
            change = self.graph.states.values[level + 1, fluent]
            change -= self.graph.states.values[level, fluent]
            for side in range(2 * fluent, 2 * fluent + 2):
                self.margin[level, side] = self.margin[level + 1, side]
                self.guard[level, side] = self.guard[level + 1, side]
                if isfinite(change):
                    self.margin[level, side] += change if side & 1 else -change

    def protect(self, level: int, fact: int) -> None:
        """Narrows the margins for a needed comparison. A false one may not get worse."""
        c = fact - self.task.first_comparison
        measure = self.graph.states.measure(level, fact)
        if self.task.relation[c] > EQUAL or not isfinite(measure):
            return
        surplus = max(self.graph.states.surplus(fact, measure), 0.0)
        for k in range(self.task.operand_start[c], self.task.operand_start[c + 1]):
            fluent = self.task.operand[k]
            slope = self._slope(level, fact, fluent, measure)
            if slope == 0 or not isfinite(slope):
                continue
            lowering = 2 * fluent + (slope < 0)
            if self.task.relation[c] <= ABOVE or measure <= TOLERANCE:
                self._narrow(level, fact, lowering, surplus / abs(slope))
            if self.task.relation[c] == EQUAL and measure >= -TOLERANCE:
                self._narrow(level, fact, lowering ^ 1, surplus / abs(slope))

    def _slope(self, level: int, fact: int, fluent: int, measure: float) -> float:
        if self.task.sole[fact - self.task.first_comparison] >= 0:
            slope: float = self.task.slope[fact - self.task.first_comparison]
            return slope
        value = self.graph.states.values[level, fluent]
        self.graph.states.values[level, fluent] = value + 1
        slope = self.graph.states.measure(level, fact) - measure
        self.graph.states.values[level, fluent] = value
        return slope

    def _narrow(self, level: int, fact: int, side: int, margin: float) -> None:
        if margin <= self.margin[level, side]:
            self.margin[level, side] = margin
            self.guard[level, side] = cython.cast(cython.longlong, level) << 32 | fact

    def broken(self, level: int, fluent: int, row: int) -> int:
        """The comparison that suffers if the fluent has that row's value at this level, or -1.

        `needed_at` is then the level that needs it.
        """
        value = self.graph.states.values[row, fluent]
        change = (value if isfinite(value) else 0.0) - self.graph.states.values[level, fluent]
        side = 2 * fluent + (change > 0)
        if not (change != 0 and abs(change) > self.margin[level, side]):
            return -1
        guard: int = self.guard[level, side]
        self.needed_at = guard >> 32
        return guard & 0x7FFFFFFF

    def resets(self, level: int, fluent: int) -> bool:
        """Whether the level's action hides earlier changes of the fluent from later levels."""
        action = self.graph.action(level)
        for u in range(self.task.updates[action], self.task.updates[action + 1]):
            if self.task.target[u] == fluent and self._overwrites(action, u):
                return True
        return False

    def _overwrites(self, operator: int, update: int) -> bool:
        """True of assignments, and of top-ups, whose amount depends on what is there."""
        amount = self.task.amount[update]
        for k in range(self.task.code_start[amount], self.task.code_start[amount + 1]):
            code = self.task.code[k]
            if code == FLUENT and self.task.code_argument[k] == self.task.target[update]:
                return True
            if code == TIME and self.task.formula[operator] >= 0:
                return True
        return not self.task.additive[update]

    def dispensable(self, level: int) -> bool:
        """Whether later levels can do without this level's updates."""
        for fluent in range(self.task.fluents):
            before = self.graph.states.values[level, fluent]
            after = self.graph.states.values[level + 1, fluent]
            if before == after or not isfinite(after):
                continue
            if self.feeds[fluent] or not isfinite(before):
                return False
            if self.broken(level + 1, fluent, level) >= 0:
                return False
        return True


def _feeding_fluents(numbers: Numbers) -> Any:
    feeds = buffers.flags(len(numbers.initial) + 1)
    code = numbers.expressions
    reads_state = np.concatenate([[0], np.cumsum(code.code == Code.FLUENT)])[code.start]
    for update in np.flatnonzero(np.diff(reads_state)[numbers.amount]):
        read = code.fluents(numbers.amount[update])
        feeds[read[read != numbers.target[update]]] = True
    return feeds
