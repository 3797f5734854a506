"""The numeric side of a relaxed plan: what it consumes, and who can make up for that."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.heuristics.exploration import Exploration
from lpgtd.search.forward.space.cursor import Cursor

if not cython.compiled:
    from lpgtd.bits import ABOVE, INFINITY, NAN, ceil, isfinite, whole
    from lpgtd.search.forward.space.cursor import SPARE_ROW

MOST_REPEATS = 1000


class NumericBalance:
    """All amounts are those of the cursor's state, however late in the plan a step comes."""

    def __init__(self, task: TaskView, cursor: Cursor, exploration: Exploration) -> None:
        self.task = task
        self.cursor = cursor
        self.meter = self.cursor.meter
        self.states = self.cursor.states
        self.exploration = exploration
        self.level = buffers.floats(task.fluents)
        self.supplied = buffers.flags(task.fluents)

    def open(self) -> None:
        """Starts from the cursor's state."""
        for fluent in range(self.task.fluents):
            value = self.states.values[self.cursor.row, fluent]
            self.states.values[SPARE_ROW, fluent] = value
            self.level[fluent] = value if isfinite(value) else 0.0
            self.supplied[fluent] = False
        self.meter.spent += 2 * self.task.fluents

    def book(self, operator: int, repeats: int) -> None:
        for u in range(self.task.updates[operator], self.task.updates[operator + 1]):
            fluent = self.task.target[u]
            if not self.task.observed[fluent]:
                continue
            if self.task.additive[u]:
                self.level[fluent] += repeats * self._amount(operator, u)
            elif isfinite(self.states.values[self.cursor.row, fluent]):
                self.level[fluent] = NAN  # such as a tank, which can be filled whenever it is low
            else:
                self.level[fluent] += self._amount(operator, u)

    def shortfall(self, fact: int, operator: int, repeats: int) -> float:
        """What a precondition lacks if the operator, which consumes its fluent, comes last.

        `repeats` counts its runs that are not booked. The result is positive only for a shortfall.
        """
        if not self.task.first_comparison <= fact < self.task.first_derived:
            return 0.0
        c = fact - self.task.first_comparison
        fluent = self.task.sole[c]
        if fluent < 0 or self.task.relation[c] > ABOVE:
            return 0.0
        change = self._change(operator, fluent)
        value = self.level[fluent] + (repeats - 1) * change
        if not (change * self.task.slope[c] < 0 and isfinite(value)):
            return 0.0
        return -self.states.surplus(fact, self.task.slope[c] * value + self.task.intercept[c])

    def gap(self, fact: int) -> float:
        """What a comparison lacks in the cursor's state."""
        return -self.states.surplus(fact, self.states.measure(self.cursor.row, fact))

    def helper(self, fact: int, gap: float) -> int:
        """The reached operator that closes a comparison's gap with the least effort, or -1."""
        chosen = -1
        best = INFINITY
        for k in range(self.task.achiever_start[fact], self.task.achiever_start[fact + 1]):
            o = self.task.achiever[k]
            self.meter.spent += 4
            if self.exploration.missing[self.task.achiever_group[k]] > 0:
                continue
            score: float = self.exploration.group_cost(self.task.achiever_group[k])
            repeats = self._repeats_for(fact, gap, o) if score < best else 0
            if repeats == 0:
                continue
            score += repeats + self._debt(o, repeats)
            if score < best:
                chosen = o
                best = score
                self.repeats = repeats
        fluent = self.task.sole[fact - self.task.first_comparison]
        if fluent >= 0:
            self.supplied[fluent] = True
        return chosen

    def _change(self, operator: int, fluent: int) -> float:
        change = 0.0
        for u in range(self.task.updates[operator], self.task.updates[operator + 1]):
            if self.task.target[u] == fluent and self.task.additive[u]:
                change += self._amount(operator, u)
        return change

    def _amount(self, operator: int, update: int) -> float:
        self.meter.spent += 20
        duration = self.states.duration(self.cursor.row, self.task.owner[operator])
        return self.states.evaluate(self.cursor.row, self.task.amount[update], duration)

    def _repeats_for(self, fact: int, gap: float, operator: int) -> int:
        """How often the operator must run to close the gap; 0 if it does not help."""
        row = self.cursor.row
        duration = self.states.duration(row, self.task.owner[operator])
        self.states.update(row, SPARE_ROW, operator, duration)
        measure = self.states.measure(SPARE_ROW, fact)
        assigns = False
        for u in range(self.task.updates[operator], self.task.updates[operator + 1]):
            fluent = self.task.target[u]
            self.states.values[SPARE_ROW, fluent] = self.states.values[row, fluent]
            if self.task.observed[fluent] and not self.task.additive[u]:
                assigns = True
            self.meter.spent += 25
        surplus = self.states.surplus(fact, measure)
        gain = surplus + self.gap(fact)
        if assigns and surplus >= 0:
            return 1
        if not (gain > 0 and isfinite(self.states.measure(row, fact))):
            return 0
        return whole(min(ceil(gap / gain), MOST_REPEATS))

    def _debt(self, operator: int, repeats: int) -> float:
        """A penalty for a helper that runs short itself; infinite if it only moves a shortfall."""
        debt = 0.0
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            fact = self.task.pre[k]
            if self.shortfall(fact, operator, repeats) > 0:
                if self.supplied[self.task.sole[fact - self.task.first_comparison]]:
                    return INFINITY
                debt += repeats
        return debt
