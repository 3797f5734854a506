"""Turns the costs that read a clock or a timed value into curves over the time of a start or end.

The action keeps the least of that cost as a constant. It also gets a condition on each fluent that
it read, which is always true and becomes a window clear of the timed values.
"""

from collections import defaultdict
from collections.abc import Iterable, Set
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpgtd import deadline
from lpgtd.grounding.core.expressions import (
    TIME,
    UNDEFINED,
    Expr,
    Variable,
    linear,
    minus,
    substitute,
    times,
    variables,
)
from lpgtd.grounding.core.model import Model, Moment
from lpgtd.grounding.core.pieces import Passive, Pieces, TimeIsStateError
from lpgtd.grounding.core.symbols import Sort, Test
from lpgtd.grounding.core.tables import Table
from lpgtd.grounding.core.updates import Change, together
from lpgtd.grounding.simplification.effects import without_idle_effects
from lpgtd.grounding.simplification.tariffs import Courses, passive_fluents
from lpgtd.task import Relation

MOST_PIECES = 2_000_000  # of all curves together


class _Charge(NamedTuple):
    """What a step adds to the objective if the tests hold."""

    amount: Expr
    tests: tuple[Test, ...]

    @property
    def expressions(self) -> list[Expr]:
        return [self.amount, *(test.expr for test in self.tests)]


def charge_for_time(model: Model, timed: Courses, clocks: Set[str]) -> Model:
    """`clocks` has the functions that glide from one timed value to the next."""
    named = model.symbols.named.items()
    gliding = (
        fluent for (sort, name, _), fluent in named if sort == Sort.FLUENT and name in clocks
    )
    return _Charger(replace(model.extensible(), clocks=frozenset(gliding)), timed).charged()


def require_idle_clocks(model: Model) -> Model:
    """A clock that is still an event would stand still between its timed values."""
    if model.event_variables()[list(model.clocks)].any():
        raise TimeIsStateError
    return model


class _Charger:
    def __init__(self, model: Model, timed: Courses) -> None:
        self._model, ops = model, model.operators
        self._passive = passive_fluents(model, timed)
        self._needs = [needs.lists() for needs in ops.needs]
        self._updates = [ops.start_updates.copy(), ops.end_updates.copy()]
        self._weights = _weights(model, timed)
        self._charges: dict[tuple[int, int], list[_Charge]] = defaultdict(list)  # by action, at_end
        self._account: dict[
            int, Variable
        ] = {}  # per action: a fluent of the metric that it changed
        self._curves: dict[object, tuple[Pieces, float]] = {}
        self._pieces = 0

    def charged(self) -> Model:
        model, ops = self._model, self._model.operators
        for at_end, column in enumerate(self._updates):
            for row in np.flatnonzero(column).tolist():
                bundle = model.bundles.things[column[row]]
                kept = tuple(change for change in bundle if not self._take(row, at_end, change))
                column[row] = model.bundles[kept]
        curves, reads = {}, [Table(), Table()]
        for at_end in (0, 1):
            actions = [action for action, end in self._charges if end == at_end]
            reads[at_end] = Table.of_lists([self._reads(a, at_end) for a in actions], actions)
        for action, at_end in self._charges:
            curve, least = self._curve(action, at_end)
            self._add_constant(action, at_end, least)
            if len(curve.time) > 1:
                curves[Moment(model.origins.key(ops.origin[action]), bool(at_end))] = curve
        ops = replace(ops, start_updates=self._updates[0], end_updates=self._updates[1])
        ops = replace(
            ops, start_needs=ops.start_needs | reads[0], end_needs=ops.end_needs | reads[1]
        )
        return replace(model, operators=without_idle_effects(ops), curves=curves)

    def _take(self, row: int, at_end: int, change: Change) -> bool:
        """Notes the change as a charge, if it depends only on the time of one moment."""
        ops, weight = self._model.operators, self._weights.get(change.target)
        if weight is None:
            return False
        amount = substitute(change.amount, {TIME: self._duration(row)})
        if not change.additive:
            amount = minus(amount, self._model.symbols.values[change.target])
        start, over_all, end = (each.get(row, ()) * (row >= ops.actions) for each in self._needs)
        tests = self._passive_tests(start + end)
        moments = {m for m, read in ((0, start), (1, end), (at_end, variables(amount))) if read}
        if over_all or len(tests) < len(start + end) or len(moments) != 1:
            return False
        if not self._passive.covers(amount):
            return False
        action = int(ops.owner[row])
        self._charges[action, moments.pop()].append(_Charge(times(weight, amount), tests))
        if weight:
            self._account[action] = change.target
        return True

    def _duration(self, row: int) -> Expr:
        """TIME unless it is a constant."""
        lower, upper = self._model.bounds.things[self._model.operators.bounds[row]]
        return next((each for each in lower if each in upper and isinstance(each, float)), TIME)

    def _passive_tests(self, facts: Iterable[int]) -> tuple[Test, ...]:
        tests = map(self._model.symbols.tests.get, facts)
        return tuple(test for test in tests if test and self._passive.covers(test.expr))

    def _reads(self, action: int, at_end: int) -> list[int]:
        exprs = (expr for each in self._charges[action, at_end] for expr in each.expressions)
        read = dict.fromkeys(variable for expr in exprs for variable in variables(expr))
        return [self._model.symbols.compare(each, Relation.DEFINED)[0] for each in read]

    def _curve(self, action: int, at_end: int) -> tuple[Pieces, float]:
        guards = self._passive_tests(self._needs[2 * at_end].get(action, ()))
        key = tuple(self._charges[action, at_end]), guards
        if key not in self._curves:
            deadline.check()
            self._curves[key] = _curve(self._passive, *key)
            self._pieces += len(self._curves[key][0].time)
            if self._pieces > MOST_PIECES:
                raise TimeIsStateError
        return self._curves[key]

    def _add_constant(self, action: int, at_end: int, cost: float) -> None:
        if cost:
            bundles, column, target = (
                self._model.bundles,
                self._updates[at_end],
                self._account[action],
            )
            change = Change(target, True, cost / self._weights[target])
            column[action] = bundles[together((*bundles.things[column[action]], change))]


