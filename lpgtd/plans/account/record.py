"""What each step of a valid plan needed, and when each variable changed."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from heapq import merge
from typing import NamedTuple

from lpgtd import deadline
from lpgtd.plans.network.needs import Needs
from lpgtd.plans.validator.execution import Execution, Run
from lpgtd.plans.validator.footprints import Usage
from lpgtd.plans.validator.formulas import TRUE
from lpgtd.plans.validator.state import Variable

TIMED = -1  # stands for the step of a timed change


class Change(NamedTuple):
    time: float
    step: int  # its place in the plan
    is_end: bool
    variable: Variable
    mode: Usage
    amount: float  # the new value or truth, or what is added


class Record:
    """Of an Execution that has run to its end, and has recorded its history."""

    def __init__(self, execution: Execution) -> None:
        self.execution, self.world, self.runs = execution, execution.world, execution.runs
        self.initial = self.world.initial_state()
        self.changes: dict[Variable, list[Change]] = defaultdict(list)  # but for idle ones
        self.of_step: list[list[Change]] = [[] for _ in self.runs]
        self.in_order = list(self._all_changes())
        truth: dict[Variable, bool] = {}
        for change in self.in_order:
            variable = change.variable
            if change.step != TIMED:
                self.of_step[change.step].append(change)
            if variable.numeric or bool(change.amount) != truth.setdefault(
                variable, self.at_first(variable) > 0
            ):
                truth[variable] = bool(change.amount)
                self.changes[variable].append(change)
        self.changes = dict(self.changes)
        self.flowing = {flow.write.variable for flow in execution.flows}
        self.reader = Needs(self.world, self.changes.keys() | self.flowing)
        self.needs = [self._needs_of(run) for run in self.runs]  # at start, over all and at end
        # The steps that only let time be read.
        self.clocks = {
            k
            for k, run in enumerate(self.runs)
            if run.schema.operator.flows and not run.step.arguments
        }

    def at_first(self, variable: Variable) -> float:
        name, row, numeric = variable
        return float(self.initial.value(name, row) if numeric else self.initial[name].has(row))

    def last_change(self, variable: Variable, time: float, but: int | None = None) -> Change | None:
        """The latest up to that time, by another than that step."""
        changes = self.changes.get(variable, [])
        place = bisect_right(changes, time + self.execution.grain, key=lambda each: each.time)
        while place and changes[place - 1].step == but:
            place -= 1
        return changes[place - 1] if place else None

    def is_timed(self, variable: Variable) -> bool:
        """Whether time alone changes it."""
        return variable in self._timed

    @cached_property
    def _timed(self) -> set[Variable]:
        own = {change.variable for changes in self.of_step for change in changes}
        return self.changes.keys() - own

    def _all_changes(self) -> Iterable[Change]:
        world = self.world
        timed = (Change(t, TIMED, False, *w) for t, w in zip(world.times, world.timed, strict=True))
        own = (
            Change(event.time, event.run.number - 1, event.is_end, *write)
            for event, footprint in self.execution.history
            for write in footprint.writes
        )
        return merge(timed, own, key=lambda change: change.time)

    def _needs_of(self, run: Run) -> list[list[Variable]]:
        deadline.check()
        schema = run.schema
        formulas = (each.formula for each in (schema.at_start, schema.over_all, schema.at_end))
        return [[] if f == TRUE else self.reader.of(f, schema.scope, run.binding) for f in formulas]
