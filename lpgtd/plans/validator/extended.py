"""Runs a plan whose problem has trajectory constraints, preferences or continuous effects."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby

from lpgtd.pddl.model import VIOLATIONS, Problem
from lpgtd.plans.format import format_number
from lpgtd.plans.plan import Plan, Violation
from lpgtd.plans.validator import crossings, flows
from lpgtd.plans.validator.execution import Event, Execution, Flow, Run
from lpgtd.plans.validator.footprints import Footprint, Usage, Write
from lpgtd.plans.validator.preferences import Extension, SoftPart, extensions_of
from lpgtd.plans.validator.schemas import Inapplicable, Pending
from lpgtd.plans.validator.state import Row, Variable
from lpgtd.plans.validator.trajectories import Monitor, just_after
from lpgtd.plans.validator.verdict import Failure, Rejection, Verdict
from lpgtd.plans.validator.world import World


class ExtendedExecution(Execution):
    """Constraints see the state after each happening and, where fluents flow, at every instant."""

    def __init__(
        self, problem: Problem, plan: Plan, tolerance: float, record: bool = False
    ) -> None:
        self._extensions = extensions_of(World.of(problem))
        super().__init__(problem, plan, tolerance, record)
        self._hard = list(map(Monitor, self._extensions.hard))
        self._soft = [list(map(Monitor, each)) for each in self._extensions.soft]
        self.monitors = [*self._hard, *(monitor for each in self._soft for monitor in each)]
        self._flowing: dict[Run, Pending] = {}
        # A step violates each instance of a preference in its condition at most once.
        self._failed: dict[tuple[Run, int, Row], str] = {}
        # Since the last observation: the variables written, and the functions that flowed.
        self._written: set[Variable] = set()
        self._flowed: set[str] = set()
        self._temporal = problem.temporal
        self._now = 0.0
        self._drift = flows.Drift(self._state) if problem.continuous else None
        self._flowed_until = Decimal(0)

    def flows_of(self, run: Run) -> Pending:
        return self._flowing.get(run, [])

    def _rest_at(self, time: float) -> None:
        if self._drift:
            self._flow(self._drift, flows.exactly(time), set())

    def _run_through(self, events: list[Event]) -> None:
        for monitor in self.monitors:
            monitor.observe(self._state, self._now)
        self._enforce(self._hard)
        super()._run_through(events)

    def _extension(self, run: Run) -> Extension:
        return self._extensions.schemas[run.step.name]

    def _wait(self, until: float) -> None:
        """Every timed change is a happening of its own, since a constraint may notice it."""
        times = self.world.times
        stop = bisect_left(times, until, self._next_timed)
        while self._next_timed < stop:
            first, now = self._next_timed, times[self._next_timed]
            self._next_timed = bisect_right(times, now, first, stop)
            self._happen(now, (), self.world.timed[first : self._next_timed])

    def _happen(self, now: float, events: Sequence[Event], timed: list[Write]) -> None:
        if self._drift:
            moment = min(map(_moment, events), default=flows.exactly(now))
            self._flow(self._drift, moment, {event.run for event in events if event.is_end})
            now = float(moment)
        self._now = now if self._temporal else self._now + 1
        super()._happen(now, events, timed)
        for run in self.running:
            if run.step.start < now - self.grain or not self._flowing:
                self._note_failures(run, self._extension(run).over_all)
        self._observe()

    def _execute(self, events: Sequence[Event], timed: list[Write]) -> dict[Run, None]:
        """Events count as simultaneous within a tolerance, but flows go by their exact times."""
        if not self._drift or len(set(map(_moment, events))) < 2:
            return super()._execute(events, timed)
        events = sorted(events, key=lambda event: (_moment(event), event.is_end))
        footprints: list[Footprint] = []
        disturbed: dict[Run, None] = {}
        writes = timed
        for moment, group in groupby(events, _moment):
            if self._begin_drift(self._drift, moment):
                self._drift.move(1.0)
            own = [self._footprint(event) for event in group]
            disturbed |= self._apply([*writes, *(write for each in own for write in each.writes)])
            footprints, writes = [*footprints, *own], []
        self._admit(events, footprints, timed)
        return disturbed

    def _footprint(self, event: Event) -> Footprint:
        footprint, run = super()._footprint(event), event.run
        extension = self._extension(run)
        parts = extension.at_end if event.is_end else extension.at_start
        self._note_failures(run, parts)
        footprint.reads.extend((part.reads, run.binding) for _, part in parts)
        if event.is_end:
            self._flowing.pop(run, None)
        elif extension.flows and not run.schema.takes_no_time(self._state, run.binding):
            self._start_flows(run, footprint)
        return footprint

    def _start_flows(self, run: Run, footprint: Footprint) -> None:
        started = self._flowing[run] = []
        for effect in self._extension(run).flows:
            try:
                bindings = effect.first.bindings(self._state, run.binding)
            except Inapplicable as cause:
                raise run.rejection(run.step.start, cause) from None
            started += ((effect, binding) for binding in bindings)
            footprint.reads.extend((effect.first.reads, binding) for binding in bindings)

    def _apply(self, writes: Iterable[Write]) -> dict[Run, None]:
        writes = list(writes)
        self._written.update(write.variable for write in writes)
        return super()._apply(writes)

    def _check_over_all(self, run: Run, now: float) -> None:
        """Where fluents flow, the state at a step's start is no part of its open interval."""
        if run.step.start < now - self.grain or not self._flowing:
            super()._check_over_all(run, now)

    def _flow(self, drift: flows.Drift, until: Decimal, ending: set[Run]) -> None:
        """Lets time pass up to a happening, and checks every instant on the way."""
        if not self._begin_drift(drift, until):
            return
        for run in self.running:
            pieces = crossings.pieces(drift, self._gaps(run, drift))
            for first, last in pieces if run in ending else [*pieces, (1.0, 1.0)]:
                drift.move((first + last) / 2)
                super()._check_over_all(run, float(drift.time((first + last) / 2)))
                self._note_failures(run, self._extension(run).over_all)
        for number in self._extensions.readers.of_names(drift.names):
            self._follow(self.monitors[number], drift)
        drift.move(1.0)
        self._now = float(until)
        self._observe()

    def _begin_drift(self, drift: flows.Drift, until: Decimal) -> bool:
        """Whether anything flows until then."""
        since, self._flowed_until = self._flowed_until, max(until, self._flowed_until)
        if not (self._flowing and since < until):
            return False
        drift.begin(self.rates(), since, until)
        self._flowed |= drift.names
        if self._record:
            self._record_flows(since, until)
        return True

    def _follow(self, monitor: Monitor, drift: flows.Drift) -> None:
        """Shows the monitor each instant at which a formula may turn, and what lies between."""
        if monitor.constraint.operator == "at end":
            return
        for first, last in crossings.pieces(drift, monitor.constraint.gaps(drift.names)):
            since, until = float(drift.time(first)), float(drift.time(last))
            drift.move((first + last) / 2)
            monitor.observe(self._state, min(just_after(since), until))

    def _record_flows(self, since: Decimal, until: Decimal) -> None:
        for run, started in self._flowing.items():
            for variable, rate in flows.rates(started, self._state):
                write = Write(variable, Usage.INCREASE, rate * float(until - since))
                self.flows.append(Flow(float(since), float(until), run, write))

    def rates(self) -> list[tuple[Variable, float]]:
        rates: list[tuple[Variable, float]] = []
        for run, started in self._flowing.items():
            try:
                rates += flows.rates(started, self._state)
            except Inapplicable as cause:
                raise run.rejection(self._now, cause) from None
        return rates

    def _gaps(self, run: Run, drift: flows.Drift) -> list[crossings.Gap]:
        """The comparisons that matter while the step runs, and that the drift changes."""
        formulas = [(run.schema.over_all.formula, run.binding, ())]
        formulas += ((effect.over_all.formula, binding, ()) for effect, binding in run.pending)
        soft = [(p.formula, run.binding, p.slots) for _, p in self._extension(run).over_all]
        return [
            gap
            for formula, binding, unbound in [*formulas, *soft]
            for gap in crossings.gaps(
                formula, run.schema.scope, binding, unbound, drift.names, self.world.rules
            )
        ]

    def _note_failures(self, run: Run, parts: list[tuple[int, SoftPart]]) -> None:
        for number, part in parts:
            for row in part.failures(self._state, run.binding):
                self._failed[run, number, row] = part.name

    def _observe(self) -> None:
        readers = self._extensions.readers
        concerned = readers.of_variables(self._written)
        concerned.update(dict.fromkeys(readers.of_names(self._flowed)))
        self._written, self._flowed = set(), set()
        for number, rows in concerned.items():
            self.monitors[number].observe(self._state, self._now, rows)
        self._enforce(self._hard[each] for each in sorted(concerned) if each < len(self._hard))

    def _enforce(self, monitors: Iterable[Monitor]) -> None:
        for monitor in monitors:
            if monitor.broken:
                time, row = monitor.first_failure(self._now)
                raise Rejection(self._broken(monitor.constraint.show(row), time))

    def _broken(self, text: str, time: float) -> Failure:
        if math.isinf(time):
            return Failure(f"after the last step, the constraint {text} is not met")
        moment = f"time {format_number(time, 3)}" if self._temporal else f"step {time:.0f}"
        return Failure(f"the constraint {text} is violated at {moment}", time)

    def _finish(self, total_time: float) -> Verdict:
        self._wait(math.inf)
        for monitor in self.monitors:
            monitor.finish()
        violations = self._violations()
        counts = Counter(dict.fromkeys(self.world.problem.preference_names, 0))
        for violation in violations:
            counts[violation.name] += violation.times
        for name, count in counts.items():
            self._state.set(Variable(VIOLATIONS, (name,), True), count)
        verdict = super()._finish(total_time)
        self._enforce(self._hard)
        return replace(verdict, violations=violations)

    def _violations(self) -> tuple[Violation, ...]:
        found: Counter[tuple[str, Row]] = Counter()
        for soft, monitors in zip(self.world.problem.preferences, self._soft, strict=True):
            rows = {row[: len(soft.variables)] for each in monitors for row in each.broken}
            found.update((soft.name, row) for row in sorted(rows))
        found.update((name, row) for (_, _, row), name in self._failed.items())
        return tuple(Violation(name, row, count) for (name, row), count in found.items())


def _moment(event: Event) -> Decimal:
    step = event.run.step
    return flows.exactly(step.start) + flows.exactly((step.duration or 0.0) * event.is_end)
