"""Splits the metric into costs of actions, a weight of time, and a rest over the final state."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lpgtd.grounding.core.expressions import (
    TIME,
    UNDEFINED,
    Expr,
    Variable,
    linear,
    plus,
    times,
    total,
    variables,
)
from lpgtd.grounding.core.flows import flow_fluents
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.tables import distinct
from lpgtd.task import Floats, Ints


def rewards_time(metric: Expr) -> bool:
    """Whether a longer plan may be better for that reason alone."""
    factors, rest = linear(metric)
    return factors.get(TIME, 0.0) < 0 or TIME in variables(rest)


class Costs(NamedTuple):
    time_weight: float  # of total-time, which is the plan's length if the problem is not temporal
    prices: dict[Variable, float]  # per unit added to each fluent that is no longer in `rest`
    rest: Expr

    def of(self, model: Model, updates: Ints) -> Floats:
        """The cost of each of a column of bundles."""
        cost = np.zeros(len(model.bundles))
        for bundle in distinct(updates[updates > 0]) if self.prices else ():
            changes = model.bundles.things[bundle]
            cost[bundle] = sum(self.prices.get(c.target, 0) * (c.step or 0) for c in changes)
        return cost[updates]


def split_metric(model: Model) -> Costs:
    """A linear term becomes costs if its fluent gets only unconditional, constant additions."""
    ops, values = model.operators, model.symbols.values
    factors, rest = linear(model.metric)
    if rest is UNDEFINED:
        return Costs(0.0, {}, 0.0)  # no plan has a metric, so none is better than another
    time_weight = factors.pop(TIME, 0.0)
    irregular = {c.target for c in model.used_changes() if c.step is None} if factors else set()
    for updates in (ops.start_updates, ops.end_updates):
        irregular.update(map(Variable, model.targets(updates[ops.actions :]).items.tolist()))
    prices = {v: f for v, f in factors.items() if v not in irregular and values[v] is not UNDEFINED}
    terms = [times(factor, v) for v, factor in factors.items() if v not in prices]
    constant = sum(price * values[variable] for variable, price in prices.items())
    return Costs(time_weight, prices, total([*terms, plus(rest, float(constant))]))


def state_fluents(model: Model, rest: Expr) -> dict[Variable, bool]:
    """The fluents that a state must hold, each with whether more than the metric depends on it."""
    symbols, changes = model.symbols, model.used_changes()
    sources = {each.flowed: [each.rate] for each in flow_fluents(symbols) if each.flowed}
    for change in changes:
        sources.setdefault(change.target, []).extend(variables(change.amount))
    bounds = [model.bounds.things[number] for number in distinct(model.operators.bounds) if number]
    read = [expr for each in bounds for side in each for expr in side]
    read += [test.expr for test in model.used_tests().values()]
    # An update that may have no result decides whether its step is applicable.
    read += [
        target
        for target, additive, amount in changes
        if not symbols.always_defined(amount) or (additive and not symbols.always_defined(target))
    ]
    observed = _closure((v for expr in read for v in variables(expr)), sources)
    return {v: v in observed for v in sorted(observed | _closure(variables(rest), sources))}


def _closure(roots: Iterable[Variable], sources: dict[Variable, list[Variable]]) -> set[Variable]:
    found = set(roots)
    pending = list(found)
    while pending:
        fresh = set(sources.get(pending.pop(), ())) - found
        found |= fresh
        pending += fresh
    return found - {TIME}
