"""Expressions over timed values and clocks, as piecewise linear functions of time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import NamedTuple

import numpy as np

from lpgtd.grounding.core.expressions import Expr, Operation, Variable, variables
from lpgtd.grounding.core.symbols import Test
from lpgtd.grounding.core.tables import Bools
from lpgtd.task import Code, Floats, Ticks, holds


class TimeIsStateError(Exception):
    """Windows and curves cannot stand for all that the problem does with time."""


class Pieces(NamedTuple):
    """From `time[k]` on it is `value[k]`, plus `slope[k]` for each tick. The first time is 0."""

    time: Ticks
    value: Floats
    slope: Floats

    def on(self, grid: Ticks) -> Pieces:
        """The same function, cut at more times."""
        k = self.time.searchsorted(grid, side="right") - 1
        return Pieces(grid, self.value[k] + self.slope[k] * (grid - self.time[k]), self.slope[k])

    def plus(self, other: Pieces) -> Pieces:
        one, two = (each.on(np.union1d(self.time, other.time)) for each in (self, other))
        return Pieces(one.time, one.value + two.value, one.slope + two.slope)

    def ends(self) -> Floats:
        """The value that each piece tends to. The last is constant."""
        return self.value + self.slope * np.diff(self.time, append=self.time[-1])

    def joined(self) -> Pieces:
        """Without the cuts at which nothing changes."""
        meets = np.isclose(self.ends()[:-1], self.value[1:], rtol=1e-12, atol=1e-12)
        kept = np.append(True, ~meets | (self.slope[:-1] != self.slope[1:]))
        return Pieces(self.time[kept], self.value[kept], self.slope[kept])

    def falls(self) -> bool:
        return bool((self.slope < 0).any() or (self.value[1:] < self.ends()[:-1] - 1e-9).any())


class Passive:
    """The fluents that only timed values change. A clock glides from each value to the next."""

    def __init__(
        self,
        initial: Mapping[Variable, float],
        timed: Mapping[int, Mapping[int, float]],
        clocks: Set[int],
    ) -> None:
        self._courses: dict[Variable, Pieces] = {}
        for variable, first in initial.items():
            course = {0: first, **timed[variable.fluent]}
            time, value = np.array(list(course), np.int64), np.array(list(course.values()))
            slope = np.append(np.diff(value) / np.diff(time), 0.0)
            glides = variable.fluent in clocks
            self._courses[variable] = Pieces(time, value, slope if glides else np.zeros(len(time)))
        self._clocks = clocks

    def glides(self, expr: Expr) -> bool:
        return any(variable.fluent in self._clocks for variable in variables(expr))

    def covers(self, expr: Expr) -> bool:
        """Whether the expression reads only these fluents, and is linear in the clocks."""
        if not isinstance(expr, Operation):
            return isinstance(expr, float) or expr in self._courses
        code, left, right = expr
        curved = code == Code.DIVIDE or (code == Code.MULTIPLY and self.glides(left))
        return self.covers(left) and self.covers(right) and not (curved and self.glides(right))

    def timed_values(self, exprs: Iterable[Expr]) -> Ticks:
        """Time 0, and the times at which a fluent of the expressions is set."""
        read = {variable for expr in exprs for variable in variables(expr)}
        return np.unique(np.concatenate([[0], *(self._courses[each].time for each in read)]))

    def zeros(self, expr: Expr) -> Ticks:
        """The ticks nearest to where the expression glides through zero."""
        time, value, slope = pieces = self.pieces(expr, self.timed_values([expr]))
        crosses = (slope != 0) & (value * pieces.ends() <= 0)
        ticks: Ticks = time[crosses] + np.rint(-value[crosses] / slope[crosses]).astype(np.int64)
        return ticks

    def pieces(self, expr: Expr, grid: Ticks) -> Pieces:
        """Where it is undefined, the value is not finite."""
        if isinstance(expr, Variable):
            return self._courses[expr].on(grid)
        if not isinstance(expr, Operation):
            return Pieces(grid, np.full(len(grid), expr), np.zeros(len(grid)))
        (_, a, da), (_, b, db) = self.pieces(expr.left, grid), self.pieces(expr.right, grid)
        if expr.code == Code.ADD:
            return Pieces(grid, a + b, da + db)
        if expr.code == Code.SUBTRACT:
            return Pieces(grid, a - b, da - db)
        if expr.code == Code.MULTIPLY:
            return Pieces(grid, a * b, a * db + da * b)
        divisor = np.where(b == 0, np.nan, b)
        return Pieces(grid, a / divisor, da / divisor)

    def truth(self, tests: Iterable[Test], ticks: Ticks) -> Bools:
        """Per tick: whether all the tests hold then."""
        true = np.ones(len(ticks), np.bool_)
        for expr, relation in tests:
            true &= [holds(value, relation) for value in self.pieces(expr, ticks).value.tolist()]
        return true
