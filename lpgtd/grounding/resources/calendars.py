"""Turns the timed values that change a capacity into steps of its profile, and into windows.

As events they would be ordered against every borrower. The windows keep a borrower out of the times
at which it does not fit even alone, and the profile does the rest.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from lpgtd.grounding.core.expressions import Variable, fluents, linear
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.resource import Resource
from lpgtd.grounding.core.tables import Table, flags
from lpgtd.grounding.core.windows import Intervals, Narrowing, Timeline
from lpgtd.structure.resources.uses import read_indirectly
from lpgtd.task import Kind, Part

_SAME = 1e-11  # an amount that exceeds a capacity by this share does so only by rounding


def compile_capacities(model: Model) -> Model:
    timed = [resource for resource in model.origins.resources if resource.steps]
    if not timed:
        return model
    windows = Narrowing(model.origins.windows)
    for resource in timed:
        model = _with_windows(model, resource, windows)
    model = replace(model, origins=replace(model.origins, windows=windows.result()))
    return _without_events(model, {resource.limit for resource in timed})


def _with_windows(model: Model, resource: Resource, windows: Narrowing) -> Model:
    """Replaces the borrowers' tests of the capacity by windows."""
    ops, reset = model.operators, resource.limit in resource.symbols
    times, capacities = map(np.array, zip(*resource.steps, strict=True))
    capacities = np.append(resource.capacity, capacities)

    @cache
    def fitting(amount: float, part: Part) -> Intervals:
        course = Timeline(times, capacities >= amount * (1 - _SAME))
        over_all = part == Part.OVER_ALL and not reset
        return course.stretches(True) if over_all else course.moments(True, model.epsilon)

    borrowers = flags(list(resource.loans), len(model.origins.earliest))[ops.origin]
    tests = flags(_capacity_tests(model, resource), len(model.symbols))
    checks = [needs.with_items(tests).in_rows(borrowers) for needs in ops.needs]
    for part in (Part.AT_START, Part.OVER_ALL):
        # No loan may run across a new value of the very fluent that it borrows from.
        checked = ops.origin[checks[part].rows].tolist()
        for origin in resource.loans if reset and part == Part.OVER_ALL else checked:
            windows.narrow(part, origin, fitting(resource.loans[origin], part))
    start, over_all, _ = (needs - gone for needs, gone in zip(ops.needs, checks, strict=True))
    return replace(model, operators=replace(ops, start_needs=start, all_needs=over_all))


def _capacity_tests(model: Model, resource: Resource) -> list[int]:
    """The comparisons that read both the resource and its limit, and that more capacity helps."""
    used, limit = Variable(resource.symbols[0]), Variable(resource.limit)
    found = []
    for fact, test in model.used_tests().items():
        factors = linear(test.expr).factors
        if factors.keys() == {used, limit} and factors[used] * resource.way < 0:
            found.append(fact)
    return found


def _without_events(model: Model, limits: set[int]) -> Model:
    """Drops the events of those of the fluents that nothing reads any longer."""
    ops = model.operators
    read = read_indirectly(model).union(fluents(model.metric))
    read.update(fluent for test in model.used_tests().values() for fluent in fluents(test.expr))
    unread = flags(list(limits - read), len(model.symbols))
    changes: Table = model.targets(ops.start_updates).with_items(unread)
    return replace(
        model, operators=ops.only(~(changes.filled(len(ops)) & (ops.kind == Kind.EVENT)))
    )
