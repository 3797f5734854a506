"""States and what actions do to them. Every search uses these semantics."""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.view import TaskView

if not cython.compiled:
    from lpgtd.bits import (
        ABOVE,
        ADD,
        AT_LEAST,
        CONSTANT,
        EQUAL,
        FLUENT,
        FOREVER,
        LOOKUP,
        MULTIPLY,
        NAN,
        SUBTRACT,
        TICKS_PER_UNIT,
        TIME,
        TOLERANCE,
        UNEQUAL,
        bit,
        decimal_sum,
        golden,
        isfinite,
        mix,
    )


class States:
    """A table of states, addressed by row."""

    def __init__(self, task: TaskView, rows: int) -> None:
        self.task = task
        self.facts = buffers.words(rows, task.words)
        self.values = buffers.floats(rows, max(task.fluents, 1))
        self.stack = buffers.floats(np.diff(task.source.numbers.expressions.start).max(initial=1))
        self.fired = buffers.ints(np.diff(task.source.effects).max(initial=0) + 1)

    def reset(self, row: int) -> None:
        """Makes the row the initial state."""
        for w in range(self.task.words):
            self.facts[row, w] = 0
        for k in range(len(self.task.initial)):
            self.put(row, self.task.initial[k], True)
        for fluent in range(self.task.fluents):
            self.values[row, fluent] = self.task.initial_values[fluent]
        self.derive(row)

    def copy(self, source: int, row: int) -> None:
        for w in range(self.task.words):
            self.facts[row, w] = self.facts[source, w]
        for fluent in range(self.task.fluents):
            self.values[row, fluent] = self.values[source, fluent]

    def fingerprint(self, row: int) -> int:
        """A hash of the row's bits."""
        key = golden()
        for w in range(self.task.words):
            key += mix(self.facts[row, w] + w * golden())
        return key

    def holds(self, row: int, fact: int) -> bool:
        if self.task.first_comparison <= fact < self.task.first_derived:
            return self.surplus(fact, self.measure(row, fact)) >= 0
        return bool(self.facts[row, fact >> 6] & bit(fact))

    def applicable(self, row: int, operator: int) -> bool:
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            if not self.holds(row, self.task.pre[k]):
                return False
        return True

    def is_goal(self, row: int) -> bool:
        for k in range(len(self.task.goal)):
            if not self.holds(row, self.task.goal[k]):
                return False
        return True

    def note_partial_plan(self, row: int, events_can_follow: bool) -> None:
        """Keeps the fewest open goals. The row must follow a sequence that can be executed."""
        if self.task.fewest_open == 0:
            return
        count = 0
        for k in range(len(self.task.goal)):
            if not self.holds(row, self.task.goal[k]):
                count += not self.task.awaits_event[k]
                if count >= self.task.fewest_open:
                    return
                if self.task.awaits_event[k] and not events_can_follow:
                    return
        self.task.fewest_open = count

    def broken_invariant(self, row: int, action: int) -> int:
        """A fact that the running START needs and the row lacks, or -1."""
        for k in range(self.task.invariant_start[action], self.task.invariant_start[action + 1]):
            fact: int = self.task.invariant[k]
            if not self.holds(row, fact):
                return fact
        return -1

    def evaluate(self, row: int, expression: int, time: float) -> float:
        """The expression's value, with `time` for ?duration or total-time; NaN if undefined."""
        top = 0
        value = 0.0  # the top of the stack stays in a register
        for k in range(self.task.code_start[expression], self.task.code_start[expression + 1]):
            code = self.task.code[k]
            if code <= TIME:
                self.stack[top] = value
                top += 1
                value = self.task.code_argument[k]
                if code == FLUENT:
                    value = self.values[row, cython.cast(cython.int, value)]
                elif code != CONSTANT:
                    value = time / TICKS_PER_UNIT
                continue
            top -= 1
            if code == ADD:
                value = decimal_sum(self.stack[top], value)
            elif code == SUBTRACT:
                value = decimal_sum(self.stack[top], -value)
            elif code == MULTIPLY:
                value = self.stack[top] * value
            elif code == LOOKUP:
                value = self._look_up(self.stack[top] + value)
            else:
                value = self.stack[top] / value if value != 0 else NAN
        return value

    def _look_up(self, place: float) -> float:
        """A relaxed state may give any place."""
        if not 0 <= place < len(self.task.table):
            return NAN
        entry: float = self.task.table[cython.cast(cython.longlong, place)]
        return entry

    def measure(self, row: int, fact: int) -> float:
        """The value that a comparison fact compares with zero."""
        c = fact - self.task.first_comparison
        fluent = self.task.sole[c]
        if fluent < 0:
            return self.evaluate(row, self.task.comparison[c], 0)
        return decimal_sum(self.task.slope[c] * self.values[row, fluent], self.task.intercept[c])

    def surplus(self, fact: int, measure: float) -> float:
        """How far a comparison is from turning false. It is negative if it is false already."""
        if not isfinite(measure):
            return -1.0
        relation = self.task.relation[fact - self.task.first_comparison]
        if relation == AT_LEAST:
            return measure + TOLERANCE
        if relation == ABOVE:
            return measure - TOLERANCE
        if relation == EQUAL:
            return TOLERANCE - abs(measure)
        if relation == UNEQUAL:
            return abs(measure) - TOLERANCE
        return 1.0

    def duration(self, row: int, action: int) -> int:
        """The action's least duration if it starts in this state, or -1 if it is undefined."""
        if self.task.formula[action] < 0:
            fixed: int = self.task.duration[action]
            return fixed
        ticks = self._ticks(self.exact_duration(row, action))
        return ticks if ticks < FOREVER >> 4 else -1

    def exact_duration(self, row: int, action: int) -> float:
        """The value of the action's formula, which its effects read without rounding."""
        return self.evaluate(row, self.task.formula[action], 0)

    def longest(self, row: int, action: int, least: int) -> int:
        """The greatest duration of a START whose least one is `least`."""
        if self.task.longest[action] < 0:
            return least
        return self._ticks(self.evaluate(row, self.task.longest[action], 0))

    def _ticks(self, time: float) -> int:
        if not time >= -TOLERANCE:
            return -1
        rounded: int = cython.cast(cython.longlong, min(time * TICKS_PER_UNIT + 0.5, FOREVER >> 4))
        return rounded

    def apply(self, source: int, row: int, operator: int, duration: int) -> bool:
        """Writes the successor of `source` into another row; false if a number gets undefined.

        Preconditions are not checked. If the operator is a conditional effect, that one is forced.
        """
        self.copy(source, row)
        count = self._fire(source, operator)
        self._change_atoms(row, count)
        defined = True
        for k in range(count):
            if not self.update(source, row, self.fired[k], duration):
                defined = False
        if self.task.first_derived < self.task.facts:
            self.derive(row)
        return defined

    def _fire(self, source: int, operator: int) -> int:
        action = self.task.owner[operator]
        self.fired[0] = action
        count = 1
        for effect in range(self.task.effects[action], self.task.effects[action + 1]):
            if effect == operator or self.applicable(source, effect):
                self.fired[count] = effect
                count += 1
        return count

    def _change_atoms(self, row: int, count: int) -> None:
        for i in range(count):
            o = self.fired[i]
            for k in range(self.task.delete_start[o], self.task.delete_start[o + 1]):
                self.put(row, self.task.delete[k], False)
        for i in range(count):
            o = self.fired[i]
            for k in range(self.task.add_start[o], self.task.add_start[o + 1]):
                self.put(row, self.task.add[k], True)
        # Only separate effects can add both an atom and its negation.
        for i in range(count if count > 1 else 0):
            o = self.fired[i]
            for k in range(self.task.add_start[o], self.task.add_start[o + 1]):
                fact = self.task.add[k]
                if fact < self.task.first_negation and self.task.opposite[fact] >= 0:
                    self.put(row, self.task.opposite[fact], False)

    def update(self, source: int, row: int, operator: int, duration: int) -> bool:
        """Makes one operator's updates in `row`, with amounts read from `source`."""
        defined = True
        time: float = duration
        if self.task.formula[self.task.owner[operator]] >= 0:
            time = self.exact_duration(source, self.task.owner[operator]) * TICKS_PER_UNIT
        for u in range(self.task.updates[operator], self.task.updates[operator + 1]):
            value = self.evaluate(source, self.task.amount[u], time)
            if self.task.additive[u]:
                value = decimal_sum(self.values[row, self.task.target[u]], value)
            self.values[row, self.task.target[u]] = value
            defined = defined and isfinite(value)
        return defined

    def compare(self, row: int) -> None:
        """Brings the bits of all comparisons up to date."""
        for fact in range(self.task.first_comparison, self.task.first_derived):
            self.put(row, fact, self.surplus(fact, self.measure(row, fact)) >= 0)

    def derive(self, row: int) -> None:
        """Brings comparisons and derived facts up to date."""
        self.compare(row)
        derived = 0
        cycle = 0
        while derived < self.task.facts - self.task.first_derived:
            if cycle < len(self.task.cycle_start) and self.task.cycle_start[cycle] == derived:
                self._derive_cycle(row, cycle)
                derived = self.task.cycle_end[cycle]
                cycle += 1
            else:
                self._rederive(row, derived)
                derived += 1

    def _derive_cycle(self, row: int, cycle: int) -> None:
        """Sweeps back and forth until nothing changes, which follows chains in either order."""
        first = self.task.cycle_start[cycle]
        end = self.task.cycle_end[cycle]
        assumed = self.task.cycle_greatest[cycle] != 0
        for derived in range(first, end):
            self.put(row, self.task.first_derived + derived, assumed)
        changed = True
        forward = True
        while changed:
            changed = False
            for k in range(first, end):
                derived = k if forward else first + end - 1 - k
                undecided = self.holds(row, self.task.first_derived + derived) == assumed
                if undecided and self._rederive(row, derived) != assumed:
                    changed = True
            forward = not forward

    def _rederive(self, row: int, derived: int) -> bool:
        """Sets one derived fact from its rule bodies, and returns its value."""
        for b in range(self.task.first_body[derived], self.task.first_body[derived + 1]):
            for k in range(self.task.body_start[b], self.task.body_start[b + 1]):
                if not self.facts[row, self.task.body[k] >> 6] & bit(self.task.body[k]):
                    break
            else:
                self.put(row, self.task.first_derived + derived, True)
                return True
        self.put(row, self.task.first_derived + derived, False)
        return False

    def put(self, row: int, fact: int, value: bool) -> None:
        if value:
            self.facts[row, fact >> 6] |= bit(fact)
        else:
            self.facts[row, fact >> 6] &= ~bit(fact)
