"""Continuous effects: fluents that change at a constant rate between two happenings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from lpgtd.plans.validator.footprints import Footprint
from lpgtd.plans.validator.inexact import PRECISION, Inexact, error_of
from lpgtd.plans.validator.schemas import Pending
from lpgtd.plans.validator.state import State, Variable


def exactly(time: float) -> Decimal:
    """A time as it was written. Differences of these are exact, however large the times are."""
    return Decimal(repr(float(time)))


def rates(flows: Pending, state: State) -> Iterator[tuple[Variable, float]]:
    """What each flow adds to its fluent per unit of time. Raises Inapplicable if undefined."""
    footprint = Footprint([], [])
    for effect, binding in flows:
        effect.make(state, binding, footprint)
    return ((write.variable, write.amount) for write in footprint.writes)


class _Line(NamedTuple):
    """A fluent's course since it last jumped or changed its rate."""

    since: Decimal
    value: float
    rate: float
    gross: float  # the sum of the sizes of its rates, which may cancel

    def at(self, time: Decimal) -> float:
        elapsed, value = float(time - self.since), float(self.value)
        error = error_of(self.value) + PRECISION * (abs(value) + self.gross * elapsed)
        return Inexact(value + self.rate * elapsed, error)


class Drift:
    """Moves a state to any moment before the next happening.

    A happening that does not concern a fluent leaves its line as it is, down to the rounding.
    """

    def __init__(self, state: State) -> None:
        self.state = state
        self.names: set[str] = set()  # of the functions that flow
        self._lines: dict[Variable, _Line] = {}
        self._start = self._end = Decimal(0)

    def begin(
        self, changes: Iterable[tuple[Variable, float]], start: Decimal, end: Decimal
    ) -> None:
        rates: dict[Variable, list[float]] = {}
        for variable, rate in changes:
            rates.setdefault(variable, []).append(float(rate))
        self._lines = {each: self._line(each, parts, start) for each, parts in rates.items()}
        self._start, self._end = start, end
        self.names = {variable.name for variable in rates}

    def _line(self, variable: Variable, rates: list[float], start: Decimal) -> _Line:
        value, old = self.state.value(variable.name, variable.row), self._lines.get(variable)
        new = _Line(start, value, sum(rates), sum(map(abs, rates)))
        return old if old and old[2:] == new[2:] and old.at(start) == value else new

    def time(self, share: float) -> Decimal:
        """When this share of the drift has passed."""
        return self._end if share == 1 else self._start + (self._end - self._start) * Decimal(share)

    def change(self, variable: Variable) -> float:
        """What the whole drift adds to the fluent."""
        line = self._lines.get(variable)
        return line.rate * float(self._end - self._start) if line else 0.0

    def move(self, share: float) -> None:
        time = self.time(share)
        for variable, line in self._lines.items():
            self.state.set(variable, line.at(time))
