"""What each action takes and costs in the initial state. Where that varies, it is an estimate."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.states import States
from lpgtd.search.core.view import TaskView
from lpgtd.task import Code

if not cython.compiled:
    from lpgtd.bits import NAN, TICKS_PER_UNIT, TOLERANCE, isfinite, whole

STEP = 1.0  # of a fluent or of time, for the metric's slope


class Rates:
    def __init__(self, task: TaskView) -> None:
        self.task = task
        self.states = States(task, 1)
        self.states.reset(0)
        self.duration = buffers.ticks(task.actions)
        self.cost = buffers.floats(task.actions)
        self.change = buffers.floats(len(self.task.target))
        self.reset = buffers.floats(len(self.task.target))
        self.fluent_price = buffers.floats(task.fluents)
        self._price_fluents()
        for operator in range(task.operators):
            self._rate(operator)
        if not task.temporal:
            self.time_price = 0.0
        index, code = task.source.index, task.source.numbers.expressions
        self.sole: Any = np.array(index.sole)
        self.slope: Any = np.array(index.slope)
        self.intercept: Any = np.array(index.intercept)
        self.is_origin = buffers.flags(task.fluents + 1)
        origins = code.argument[np.flatnonzero(code.code == Code.LOOKUP) - 2]
        np.asarray(self.is_origin)[origins.astype(int)] = True
        for comparison in range(len(self.sole) if len(origins) else 0):
            self._gauge(comparison)

    def _gauge(self, comparison: int) -> None:
        """For a comparison of one fluent with something that it looks up."""
        first = self.task.operand_start[comparison]
        if self.task.operand_start[comparison + 1] != first + 2:
            return
        one, other = self.task.operand[first], self.task.operand[first + 1]
        if self.is_origin[one] == self.is_origin[other]:
            return
        fluent = other if self.is_origin[one] else one
        self.states.values[0, fluent] = 0.0
        intercept = self.states.evaluate(0, self.task.comparison[comparison], 0)
        self.states.values[0, fluent] = STEP
        slope = (self.states.evaluate(0, self.task.comparison[comparison], 0) - intercept) / STEP
        self.states.values[0, fluent] = self.task.initial_values[fluent]
        if isfinite(slope) and slope != 0:
            self.sole[comparison] = fluent
            self.slope[comparison], self.intercept[comparison] = slope, intercept

    def _price_fluents(self) -> None:
        base = self.states.evaluate(0, self.task.rest, 0)
        later = self.states.evaluate(0, self.task.rest, whole(STEP * TICKS_PER_UNIT))
        slope = (later - base) / STEP if isfinite(later - base) else 0.0
        self.time_price = max(self.task.time_weight + slope, 0.0) / TICKS_PER_UNIT
        for fluent in range(self.task.fluents if self.task.metric_reads_state else 0):
            self.states.values[0, fluent] += STEP
            slope = (self.states.evaluate(0, self.task.rest, 0) - base) / STEP
            self.states.values[0, fluent] = self.task.initial_values[fluent]
            self.fluent_price[fluent] = slope if isfinite(slope) else 0.0

    def _rate(self, operator: int) -> None:
        action = self.task.owner[operator]
        if operator == action:
            self.cost[action] = self.task.cost[action]
            if self.task.temporal:
                self.duration[action] = max(self.states.duration(0, action), 0)
            else:
                self.cost[action] += self.time_price * TICKS_PER_UNIT
        for update in range(self.task.updates[operator], self.task.updates[operator + 1]):
            change = self.states.evaluate(0, self.task.amount[update], self.duration[action])
            self.reset[update] = self._reset(update, change)
            if self.task.additive[update] and isfinite(change):
                self.change[update] = change
                if operator == action:
                    self.cost[action] += change * self.fluent_price[self.task.target[update]]

    def _reset(self, update: int, amount: float) -> float:
        """An addition counts too if it tops its fluent up, as `capacity - level` does."""
        fluent = self.task.target[update]
        if not self.task.additive[update]:
            shift: float = amount - self.task.initial_values[fluent]
            return shift
        self.states.values[0, fluent] += STEP
        other = self.states.evaluate(0, self.task.amount[update], 0)
        self.states.values[0, fluent] = self.task.initial_values[fluent]
        return amount if abs(other + STEP - amount) < TOLERANCE else NAN
