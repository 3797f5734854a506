"""Makes a Task with free durations searchable: each number that depends on them becomes a range.

A comparison then holds if some values in the ranges meet it, and the objective is its least value.
The linear scheduler holds each sequence against the exact Task.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.expressions import (
    LONGEST_TIME,
    TIME,
    Expr,
    Operation,
    Variable,
    combine,
    minus,
    plus,
    substitute,
    times,
    variables,
)
from lpgtd.grounding.core.flows import flow_fluents
from lpgtd.grounding.core.memos import Interned
from lpgtd.grounding.core.symbols import Symbols
from lpgtd.grounding.output.encoding import decode, encode
from lpgtd.task import (
    TICKS_PER_UNIT,
    TOLERANCE,
    Bytes,
    Code,
    Exact,
    Ints,
    Kind,
    Numbers,
    Relation,
    Task,
)

Range = tuple[Expr, Expr]
_AROUND = 1e-7  # widens a range that must hold a value, for the rounding in its ends
_HEADROOM = 2.0**10  # times the Task's largest number: an amount that has no known bound
_GRAIN = 2.0**-40  # of that amount; sums of its multiples are exact


def flow_numbers(symbols: Symbols, fluents: Iterable[Variable]) -> Ints:
    """`Exact.flows`, given the Task's fluents in order."""
    number: dict[Variable | None, int] = {fluent: k for k, fluent in enumerate(fluents)}
    rows = [[number.get(each, -1) for each in row] for row in flow_fluents(symbols)]
    return np.array([row for row in rows if row[0] >= 0], np.int32).reshape(-1, 3)


def optimistic(task: Task, flows: Ints) -> Task:
    """A fluent keeps its number as the low end of its range. The high ends follow all fluents."""
    ranges = _Ranges(task, flows)
    if not ranges.highest and not (task.timing.longest >= 0).any():
        return task
    formula, longest = ranges.durations()
    rest = ranges.expressions[ranges.of(ranges.old[task.objective.rest])[0]]
    numbers, updates = ranges.numbers()
    highest = np.full(len(task.numbers.initial), -1, np.int32)
    highest[[v.fluent for v in ranges.highest]] = [v.fluent for v in ranges.highest.values()]
    unrounded = task.timing.unrounded & (formula >= 0)
    return replace(
        task,
        numbers=numbers,
        updates=updates,
        timing=replace(task.timing, formula=formula, longest=longest, unrounded=unrounded),
        objective=replace(task.objective, rest=rest),
        exact=Exact(task, highest, _dependent_facts(task, ranges), flows),
    )


