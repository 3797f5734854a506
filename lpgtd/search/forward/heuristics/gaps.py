"""How many steps a comparison is from holding, judged by the largest step that an action makes."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.forward.space.cursor import Cursor

if not cython.compiled:
    from lpgtd.bits import ABOVE, INFINITY, isfinite
    from lpgtd.search.forward.space.cursor import SPARE_ROW

SAMPLED_ACHIEVERS = 32
MOST_STEPS = 1e6
RULE_DEPTH = 2  # below that, a false derived fact counts as one step


class Gaps:
    """After `begin`, `attempt` puts an operator's updates into SPARE_ROW, until `undo`."""

    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor
        self.task = self.cursor.task
        self.states = self.cursor.states
        self.meter = self.cursor.meter
        self.stride = buffers.floats(self.task.facts)
        self.cursor.reset()
        self.begin()
        for fact in range(self.task.first_comparison, self.task.first_derived):
            self.stride[fact] = self._largest_change(fact) or INFINITY

    def _largest_change(self, fact: int) -> float:
        first = self.task.achiever_start[fact]
        end = self.task.achiever_start[fact + 1]
        before = self.states.measure(self.cursor.row, fact)
        largest = 0.0
        k = first
        while k < end:
            self.attempt(self.task.achiever[k])
            change = abs(self.states.measure(SPARE_ROW, fact) - before)
            self.undo(self.task.achiever[k])
            if isfinite(change):
                largest = max(largest, change)
            k += 1 + (end - first) // SAMPLED_ACHIEVERS
        return largest

    def begin(self) -> None:
        for fluent in range(self.task.fluents):
            self.states.values[SPARE_ROW, fluent] = self.states.values[self.cursor.row, fluent]
        self.meter.spent += self.task.fluents

    def attempt(self, operator: int) -> None:
        count = self.task.updates[operator + 1] - self.task.updates[operator]
        if count > 0:
            duration = self.states.duration(self.cursor.row, self.task.owner[operator])
            self.states.update(self.cursor.row, SPARE_ROW, operator, duration)
            self.meter.spent += 25 * count

    def undo(self, operator: int) -> None:
        for u in range(self.task.updates[operator], self.task.updates[operator + 1]):
            fluent = self.task.target[u]
            self.states.values[SPARE_ROW, fluent] = self.states.values[self.cursor.row, fluent]

    def is_comparison(self, fact: int) -> bool:
        return self.task.first_comparison <= fact < self.task.first_derived

    def is_inequality(self, fact: int) -> bool:
        if not self.is_comparison(fact):
            return False
        return bool(self.task.relation[fact - self.task.first_comparison] <= ABOVE)

    def surplus(self, row: int, fact: int) -> float:
        self.meter.spent += 12
        return self.states.surplus(fact, self.states.measure(row, fact))

    def steps(self, row: int, fact: int) -> float:
        """For a comparison: 0 if it holds, and otherwise more than 0, in fractions of a step."""
        surplus = self.surplus(row, fact)
        if surplus >= 0:
            return 0.0
        stride: float = self.stride[fact]
        return min(-surplus / stride, MOST_STEPS) if stride < INFINITY else 1.0

    def goal_distance(self) -> float:
        """The sum over the goals, at the cursor."""
        total = 0.0
        for k in range(len(self.task.goal)):
            total += self._distance(self.task.goal[k], RULE_DEPTH)
        self.meter.spent += 3 * len(self.task.goal)
        return total

    def _distance(self, fact: int, depth: int) -> float:
        """A comparison of several fluents counts squared.

        To close its gap often only passes it on to the next one, and sharing it is then progress.
        """
        if self.cursor.holds(fact):
            return 0.0
        if self.is_comparison(fact):
            steps = self.steps(self.cursor.row, fact)
            return (
                steps if self.task.sole[fact - self.task.first_comparison] >= 0 else steps * steps
            )
        if fact < self.task.first_derived or depth == 0:
            return 1.0
        least = INFINITY
        derived = fact - self.task.first_derived
        for body in range(self.task.first_body[derived], self.task.first_body[derived + 1]):
            total = 0.0
            for k in range(self.task.body_start[body], self.task.body_start[body + 1]):
                total += self._distance(self.task.body[k], depth - 1)
                self.meter.spent += 4
            least = min(least, total)
        return least if least < INFINITY else 1.0