def _weights(model: Model, timed: Courses) -> dict[Variable, float]:
    """The fluents that only sum up what steps cost, each with its factor in the metric."""
    changes, values = model.used_changes(), model.symbols.values
    factors, rest = linear(model.metric)
    exprs = [rest, *(c.amount for c in changes), *(t.expr for t in model.symbols.tests.values())]
    exprs += [expr for bounds in model.bounds.things for side in bounds for expr in side]
    excluded = {variable for expr in exprs for variable in variables(expr)}
    excluded |= {c.target for c in changes if not c.additive} - _set_once(model)
    return {
        target: factors.get(target, 0.0)
        for target, _, _ in changes
        if not (target in excluded or target.fluent in timed or values[target] is UNDEFINED)
    }


def _set_once(model: Model) -> set[Variable]:
    """The fluents that change only when one goal is reached, as an order's completion time does."""
    ops, goal = model.operators, set(model.goal)
    gives = (ops.start_gives | ops.end_gives).lists()
    writers = (model.targets(ops.start_updates) | model.targets(ops.end_updates)).transposed()
    return {
        Variable(fluent)
        for fluent, rows in writers.lists().items()
        if len({ops.owner[row] for row in rows}) == len(rows)
        and goal.intersection(*(gives.get(ops.owner[row], ()) for row in rows))
    }


def _curve(
    passive: Passive, charges: tuple[_Charge, ...], guards: tuple[Test, ...]
) -> tuple[Pieces, float]:
    """The sum above its least value, and that value. It is 0 where the guards rule the step out."""
    tests = [*guards, *(test for charge in charges for test in charge.tests)]
    zeros = [passive.zeros(test.expr) + after for test in tests for after in (0, 1)]
    exprs = [*(test.expr for test in tests), *(charge.amount for charge in charges)]
    grid = np.unique(np.concatenate([passive.timed_values(exprs), *zeros]))
    value, slope = np.zeros((2, len(grid)))
    for amount, conditions in charges:
        fires, pieces = passive.truth(conditions, grid), passive.pieces(amount, grid)
        value += np.where(fires, pieces.value, 0.0)
        slope += np.where(fires, pieces.slope, 0.0)
    slope[np.diff(grid, append=grid[-1]) == 1] = 0.0
    allowed = passive.truth(guards, grid) & np.isfinite(value)
    lows = np.minimum(value, value + slope * (np.diff(grid, append=grid[-1]) - 1))[allowed]
    least = float(lows.min()) if len(lows) else 0.0
    curve = Pieces(grid, np.where(allowed, value - least, 0.0), np.where(allowed, slope, 0.0))
    return curve.joined(), least
