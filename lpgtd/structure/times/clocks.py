"""Fluents that tell the time."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from lpgtd.pddl.model import Fluent, Number, Operator, Problem, Update
from lpgtd.structure.times.reading import leaves, name_of

LEAST_TICKS = 4  # of a clock of timed values
EVENNESS = 0.25  # by how much its rate may differ from one tick to another


class Clock(NamedTuple):
    function: str
    runner: Operator | None  # the action that it rises with; None if timed values set it


def find_clocks(problem: Problem) -> list[Clock]:
    """A clock rises at a fixed rate, only by one action's flow or only by timed values."""
    updated = {
        e.change.fluent.function
        for o in problem.operators
        for e in o.effects
        if isinstance(e.change, Update)
    }
    courses, flows = timed_values(problem), defaultdict(list)
    for operator in problem.operators:
        for flow in operator.flows:
            flows[flow.update.fluent.function].append((operator, flow))
    timed = {fluent.function for fluent in courses}
    changing = updated | timed | flows.keys()
    clocks = [
        Clock(function, operator)
        for function, [(operator, flow), *others] in flows.items()
        if not (others or function in updated | timed or flow.conditional or operator.parameters)
        and flow.update.operator == "increase"
        and changing.isdisjoint(map(name_of, leaves([flow.update.value])))
    ]
    return clocks + [
        Clock(fluent.function, None)
        for fluent, course in courses.items()
        if not (fluent.terms or fluent.function in updated | flows.keys()) and _is_steady(course)
    ]


def timed_values(problem: Problem) -> dict[Fluent, list[tuple[float, float]]]:
    """Per fluent: the times at which it is set, and its values."""
    courses = defaultdict(list)
    for time, change in problem.timed:
        if isinstance(change, Update) and isinstance(change.value, Number):
            courses[change.fluent].append((time, change.value.value))
    return courses


def _is_steady(course: list[tuple[float, float]]) -> bool:
    steps = ((later - time, new - old) for (time, old), (later, new) in pairwise(course))
    rates = [rise / span for span, rise in steps if span]
    return len(rates) >= LEAST_TICKS - 1 and 0 < max(rates) <= (1 + EVENNESS) * min(rates)
