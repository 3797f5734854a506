"""Trajectory constraints, followed state by state (Gerevini and Long, PDDL3).

A constraint under `forall` is followed for all bindings at once, as sets of rows. Each state gives
the rows that satisfy a formula by one join, so an `always` over millions of bindings stays cheap.
"""

from __future__ import annotations

import math
from collections.abc import Sequence, Set
from itertools import product

from lpgtd.pddl import model
from lpgtd.plans.format import format_number
from lpgtd.plans.validator import crossings
from lpgtd.plans.validator.explain import show
from lpgtd.plans.validator.footprints import Reads
from lpgtd.plans.validator.formulas import Scope, Types, negate
from lpgtd.plans.validator.queries import finder
from lpgtd.plans.validator.rules import Rules
from lpgtd.plans.validator.state import Row, State

Rows = Set[Row]

SAME_TIME = 5e-7  # plans are printed with six decimals
_FALSIFIED = ("at end", "always", "hold-during", "hold-after")  # these look for false formulas
_AWAITED = ("sometime", "within")


def just_after(time: float) -> float:
    """The time of a state that holds in an open interval which begins at `time`."""
    return max(time + 2 * SAME_TIME, math.nextafter(time, math.inf))


class Constraint:
    """A constraint, compiled. Its rows bind the `outer` variables, and then its own."""

    def __init__(
        self,
        source: model.Constraint,
        outer: Sequence[model.Parameter],
        types: Types,
        rules: Rules,
    ) -> None:
        self.operator, self.times = source.operator, source.times
        scope = self._scope = Scope(types)
        self._slots, names = scope.declare((*outer, *source.variables), {})
        self._formulas = [scope.formula(each, names) for each in source.formulas]
        sought = map(negate, self._formulas) if self.operator in _FALSIFIED else self._formulas
        self._finders = [finder(each, self._slots, self._slots, scope) for each in sought]
        self.names = Reads(self._formulas, (), scope, rules).names
        self._rules = rules

    def gaps(self, names: Set[str]) -> list[crossings.Gap]:
        """The ground comparisons beneath its formulas that read one of these functions."""
        scope, slots = self._scope, self._slots
        return [
            gap
            for formula in self._formulas
            for gap in crossings.gaps(formula, scope, scope.blank, slots, names, self._rules)
        ]

    def rows(self, state: State) -> list[Rows]:
        """Per formula: the rows for which it is true, or is not if the operator forbids that."""
        return [set(find(state, self._scope.blank)) for find in self._finders]

    def all_rows(self) -> Rows:
        return set(product(*map(self._scope.objects, self._slots)))

    def show(self, row: Row) -> str:
        binding = self._scope.blank.copy()
        for slot, name in zip(self._slots, row, strict=True):
            binding[slot] = name
        formulas = (show(each, self._scope, binding) for each in self._formulas)
        return f"({' '.join((self.operator, *map(format_number, self.times), *formulas))})"


class Monitor:
    """One constraint along one plan. `broken` gives the time at which each failed row failed."""

    def __init__(self, constraint: Constraint) -> None:
        self.constraint = constraint
        self.broken: dict[Row, float] = {}
        self._rows: list[Rows] = []  # those of the last state
        self._time = -math.inf  # since when they have held
        self._seen: set[Row] = set()
        self._waiting: dict[Row, float] = {}  # since when the second formula is owed

    def observe(self, state: State, time: float, changed: Set[str]) -> None:
        """Takes the next state, in which only these predicates and functions may be different."""
        if self._rows and self.constraint.names.isdisjoint(changed):
            return
        before, self._rows = self._rows, self.constraint.rows(state)
        if self._rows == before:
            return
        match self.constraint.operator:
            case "always":
                self._break(self._rows[0], time)
            case "sometime" | "within" if time <= self._limit + SAME_TIME:
                self._seen |= self._rows[0]
            case "at-most-once":
                self._break(self._rows[0] & self._seen, time)
                self._seen |= before[0] - self._rows[0] if before else set()
            case "sometime-before":
                self._break(self._rows[0] - self._seen, time)
                self._seen |= self._rows[1]
            case "sometime-after" | "always-within":
                self._respond(time)
            case "hold-during" | "hold-after" if before:
                self._hold(before[0], time)
        self._time = time

    def finish(self) -> None:
        """The last state lasts for ever."""
        operator = self.constraint.operator
        if operator == "at end":
            self._break(self._rows[0], math.inf)
        elif operator in _AWAITED:
            self._break(self.constraint.all_rows() - self._seen, self._limit)
        elif operator in ("hold-during", "hold-after"):
            self._hold(self._rows[0], math.inf)
        for row, since in self._waiting.items():
            self.broken.setdefault(row, since + self._limit)

    @property
    def _limit(self) -> float:
        return self.constraint.times[0] if self.constraint.times else math.inf

    def _respond(self, time: float) -> None:
        triggered, answered = self._rows
        for row in answered & self._waiting.keys():
            due = self._waiting.pop(row) + self._limit
            if time > due + SAME_TIME:
                self.broken.setdefault(row, due)
        for row in triggered - answered:
            self._waiting.setdefault(row, time)

    def _hold(self, false: Rows, until: float) -> None:
        """Judges the state that lasted from the last observation until this time."""
        opens, closes, *_ = *self.constraint.times, math.inf
        inside = until > opens + SAME_TIME or self._time >= opens - SAME_TIME
        if inside and self._time < closes - SAME_TIME and opens < closes:
            self._break(false, max(self._time, opens))

    def _break(self, rows: Rows, time: float) -> None:
        for row in rows:
            self.broken.setdefault(row, time)
