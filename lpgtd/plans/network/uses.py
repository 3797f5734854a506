"""What the happenings of a valid plan read and write, by variable and in the order of time."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from lpgtd import deadline
from lpgtd.plans.network.needs import Needs
from lpgtd.plans.validator.execution import Event, Execution, Run
from lpgtd.plans.validator.footprints import Footprint, Pattern, Reads, Usage
from lpgtd.plans.validator.formulas import TRUE, Formula
from lpgtd.plans.validator.state import Variable

TICKS = 1_000_000  # in a unit of time
ORIGIN = -1  # stands for a step that starts at time 0, and holds all timed changes


class Moment(NamedTuple):
    """A step's start or end, or a timed change."""

    time: int
    step: int
    is_end: bool = False


class Use(NamedTuple):
    moment: Moment
    mode: Usage  # ASSIGN wherever no other use commutes with it


class Watch(NamedTuple):
    """Variables that a condition reads throughout a step."""

    start: Moment
    end: Moment
    variables: list[Variable]


class Trajectory(NamedTuple):
    """An instance of a constraint or of a preference."""

    text: str
    operator: str
    times: tuple[float, ...]
    variables: list[Variable]


def ticks(time: float) -> int:
    whole, part = divmod(time, 1)  # their sum's product would be inexact for a Unix time
    return int(whole) * TICKS + round(part * TICKS)


class Uses:
    """Of an Execution that has run to its end, and has recorded its history."""

    def __init__(self, execution: Execution) -> None:
        self.execution, self.world = execution, execution.world
        self.grain = math.ceil(execution.grain * TICKS)
        self.starts = [ticks(run.step.start) for run in execution.runs]
        self.spans = [ticks(run.end) - ticks(run.step.start) for run in execution.runs]
        self.horizon = max((ticks(run.end) for run in execution.runs), default=0)
        self.flowing = {flow.write.variable for flow in execution.flows}
        written = {
            write.variable for _, footprint in execution.history for write in footprint.writes
        }
        self._changing = written | self.flowing | self.world.last_timed.keys()
        self.needs = Needs(self.world, self._changing)
        self.of_variable: dict[Variable, list[Use]] = defaultdict(list)
        # What conditions only mention: for each variable or pattern, those who do.
        self.mentions: dict[Variable | Pattern, list[Use]] = defaultdict(list)
        self._covered: dict[Pattern, list[Variable]] = {}
        self._by_name = defaultdict(list)
        for variable in self._changing:
            self._by_name[variable.name].append(variable)
        for event, footprint in execution.history:
            deadline.check()
            self._add_event(event, footprint)
        self.watches = [watch for run in execution.runs if (watch := self._watch(run)).variables]
        self._add_the_rest()

    def moment(self, run: Run, is_end: bool) -> Moment:
        step = run.number - 1
        return Moment(self.starts[step] + self.spans[step] * is_end, step, is_end)

    def covered(self, mention: Variable | Pattern) -> list[Variable]:
        """The changing variables that a mention stands for."""
        return [mention] if isinstance(mention, Variable) else self._covered[mention]

    def trajectories(self) -> Iterator[Trajectory]:
        """Those that do not depend on the last state alone."""
        for monitor in self.execution.monitors:
            constraint = monitor.constraint
            for row in sorted(constraint.all_rows()) if constraint.operator != "at end" else ():
                deadline.check()
                scope, binding = constraint.scope, constraint.bind(row)
                read = [
                    v for part in constraint.sought for v in self.needs.of(part, scope, binding)
                ]
                yield Trajectory(constraint.show(row), constraint.operator, constraint.times, read)

    def _needed(self, run: Run, formulas: list[Formula]) -> list[Variable]:
        scope = run.schema.scope
        return [v for f in formulas if f != TRUE for v in self.needs.of(f, scope, run.binding)]

    def _add_event(self, event: Event, footprint: Footprint) -> None:
        run = event.run
        moment = self.moment(run, event.is_end)
        needed = self._needed(run, run.schema.conditions[2 * event.is_end])
        modes = dict.fromkeys(needed, Usage.READ)
        for reads, binding in footprint.reads:
            for variable in reads.variables(binding):
                if variable in self._changing and variable.numeric:
                    modes[variable] = Usage.READ
                elif variable in self._changing and variable not in modes:
                    self.mentions[variable].append(Use(moment, Usage.READ))
            for pattern in reads.patterns(binding):
                if self._cover(reads, pattern):
                    self.mentions[pattern].append(Use(moment, Usage.READ))
        for variable, mode, _ in footprint.writes:
            commutes = variable not in modes and variable not in footprint.restored
            modes[variable] = mode if commutes else Usage.ASSIGN
        for variable, mode in modes.items():
            self.of_variable[variable].append(Use(moment, mode))

    def _cover(self, reads: Reads, pattern: Pattern) -> list[Variable]:
        if pattern not in self._covered:
            named = self._by_name.get(pattern.name, ())
            self._covered[pattern] = [each for each in named if reads.covers(pattern, each)]
        return self._covered[pattern]

    def _watch(self, run: Run) -> Watch:
        lasts = self.spans[run.number - 1] > self.grain
        variables = self._needed(run, run.schema.conditions[1]) if lasts else []
        return Watch(self.moment(run, False), self.moment(run, True), variables)

    def _add_the_rest(self) -> None:
        """Flows and timed changes."""
        for variable, run in dict.fromkeys((f.write.variable, f.run) for f in self.execution.flows):
            ends = (self.moment(run, is_end) for is_end in (False, True))
            self.of_variable[variable] += (Use(end, Usage.INCREASE) for end in ends)
        for time, (variable, _, _) in zip(self.world.times, self.world.timed, strict=True):
            self.of_variable[variable].append(Use(Moment(ticks(time), ORIGIN), Usage.ASSIGN))
        for uses in self.of_variable.values():
            uses.sort()
