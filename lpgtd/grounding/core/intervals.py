"""Interval arithmetic, and by it the values that each fluent can ever take."""

import math
from collections.abc import Iterable, Mapping
from itertools import count

from lpgtd.grounding.core.expressions import TIME, UNDEFINED, Expr, Operation, Variable, decimal_sum
from lpgtd.grounding.core.symbols import Test
from lpgtd.grounding.core.updates import Change
from lpgtd.task import Code, Relation, holds

Range = tuple[float, float]
EMPTY: Range = (math.inf, -math.inf)  # of what is never defined
EVERYTHING: Range = (-math.inf, math.inf)
_EXACT_ROUNDS = 3  # after these, a bound that still moves goes to infinity


class Ranges:
    """Bounds on each fluent, whatever the actions' conditions."""

    def __init__(self, initial: Mapping[Variable, float], changes: Iterable[Change]) -> None:
        self._ranges = {v: EMPTY if x is UNDEFINED else (x, x) for v, x in initial.items()}
        self._ranges[TIME] = (0.0, math.inf)
        kinds = list(dict.fromkeys(map(_simplified, changes)))
        for rounds in count():
            if not sum(self._apply(change, rounds >= _EXACT_ROUNDS) for change in kinds):
                break

    def _apply(self, change: Change, widen: bool) -> bool:
        """Returns whether the target's range grew."""
        low, high = old = self._ranges[change.target]
        least, most = amount = self.of(change.amount)
        if amount == EMPTY or (change.additive and old == EMPTY):
            return False
        if change.additive:
            new = (-math.inf if least < 0 else low, math.inf if most > 0 else high)
        elif widen and old != EMPTY:
            new = (-math.inf if least < low else low, math.inf if most > high else high)
        else:
            new = hull(old, amount)
        self._ranges[change.target] = new
        return new != old

    def of(self, expr: Expr) -> Range:
        if isinstance(expr, Operation):
            left, right = self.of(expr.left), self.of(expr.right)
            return EMPTY if EMPTY in (left, right) else calculate(expr.code, left, right) or EMPTY
        if isinstance(expr, Variable):
            return self._ranges[expr]
        return EMPTY if expr is UNDEFINED else (expr, expr)

    def outcomes(self, test: Test) -> set[bool]:
        """The truth values that a comparison can have where its expression is defined."""
        low, high = self.of(test.expr)
        if low > high:
            return {False}
        samples = [low, high]
        if test.relation in (Relation.EQUAL, Relation.UNEQUAL) and low < 0 < high:
            samples.append(0.0)
        return {holds(sample, test.relation) for sample in samples}


def _simplified(change: Change) -> Change:
    """Only the sign of a constant addition matters, since it may be repeated."""
    step = change.step
    return Change(change.target, True, math.copysign(1.0, step)) if step else change


def calculate(code: Code, left: Range, right: Range) -> Range | None:
    """The results of an operation on values from two ranges; None if it has none."""
    if code == Code.LOOKUP:
        return 0.0, math.inf
    if code == Code.ADD:
        corners = [decimal_sum(left[0], right[0]), decimal_sum(left[1], right[1])]
    elif code == Code.SUBTRACT:
        corners = [decimal_sum(left[0], -right[1]), decimal_sum(left[1], -right[0])]
    elif code == Code.MULTIPLY:
        corners = [x * y if x and y else 0.0 for x in left for y in right]
    elif right[0] <= 0 <= right[1]:
        return None if right == (0, 0) else EVERYTHING
    else:
        corners = [x / y if math.isfinite(y) else 0.0 for x in left for y in right]
    return EVERYTHING if any(map(math.isnan, corners)) else (min(corners), max(corners))


def hull(first: Range | None, second: Range) -> Range:
    return second if first is None else (min(first[0], second[0]), max(first[1], second[1]))
