"""The course of each comparison on fluents that only timed values change, such as a tariff."""

from collections.abc import Mapping, Set
from functools import cache

import numpy as np

from lpgtd.grounding.core.expressions import Variable, substitute, variables
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.pieces import Passive
from lpgtd.grounding.core.symbols import Test
from lpgtd.grounding.core.tables import Table
from lpgtd.grounding.core.windows import Timeline
from lpgtd.task import Relation, holds

MOST_EVALUATIONS = 1_000_000  # comparisons times timed values; past it they stay events

Courses = Mapping[int, Mapping[int, float]]


def passive_fluents(model: Model, timed: Courses) -> Passive:
    changed = {change.target for change in model.used_changes()}
    values = model.symbols.values.items()
    initial = {v: value for v, value in values if v.fluent in timed and v not in changed}
    return Passive(initial, timed, model.clocks)


def comparison_timelines(model: Model, timed: Courses, watched: Set[int]) -> dict[int, Timeline]:
    """For the comparisons in the top-level conjunctions of actions that can become windows."""
    ops, symbols = model.operators, model.symbols
    passive = {v for v in symbols.values if v.fluent in timed}
    if not passive:
        return {}
    excluded = {change.target.fluent for change in model.used_changes()}
    excluded.update(watched, symbols.assigned)
    passive = {variable for variable in passive if variable.fluent not in excluded}
    needed = set(Table.union(ops.needs).in_rows(~ops.conditional).items.tolist())
    tests = {
        fact: test
        for fact, test in symbols.tests.items()
        if fact in needed and passive.issuperset(variables(test.expr))
    }
    work = sum(len(timed[v.fluent]) for test in tests.values() for v in variables(test.expr))
    if work > MOST_EVALUATIONS:
        return {}
    if model.clocks:
        courses = passive_fluents(model, timed)
        linear = {fact: test for fact, test in tests.items() if courses.covers(test.expr)}
        return {fact: _gliding_timeline(test, courses, timed) for fact, test in linear.items()}
    return {fact: _timeline(test, symbols.values, timed) for fact, test in tests.items()}


def _gliding_timeline(test: Test, courses: Passive, timed: Courses) -> Timeline:
    """It also turns where a clock passes its bound."""
    given = [time for variable in variables(test.expr) for time in timed[variable.fluent]]
    zeros = courses.zeros(test.expr)[: 0 if test.relation == Relation.DEFINED else None]
    times = np.unique(np.concatenate([given, zeros]))
    return Timeline(times, courses.truth([test], np.append(0, times + 1)))


def _timeline(test: Test, initial: Mapping[Variable, float], timed: Courses) -> Timeline:
    read = list(dict.fromkeys(variables(test.expr)))

    @cache
    def truth(values: tuple[float, ...]) -> bool:
        value = substitute(test.expr, dict(zip(read, values, strict=True)))
        return isinstance(value, float) and holds(value, test.relation)

    times = sorted({time for variable in read for time in timed[variable.fluent]})
    states = [tuple(initial[variable] for variable in read)]
    for time in times:
        now = zip(read, states[-1], strict=True)
        states.append(tuple(timed[variable.fluent].get(time, old) for variable, old in now))
    return Timeline(np.array(times, np.int64), np.array(list(map(truth, states))))