class _Ranges:
    def __init__(self, task: Task, flows: Ints) -> None:
        self._task = task
        code = task.numbers.expressions
        self.old = [decode(code, number) for number in range(len(code.start) - 1)]
        self.expressions = Interned(*dict.fromkeys(self.old))  # which keep their numbers
        self._initial = dict(
            zip(map(Variable, range(1 << 31)), task.numbers.initial.tolist(), strict=False)
        )
        self._owners = task.owner[np.arange(task.operators).repeat(np.diff(task.updates))].tolist()
        self._any = _beyond_all(task)
        self.highest: dict[Variable, Variable] = {}
        self._rates, self._flowed = (
            {Variable(f) for f in c if f >= 0} for c in flows.T[:2].tolist()
        )
        assigned = task.numbers.target[task.numbers.additive == 0].tolist()
        self._reset = self._flowed.intersection(map(Variable, assigned))
        flowing = self._rates | self._flowed
        while more := (flowing | self._dependent_targets()) - self.highest.keys():
            for fluent in sorted(more):
                self.highest[fluent] = Variable(len(self._initial) + len(self.highest))

    def depends(self, expression: int) -> bool:
        return expression >= 0 and not self.highest.keys().isdisjoint(
            variables(self.old[expression])
        )

    def _dependent_targets(self) -> set[Variable]:
        numbers = self._task.numbers
        updates = zip(numbers.target.tolist(), numbers.amount.tolist(), self._owners, strict=True)
        return {
            Variable(target)
            for target, amount, action in updates
            if self.depends(amount)
            or (TIME in variables(self.old[amount]) and self._is_free(action))
        }

    def _start_of(self, action: int) -> int:
        return int(
            self._task.timing.partner[action] if self._task.kind[action] == Kind.END else action
        )

    def _is_free(self, action: int) -> bool:
        timing, start = self._task.timing, self._start_of(action)
        return timing.longest[start] >= 0 or self.depends(timing.formula[start])

    def of(self, expr: Expr, time: Range = (TIME, TIME)) -> Range:
        """A factor that is a fluent is taken to keep the sign that it has at first."""
        if not isinstance(expr, Operation):
            if isinstance(expr, Variable):
                return time if expr == TIME else (expr, self.highest.get(expr, expr))
            return expr, expr
        code, left, right = expr.code, self.of(expr.left, time), self.of(expr.right, time)
        if code == Code.ADD:
            return plus(left[0], right[0]), plus(left[1], right[1])
        if code == Code.SUBTRACT:
            return minus(left[0], right[1]), minus(left[1], right[0])
        if code == Code.MULTIPLY and right[0] != right[1]:
            left, right = right, left
        low, high = (combine(code, end, right[0]) for end in left)
        factor = substitute(right[0], self._initial)
        return (high, low) if isinstance(factor, float) and factor < 0 else (low, high)

    def _duration(self, action: int) -> Range:
        """The range of ?duration. An END reads it only if its bounds are constant."""
        if not self._is_free(action):
            return TIME, TIME
        task, start = self._task, self._start_of(action)
        formula, longest = task.timing.formula[start], task.timing.longest[start]
        least: Expr = int(task.timing.duration[start]) / TICKS_PER_UNIT
        if formula >= 0 and not self.depends(formula):
            least = self.old[formula]
        most = self.of(self.old[longest if longest >= 0 else formula])[1]
        if isinstance(most, float) and (during := task.windows.during[start]) >= 0:
            span = slice(*task.windows.start[during : during + 2])
            widest = (task.windows.close[span] - task.windows.open[span]).max(initial=0)
            most = min(most, int(widest) / TICKS_PER_UNIT)
        return least, min(most, LONGEST_TIME) if isinstance(most, float) else most

    def durations(self) -> tuple[Ints, Ints]:
        """The Task's `formula` and `longest`."""
        formula, longest = self._task.timing.formula.copy(), self._task.timing.longest.copy()
        for action in np.flatnonzero(self._task.kind == Kind.START).tolist():
            if self.depends(formula[action]) or self.depends(longest[action]):
                longest[action] = self.expressions[self._duration(action)[1]]
                formula[action] = -1 if self.depends(formula[action]) else formula[action]
        return formula, longest

    def numbers(self) -> tuple[Numbers, Ints]:
        """Call it last. It also returns where each operator's updates begin."""
        old, copied = self._task.numbers, [fluent.fluent for fluent in self.highest]
        pairs = zip(old.comparison.tolist(), old.relation.tolist(), strict=True)
        tests = [self._possible(*pair) for pair in pairs]
        comparison = np.array([self.expressions[expr] for expr, _ in tests], np.int32)
        changes, ends = [], [0]
        for update, action in enumerate(self._owners):
            target = Variable(int(old.target[update]))
            low, high = self._amount(update, action)
            changes.append((target.fluent, old.additive[update], self.expressions[low]))
            if highest := self.highest.get(target):
                changes.append((highest.fluent, old.additive[update], self.expressions[high]))
            ends.append(len(changes))
        targets, additives, amounts = np.array(changes, np.int32).reshape(-1, 3).T.copy()
        numbers = Numbers(
            initial=np.concatenate([old.initial, old.initial[copied]]),
            observed=np.concatenate([old.observed, old.observed[copied]]),
            expressions=encode(self.expressions.things, lambda variable: variable.fluent),
            comparison=comparison,
            relation=np.array([relation for _, relation in tests], np.uint8),
            target=targets,
            additive=additives.astype(np.uint8),
            amount=amounts,
        )
        return numbers, np.array(ends, np.int32)[self._task.updates]

    def _amount(self, update: int, action: int) -> Range:
        """A flow's START widens the `rate` by all that it may add, and its END takes that back."""
        numbers = self._task.numbers
        target, amount = Variable(int(numbers.target[update])), self.old[numbers.amount[update]]
        if target in self._rates:
            sign = -1.0 if self._task.kind[action] == Kind.END else 1.0
            most = times(times(sign, amount), self._longest(action))
            low, high = (most, most) if isinstance(most, float) else (-self._any, self._any)
            return -sign * self._widening(-low), sign * self._widening(high)
        if target in self._flowed and numbers.additive[update] and self._has_varying_rate(action):
            return -self._any, self._any
        whole = self.of(amount, self._duration(action))
        if target in self._reset and numbers.additive[update]:  # only the rest of the flow counts
            if not (isinstance(whole[0], float) and isinstance(whole[1], float)):
                return -self._any, self._any
            return min(whole[0], 0.0), max(whole[1], 0.0)
        return whole

    def _longest(self, action: int) -> float:
        timing, start = self._task.timing, self._start_of(action)
        if not self._is_free(action) and timing.formula[start] < 0:
            return int(timing.duration[start]) / TICKS_PER_UNIT
        most = self._duration(action)[1]
        return most if isinstance(most, float) else LONGEST_TIME

    def _widening(self, amount: float) -> float:
        """Rounded up, so that an END takes back exactly what its START gave."""
        grain = _GRAIN * self._any
        return math.ceil(min(amount, self._any) / grain) * grain if amount > 0 else 0.0

    def _has_varying_rate(self, action: int) -> bool:
        numbers, span = self._task.numbers, slice(*self._task.updates[action : action + 2])
        updates = zip(numbers.target[span].tolist(), numbers.amount[span].tolist(), strict=True)
        return any(Variable(t) in self._rates and variables(self.old[a]) for t, a in updates)

    def _possible(self, expression: int, relation: int) -> tuple[Expr, int]:
        """The comparison that holds if some values in the ranges meet this one."""
        low, high = self.of(self.old[expression])
        if low == high or relation not in (Relation.EQUAL, Relation.UNEQUAL):
            return high, relation
        if relation == Relation.EQUAL:
            return times(minus(_AROUND, low), plus(high, _AROUND)), Relation.AT_LEAST
        return times(plus(times(low, low), times(high, high)), 1 / TOLERANCE), Relation.ABOVE


def _beyond_all(task: Task) -> float:
    """A power of two that is far above every amount that the Task compares or starts with."""
    code = task.numbers.expressions
    constants = code.argument[code.code == Code.CONSTANT]
    sizes = np.abs(np.concatenate([task.numbers.initial, constants[constants != LONGEST_TIME]]))
    largest = sizes[np.isfinite(sizes)].max(initial=_HEADROOM)
    return _HEADROOM * 2.0 ** math.ceil(math.log2(largest))


def _dependent_facts(task: Task, ranges: _Ranges) -> Bytes:
    dependent = np.zeros(task.facts, np.uint8)
    comparisons = [ranges.depends(number) for number in task.numbers.comparison.tolist()]
    dependent[task.first_comparison : task.first_derived] = comparisons
    start = task.rules.bodies.start[task.rules.first]
    for derived in range(task.facts - task.first_derived):
        parts = task.rules.bodies.items[start[derived] : start[derived + 1]]
        dependent[task.first_derived + derived] = dependent[parts].any()
    return dependent
