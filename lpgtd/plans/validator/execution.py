"""Runs a plan happening by happening (Fox and Long, PDDL2.1, sections 7 and 8)."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from lpgtd import deadline
from lpgtd.pddl.model import Problem, TimedChange
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator.footprints import Clash, Footprint, Usage, Write, find_clash
from lpgtd.plans.validator.formulas import TIME_SLOT, TRUE
from lpgtd.plans.validator.inexact import as_printed
from lpgtd.plans.validator.queries import add
from lpgtd.plans.validator.schemas import Inapplicable, Pending
from lpgtd.plans.validator.state import Row, State, Variable
from lpgtd.plans.validator.verdict import Failure, Rejection, Verdict
from lpgtd.plans.validator.world import World

if TYPE_CHECKING:
    from lpgtd.plans.validator.trajectories import Monitor

_ROUNDING = 5e-7  # plans are printed with six decimals
_COARSE = 1e9  # from here on, floating point is too coarse to add a start and a duration
_VERBS = ("reads", "deletes", "adds", "changes", "assigns")  # by Usage


class Run:
    """One step of the plan, bound to its operator."""

    def __init__(self, number: int, step: Step, world: World) -> None:
        deadline.check()
        self.number, self.step = number, step
        self.pending: Pending = []
        try:
            self.schema = world.schema(step.name)
            self.durative = self.schema.operator.durative
            # Planners for STRIPS print a duration of 1 that means nothing.
            duration = (step.duration or 0.0) if self.durative else 0.0
            self.binding = self.schema.bind(step.arguments, as_printed(duration))
            if not (0 <= step.start < math.inf and 0 <= duration < math.inf):
                raise Inapplicable("its start and duration must not be negative")
        except Inapplicable as cause:
            raise self.rejection(step.start, cause) from None
        self.end = step.start + duration
        if self.end > _COARSE:
            self.end = float(Decimal(repr(float(step.start))) + Decimal(repr(float(duration))))

    def rejection(self, time: float, cause: Inapplicable | str) -> Rejection:
        return Rejection(Failure(str(cause), time, self.step, self.number))

    def watched(self) -> set[Variable | str]:
        """The variables, and whole predicates or functions, that matter while the step runs."""
        reads = [(self.schema.over_all_reads, self.binding)]
        reads += ((effect.over_all.reads, binding) for effect, binding in self.pending)
        return {key for each, at in reads for key in (*each.variables(at), *each.open_names)}

    def check_over_all(self, state: State) -> None:
        self.schema.over_all.enforce(state, self.binding)
        self.pending = [
            (effect, binding)
            for effect, binding in self.pending
            if effect.over_all.formula == TRUE or effect.over_all.bindings(state, binding)
        ]


class Event(NamedTuple):
    """A step's start or end. An instantaneous step has only a start."""

    time: float
    is_end: bool
    run: Run

    def __str__(self) -> str:
        part = f"the {'end' if self.is_end else 'start'} of " if self.run.durative else ""
        return f"{part}step {self.run.number}, {self.run.step.action},"


class Flow(NamedTuple):
    """What a step's continuous effect added to a fluent between two happenings."""

    start: float
    end: float
    run: Run
    write: Write


