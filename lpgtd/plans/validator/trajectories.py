"""Trajectory constraints, followed state by state (Gerevini and Long, PDDL3).

A constraint under `forall` is followed for all bindings at once, as sets of rows. One join gives
the rows that satisfy a formula, so an `always` over millions of bindings stays cheap. Where a
changed atom or fluent names a whole row, only that row is tested again.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence, Set
from functools import cached_property
from itertools import product
from typing import NamedTuple

from lpgtd.pddl import model
from lpgtd.plans.format import format_number
from lpgtd.plans.validator import crossings
from lpgtd.plans.validator.explain import show
from lpgtd.plans.validator.formulas import (
    Binding,
    Same,
    Scope,
    Slots,
    Types,
    Value,
    bound_to,
    leaves,
    negate,
)
from lpgtd.plans.validator.queries import Test, check, finder
from lpgtd.plans.validator.rules import Rules
from lpgtd.plans.validator.state import Row, State

Rows = Set[Row]

SAME_TIME = 5e-7  # plans are printed with six decimals
_FALSIFIED = ("at end", "always", "hold-during", "hold-after")  # these look for false formulas
_AWAITED = ("sometime", "within")


def just_after(time: float) -> float:
    """The time of a state that holds in an open interval which begins at `time`."""
    return max(time + 2 * SAME_TIME, math.nextafter(time, math.inf))


class Mention(NamedTuple):
    """An atom or fluent that a constraint reads."""

    name: str
    numeric: bool
    constants: dict[int, str]  # by their place among the arguments
    row: Slots | None  # the places of the constraint's variables, if it has them all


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
        scope = self.scope = Scope(types)
        self._slots, names = scope.declare((*outer, *source.variables), {})
        self._formulas = [scope.formula(each, names) for each in source.formulas]
        sought = map(negate, self._formulas) if self.operator in _FALSIFIED else self._formulas
        self.sought = list(sought)  # the formulas, negated if the operator forbids their falsity
        self._finders = [finder(each, self._slots, self._slots, scope) for each in self.sought]
        self._rules = rules

    def mentions(self) -> Iterator[Mention]:
        """All that its formulas read, through rules too."""
        scope, rules = self.scope, self._rules
        for leaf in (leaf for each in self._formulas for leaf in leaves(each)):
            if isinstance(leaf, Same):
                continue
            if leaf.name in rules.defining:
                for name, numeric in product(rules.inputs[leaf.name], (False, True)):
                    yield Mention(name, numeric, {}, None)
            terms = enumerate(leaf.slots)
            constants = {at: scope.blank[slot] for at, slot in terms if slot not in scope.variables}
            has_row = set(self._slots) <= set(leaf.slots)
            row = tuple(map(leaf.slots.index, self._slots)) if has_row else None
            yield Mention(leaf.name, isinstance(leaf, Value), constants, row)

    def gaps(self, names: Set[str]) -> list[crossings.Gap]:
        """The ground comparisons beneath its formulas that read one of these functions."""
        scope, slots = self.scope, self._slots
        return [
            gap
            for formula in self._formulas
            for gap in crossings.gaps(formula, scope, scope.blank, slots, names, self._rules)
        ]

    def rows(self, state: State, among: Rows | None) -> list[set[Row]]:
        """Per sought formula: the rows for which it is true, of all or of those given."""
        if among is None:
            return [set(find(state, self.scope.blank)) for find in self._finders]
        bound = [(row, self.bind(row)) for row in among if self._fits(row)]
        return [{row for row, binding in bound if test(state, binding)} for test in self._tests]

    def all_rows(self) -> Rows:
        return set(product(*map(self.scope.objects, self._slots)))

    def show(self, row: Row) -> str:
        formulas = (show(each, self.scope, self.bind(row)) for each in self._formulas)
        return f"({' '.join((self.operator, *map(format_number, self.times), *formulas))})"

    @cached_property
    def _tests(self) -> list[Test]:
        return [check(each, self.scope) for each in self.sought]

    def _fits(self, row: Row) -> bool:
        pairs = zip(self._slots, row, strict=True)
        return all(name in self.scope.objects(slot) for slot, name in pairs)

    def bind(self, row: Row) -> Binding:
        return bound_to(self.scope.blank, self._slots, row)


class Monitor:
    """One constraint along one plan. `broken` gives the time at which each failed row failed."""

    def __init__(self, constraint: Constraint) -> None:
        self.constraint = constraint
        self.broken: dict[Row, float] = {}
        self._rows: list[set[Row]] = [set() for _ in constraint.sought]  # those of the last state
        self.seen: set[Row] = set()  # whose awaited formula has held, or whose one time is over
        self.waiting: dict[Row, float] = {}  # since when the second formula is owed
        self._lapsed: dict[Row, float] = {}  # since when a formula that must hold is false

    def observe(self, state: State, time: float, among: Rows | None = None) -> None:
        """Takes the next state, in which only the rows `among` may be different, if given."""
        turned: set[Row] = set()
        for rows, found in zip(self._rows, self.constraint.rows(state, among), strict=True):
            flipped = found ^ (rows if among is None else rows & among)
            rows ^= flipped
            turned |= flipped
        for row in turned:
            self._turn(row, time)

    def finish(self) -> None:
        """The last state lasts for ever."""
        operator = self.constraint.operator
        if operator == "at end":
            self._break(self._rows[0], math.inf)
        elif operator in _AWAITED:
            self._break(self.constraint.all_rows() - self.seen, self._limit)
        self._judge_open_lapses(math.inf)
        for row, since in self.waiting.items():
            self.broken.setdefault(row, since + self._limit)

    def first_failure(self, now: float) -> tuple[float, Row]:
        """The earliest, once a row is broken. It may be a lapse that has not ended."""
        self._judge_open_lapses(now)
        return min((time, row) for row, time in self.broken.items())

    @property
    def _limit(self) -> float:
        return self.constraint.times[0] if self.constraint.times else math.inf

    def _turn(self, row: Row, time: float) -> None:
        """One of the formulas has changed its truth for this row."""
        first, last = row in self._rows[0], row in self._rows[-1]
        match self.constraint.operator:
            case "always" if first:
                self.broken.setdefault(row, time)
            case "sometime" | "within" if first and time <= self._limit + SAME_TIME:
                self.seen.add(row)
            case "at-most-once" if not first:
                self.seen.add(row)
            case "at-most-once" if row in self.seen:
                self.broken.setdefault(row, time)
            case "sometime-before":
                if first and row not in self.seen:
                    self.broken.setdefault(row, time)
                if last:
                    self.seen.add(row)
            case "sometime-after" | "always-within":
                self._respond(row, time, first, last)
            case "hold-during" | "hold-after" if first:
                self._lapsed[row] = time
            case "hold-during" | "hold-after":
                self._judge_lapse(row, self._lapsed.pop(row), time)

    def _respond(self, row: Row, time: float, triggered: bool, answered: bool) -> None:
        if answered and row in self.waiting:
            due = self.waiting.pop(row) + self._limit
            if time > due + SAME_TIME:
                self.broken.setdefault(row, due)
        elif triggered and not answered:
            self.waiting.setdefault(row, time)

    def _judge_open_lapses(self, until: float) -> None:
        for row, since in self._lapsed.items():
            self._judge_lapse(row, since, until)

    def _judge_lapse(self, row: Row, since: float, until: float) -> None:
        opens, closes, *_ = *self.constraint.times, math.inf
        inside = until > opens + SAME_TIME or since >= opens - SAME_TIME
        if inside and since < closes - SAME_TIME and opens < closes:
            self.broken.setdefault(row, max(since, opens))

    def _break(self, rows: Rows, time: float) -> None:
        for row in rows:
            self.broken.setdefault(row, time)
