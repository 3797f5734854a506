"""One state that steps change in place, with a trail to take them back.

It follows `core/states.py`, but a step costs only what it touches: derived facts are worked out on
demand, and budgets are left to the list.
"""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.states import States
from lpgtd.search.scheduling.model.plant import Plant

if not cython.compiled:
    from lpgtd.bits import TICKS_PER_UNIT, decimal_sum, isfinite


class World:
    def __init__(self, plant: Plant) -> None:
        self.plant, self.task, task = plant, plant.task, plant.task.source
        self.states = States(plant.task, 1)
        self.states.reset(0)
        self.true = true = buffers.ints(task.facts + len(task.preferences) + 1)
        true[task.initial] = 1
        self.fired = buffers.ints(np.diff(task.effects).max(initial=0) + 1)
        sizes = 2 * np.diff(task.add.start) + np.diff(task.delete.start) + np.diff(task.updates)
        checks = np.diff(task.preferences.checks.start).max(initial=0)
        widest = int(np.bincount(task.owner, sizes).max(initial=0) + checks) + 1
        self.amounts = buffers.floats(widest)
        self.mark = 0
        self.changed = buffers.ints(widest * (plant.capacity + 1))
        self.old_value = buffers.floats(widest * (plant.capacity + 1))

    def holds(self, fact: int) -> bool:
        if fact < self.task.first_comparison:
            return bool(self.true[fact])
        if fact < self.task.first_derived:
            return self.states.holds(0, fact)
        return self._is_derived(fact - self.task.first_derived)

    def _is_derived(self, derived: int) -> bool:
        for body in range(self.task.first_body[derived], self.task.first_body[derived + 1]):
            for k in range(self.task.body_start[body], self.task.body_start[body + 1]):
                if not self.holds(self.task.body[k]):
                    break
            else:
                return True
        return False

    def first_unmet(self, action: int) -> int:
        """A need of the action that is false, or -1."""
        for k in range(self.plant.need_start[action], self.plant.need_start[action + 1]):
            fact: int = self.plant.need[k]
            if not self.true[fact] and not self.holds(fact):
                return fact
        return -1

    def is_within_reach(self, action: int) -> bool:
        """Whether each need holds, or has providers."""
        for k in range(self.plant.need_start[action], self.plant.need_start[action + 1]):
            fact = self.plant.need[k]
            if not (self.true[fact] or self.plant.is_providable[fact] or self.holds(fact)):
                return False
        return True

    def value_of(self, variable: int) -> int:
        """The number of the state variable's true value, or -1."""
        first: int = self.plant.value_start[variable]
        for k in range(first, self.plant.value_start[variable + 1]):
            if self.true[self.plant.value[k]]:
                return k - first
        return -1

    def keeps_invariant(self, action: int) -> bool:
        for k in range(self.task.invariant_start[action], self.task.invariant_start[action + 1]):
            if not self.holds(self.task.invariant[k]):
                return False
        return True

    def apply(self, action: int, duration: int) -> bool:
        """False if a number gets undefined."""
        if self.task.effects[action] < self.task.effects[action + 1]:
            return self._apply_conditional(action, duration)
        self._delete(action)
        self._add(action)
        if not self.plant.changes_numbers[action]:
            return True
        self.fired[0] = action
        return self._update(1, duration)

    def _apply_conditional(self, action: int, duration: int) -> bool:
        self.fired[0] = action
        count = 1
        for effect in range(self.task.effects[action], self.task.effects[action + 1]):
            if self._fires(effect):
                self.fired[count] = effect
                count += 1
        for i in range(count):
            self._delete(self.fired[i])
        for i in range(count):
            self._add(self.fired[i])
        for i in range(count):  # an added atom wins over its added negation
            operator = self.fired[i]
            for k in range(self.task.add_start[operator], self.task.add_start[operator + 1]):
                fact = self.task.add[k]
                if fact < self.task.first_negation and self.task.opposite[fact] >= 0:
                    self.put(self.task.opposite[fact], 0)
        return self.task.fluents == 0 or self._update(count, duration)

    def _fires(self, effect: int) -> bool:
        for k in range(self.task.pre_start[effect], self.task.pre_start[effect + 1]):
            if not self.holds(self.task.pre[k]):
                return False
        return True

    def _delete(self, operator: int) -> None:
        for k in range(self.task.delete_start[operator], self.task.delete_start[operator + 1]):
            self.put(self.task.delete[k], 0)

    def _add(self, operator: int) -> None:
        for k in range(self.task.add_start[operator], self.task.add_start[operator + 1]):
            self.put(self.task.add[k], 1)

    def put(self, fact: int, value: int) -> None:
        mark = self.mark
        self.changed[mark] = fact
        self.mark = mark + (self.true[fact] ^ value)
        self.true[fact] = value

    def _update(self, count: int, duration: int) -> bool:
        """Makes the updates of the fired operators, with all amounts read before the first."""
        time: float = duration
        if self.task.formula[self.fired[0]] >= 0:
            time = self.states.exact_duration(0, self.fired[0]) * TICKS_PER_UNIT
        made = 0
        for i in range(count):
            for u in range(self.task.updates[self.fired[i]], self.task.updates[self.fired[i] + 1]):
                self.amounts[made] = self.states.evaluate(0, self.task.amount[u], time)
                made += 1
        made = 0
        defined = True
        for i in range(count):
            for u in range(self.task.updates[self.fired[i]], self.task.updates[self.fired[i] + 1]):
                fluent = self.task.target[u]
                value = self.amounts[made]
                made += 1
                self.changed[self.mark] = ~fluent
                self.old_value[self.mark] = self.states.values[0, fluent]
                self.mark += 1
                if self.task.additive[u]:
                    value = decimal_sum(self.states.values[0, fluent], value)
                self.states.values[0, fluent] = value
                defined = defined and isfinite(value)
        return defined

    def rewind(self, mark: int) -> None:
        for k in range(self.mark - 1, mark - 1, -1):
            changed = self.changed[k]
            if changed >= 0:
                self.true[changed] ^= 1
            else:
                self.states.values[0, ~changed] = self.old_value[k]
        self.mark = mark