class Execution:
    """One plan on its way from the initial state to the goal."""

    def __init__(
        self, problem: Problem, plan: Plan, tolerance: float, record: bool = False
    ) -> None:
        self.world = World.of(problem)
        self.runs = [Run(number, step, self.world) for number, step in enumerate(plan.steps, 1)]
        self.history: list[tuple[Event, Footprint]] = []  # kept if `record`, for charts
        self.flows: list[Flow] = []  # likewise
        self.monitors: list[Monitor] = []  # of the hard constraints, and then of the soft ones
        self._tolerance, self._record = tolerance, record
        # Events this close are simultaneous. Very large times may be off by their last bit.
        last_bit = math.ulp(max((run.end for run in self.runs), default=0.0))
        self.grain = max(tolerance / 10, _ROUNDING, last_bit if last_bit < tolerance / 3 else 0.0)
        self._state = self.world.initial_state()
        self._next_timed = 0
        # The running steps, and for each variable or name those that it may disturb.
        self.running: dict[Run, set[Variable | str]] = {}
        self._watchers: dict[Variable | str, dict[Run, None]] = {}

    def run(self) -> Verdict:
        """The verdict on a valid plan. An invalid one raises Rejection."""
        events = self._events()
        self._run_through(events)
        end = round(events[-1].time, 9) if events else 0.0
        return self._finish(end if self.world.problem.temporal else float(len(events)))

    def run_until(self, time: float, flows_until: float) -> None:
        """Pauses after that time, or else after the last start. It may raise Rejection."""
        time = max([time, *(run.step.start for run in self.runs)]) + self.grain
        self._run_through([event for event in self._events() if event.time <= time])
        self._wait(time)
        self._rest_at(flows_until)

    def state_now(self) -> tuple[dict[str, dict[Row, None]], dict[str, Mapping[Row, float]]]:
        """The basic atoms and the values, of a paused execution."""
        atoms = {name: dict.fromkeys(rows) for name, rows in self.world.problem.atoms.items()}
        basic = (name for name in self._state if name not in self.world.rules.defining)
        return atoms | {
            name: dict(self._state[name].rows) for name in basic
        }, self._state.values_by_function()

    def value(self, function: str, row: Row) -> float:
        """Where the execution stands. NaN if undefined."""
        return float(self._state.value(function, row))

    def timed_left(self) -> Sequence[TimedChange]:
        return self.world.problem.timed[self._next_timed :]

    def flows_of(self, run: Run) -> Pending:
        """The continuous effects of a running step."""
        return []

    def rates(self) -> list[tuple[Variable, float]]:
        """Of the continuous effects of all running steps."""
        return []

    def _rest_at(self, time: float) -> None:
        """Lets time pass without a happening."""

    def _events(self) -> list[Event]:
        events = [Event(run.step.start, False, run) for run in self.runs]
        events += (Event(run.end, True, run) for run in self.runs if run.durative)
        return sorted(events, key=lambda event: event[:2])

    def _run_through(self, events: list[Event]) -> None:
        times, timed_times = [event.time for event in events], self.world.times
        done = 0
        while done < len(events):
            self._wait(until=times[done] - self.grain)
            now = min([times[done], *timed_times[self._next_timed : self._next_timed + 1]])
            stop = bisect_right(times, now + self.grain, done)
            timed_stop = bisect_right(timed_times, now + self.grain, self._next_timed)
            self._happen(now, events[done:stop], self.world.timed[self._next_timed : timed_stop])
            done, self._next_timed = stop, timed_stop

    def _wait(self, until: float) -> None:
        """Makes the timed changes before `until`: one by one only if a running step may notice."""
        world, watchers = self.world, self._watchers
        span = slice(self._next_timed, bisect_left(world.times, until, self._next_timed))
        self._next_timed = span.stop
        last = {write.variable: write for write in world.timed[span]}
        watched = {each for each in last if watchers.get(each) or watchers.get(each.name)}
        self._apply(write for variable, write in last.items() if variable not in watched)
        if watched:
            places = [n for n in range(span.start, span.stop) if world.timed[n].variable in watched]
            for time, group in groupby(places, world.times.__getitem__):
                self._happen(time, (), [world.timed[place] for place in group])

    def _happen(self, now: float, events: Sequence[Event], timed: list[Write]) -> None:
        """All events read the state before the happening. Over-all conditions read the next."""
        deadline.check()
        disturbed = self._execute(events, timed)
        for event in events:
            if event.is_end:
                self._unwatch(event.run)
            elif event.run.durative:
                self._watch(event.run)
                disturbed[event.run] = None
        for run in disturbed:
            if run in self.running:
                self._check_over_all(run, now)

    def _execute(self, events: Sequence[Event], timed: list[Write]) -> dict[Run, None]:
        """Makes a happening's changes, and returns the running steps that may notice."""
        footprints = [self._footprint(event) for event in events]
        self._admit(events, footprints, timed)
        return self._apply([*timed, *(write for each in footprints for write in each.writes)])

    def _admit(
        self, events: Sequence[Event], footprints: list[Footprint], timed: list[Write]
    ) -> None:
        """Rejects simultaneous events that interfere."""
        if self._record:
            self.history += zip(events, footprints, strict=True)
        # The timed changes count as one event: no plan can keep them apart.
        crowded = len(events) + bool(timed) > 1
        if crowded and (clash := find_clash([*footprints, Footprint([], timed)])):
            raise _mutex(clash, events)

    def _check_over_all(self, run: Run, now: float) -> None:
        try:
            run.check_over_all(self._state)
        except Inapplicable as cause:
            raise run.rejection(now, cause) from None

    def _footprint(self, event: Event) -> Footprint:
        """Checks an event's conditions in the current state, and works out its changes."""
        deadline.check()
        run = event.run
        try:
            if event.is_end:
                return run.schema.end(self._state, run.binding, run.pending)
            measured = self.world.problem.measured
            is_free = measured and (run.step.action, run.step.start) in measured
            tolerance = math.inf if is_free else self._tolerance
            footprint, run.pending = run.schema.start(self._state, run.binding, tolerance)
        except Inapplicable as cause:
            raise run.rejection(event.time, cause) from None
        return footprint

    def _apply(self, writes: Iterable[Write]) -> dict[Run, None]:
        """Changes the state, and returns the running steps that may notice."""
        state, watchers = self._state, self._watchers
        disturbed: dict[Run, None] = {}
        for variable, mode, amount in writes:
            base = state.value(variable.name, variable.row) if mode is Usage.INCREASE else 0
            state.set(variable, add(base, amount))
            for key in (variable, variable.name):
                if key in watchers:
                    disturbed.update(watchers[key])
        return disturbed

    def _watch(self, run: Run) -> None:
        self.running[run] = run.watched()
        for key in self.running[run]:
            self._watchers.setdefault(key, {})[run] = None

    def _unwatch(self, run: Run) -> None:
        for key in self.running.pop(run):
            del self._watchers[key][run]

    def _finish(self, total_time: float) -> Verdict:
        """The goal and the metric are read after the last timed change, however late it is."""
        world = self.world
        late = [place for place in world.last_timed.values() if place >= self._next_timed]
        self._apply(world.timed[place] for place in late)
        binding = world.scope.blank.copy()
        binding[TIME_SLOT] = total_time
        try:
            world.goal.enforce(self._state, binding)
        except Inapplicable as cause:
            raise Rejection(Failure(f"after the last step, {cause}")) from None
        metric = world.metric(self._state, binding)
        return Verdict(round(metric, 9) if math.isfinite(metric) else None, total_time)


def _mutex(clash: Clash, events: Sequence[Event]) -> Rejection:
    variable, first, second = clash
    event = events[first.footprint]
    subject = f"its {'end' if event.is_end else 'start'}" if event.run.durative else "it"
    other = events[second.footprint] if second.footprint < len(events) else "a timed literal"
    cause = f"{subject} {_VERBS[first.mode]} {variable} while {other} {_VERBS[second.mode]} it"
    return Rejection(replace(event.run.rejection(event.time, cause).failure, is_mutex=True))
