"""What a chart shows of each step: its time windows, and whether it is on the critical path."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from lpgtd.plans.gantt.critical import History, critical_path
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator.execution import Run
from lpgtd.plans.validator.formulas import Formula, Junction, Literal
from lpgtd.plans.validator.schemas import Schema
from lpgtd.plans.validator.state import Picker, Variable, picker
from lpgtd.plans.validator.verdict import Rejection
from lpgtd.plans.validator.world import World

Interval = tuple[float, float]


class Windows(NamedTuple):
    """When one timed condition of a step is true."""

    condition: str
    intervals: list[Interval]


class Bar(NamedTuple):
    step: Step
    end: float
    windows: list[Windows]
    critical: bool
    parts: tuple[int, ...] = ()  # per window: 0 if needed at the start, 1 throughout, 2 at the end

    @property
    def conditions(self) -> list[str]:
        """The timed ones."""
        return [windows.condition for windows in self.windows]


def bars_of(world: World, plan: Plan, history: History, valid: bool) -> list[Bar]:
    """One bar for each step. In a sequence, a step fills the time up to the next."""
    timetable = _Timetable(world, history)
    critical = {run.number for run in critical_path(history)} if valid else set()
    started = {event.run.number: event.run for event, _ in history}
    bars = []
    for number, step in enumerate(plan.steps, 1):
        try:
            run = started.get(number) or Run(number, step, world)
            end, (windows, parts) = run.end, timetable.windows(run)
        except Rejection:  # the problem has no such action
            end, windows, parts = max(step.start, step.end), [], ()
        end = end if world.problem.temporal else step.start + 1
        bars.append(Bar(step, end, windows, number in critical, parts))
    return bars


class _Timetable:
    """The atoms that timed literals change and the plan does not."""

    def __init__(self, world: World, history: History) -> None:
        self._initial = world.initial_state()
        self._changes: dict[Variable, list[tuple[float, bool]]] = defaultdict(list)
        written = {write.variable for _, footprint in history for write in footprint.writes}
        for time, (variable, _, value) in zip(world.times, world.timed, strict=True):
            if variable not in written:
                self._changes[variable].append((time, bool(value)))
        self._predicates = {variable.name for variable in self._changes}
        self._literals, self._windows = cache(self._timed_literals), cache(self._windows_of)

    def windows(self, run: Run) -> tuple[list[Windows], tuple[int, ...]]:
        """With the part of the step that needs each. Several parts count as throughout."""
        needs: dict[tuple[Variable, bool], int] = {}
        for literal, row, part in self._literals(run.schema):
            if (atom := Variable(literal.name, row(run.binding), False)) in self._changes:
                key = atom, literal.positive
                needs[key] = part if needs.get(key, part) == part else 1
        return [self._windows(*need) for need in needs], tuple(needs.values())

    def _timed_literals(self, schema: Schema) -> list[tuple[Literal, Picker, int]]:
        return [
            (literal, picker(literal.slots), place)
            for place, part in enumerate((schema.at_start, schema.over_all, schema.at_end))
            for literal in conjuncts(part.formula)
            if isinstance(literal, Literal) and literal.name in self._predicates
        ]

    def _windows_of(self, atom: Variable, wanted: bool) -> Windows:
        initially = self._initial[atom.name].has(atom.row)
        intervals, opened = [], None
        for time, value in [(0.0, initially), *self._changes[atom], (math.inf, not wanted)]:
            if value == wanted and opened is None:
                opened = time
            elif value != wanted and opened is not None:
                intervals.append((opened, time))
                opened = None
        return Windows(str(atom) if wanted else f"(not {atom})", intervals)


def conjuncts(formula: Formula) -> Iterator[Formula]:
    """The parts that a condition requires outright."""
    if isinstance(formula, Junction) and formula.conjunctive:
        for part in formula.parts:
            yield from conjuncts(part)
    else:
        yield formula
