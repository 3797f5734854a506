"""Moves a schedule's starts to times that a plan can print. Rounding them would move its flows."""

import math
from collections.abc import Iterator, Mapping

from lpgtd.search.linear.forms import Choice, Condition, Form
from lpgtd.search.linear.program import Moment, Program
from lpgtd.search.linear.solver import Point, Solver
from lpgtd.task import TICKS_PER_UNIT, Timing

_NOISE = 1e-12  # a solver's result that is this share away from a tick is that tick
_NEAR = 1e-4  # of a tick


def cleaned(point: Point) -> Point:
    return [round(x, 6) if abs(round(x, 6) - x) <= _NOISE * max(x, 1.0) else x for x in point]


def spacing(ticks: int, timing: Timing) -> int:
    """The least power of ten of ticks that floating point tells apart, this late."""
    last_bit = math.ulp(timing.time(ticks + 1)) / timing.time(1)
    return int(10 ** max(math.ceil(math.log10(last_bit)), 0))


class Grid:
    def __init__(self, solver: Solver, program: Program, starts: Mapping[Moment, int]) -> None:
        """`starts` gives each its spacing."""
        self._solver, self._starts = solver, starts
        solver.load(program.lowest, program.condition)

    def near(self, point: Point, objective: Form) -> Iterator[Point]:
        """Points whose starts are on the grid. The caller must check them against the program."""
        for _ in self._starts:
            start = next((each for each in self._starts if not self._is_on(each, point)), None)
            if start is None:
                break
            below = self._rounded(start, point[start.variable] * TICKS_PER_UNIT, 0.0)
            sides = [_fixed(start, ticks) for ticks in (below, below + self._starts[start])]
            self._solver.require([Choice(sides)])
            if (found := self._solver.minimum(objective)) is None:
                return
            point = found
            self._solver.require(_fixed(start, self._nearest(start, point)))
        yield self._snapped(cleaned(point))
        for start in self._starts:
            self._solver.require(_fixed(start, self._nearest(start, point)))
        if found := self._solver.minimum(objective):
            yield self._snapped(found)

    def _rounded(self, start: Moment, ticks: float, up_by: float) -> int:
        """A value of the start's variable, in ticks, that puts it on the grid."""
        step = self._starts[start]
        off = start.ticks % step
        return math.floor((off + ticks) / step + up_by) * step - off

    def _nearest(self, start: Moment, point: Point) -> int:
        return self._rounded(start, point[start.variable] * TICKS_PER_UNIT, 0.5)

    def _is_on(self, start: Moment, point: Point) -> bool:
        return abs(point[start.variable] * TICKS_PER_UNIT - self._nearest(start, point)) <= _NEAR

    def _snapped(self, point: Point) -> Point:
        on_grid = {s.variable: self._nearest(s, point) / TICKS_PER_UNIT for s in self._starts}
        return [on_grid.get(variable, value) for variable, value in enumerate(point)]


def _fixed(start: Moment, ticks: int) -> Condition:
    gap = start.since(start.ticks + ticks)
    return [gap, gap.times(-1.0)]
