"""Runs a plan on a Model: in time while the Model keeps every plan, and then as a sequence."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lpgtd.audit.state import Operator, State, Writes, operators_of
from lpgtd.grounding.core.expressions import Variable
from lpgtd.grounding.core.model import FIXED, Model, Trait
from lpgtd.grounding.core.symbols import Sort
from lpgtd.grounding.core.updates import Change
from lpgtd.pddl.model import Number, SetAtom, TimedChange
from lpgtd.plans.plan import Step
from lpgtd.task import TICKS_PER_UNIT, Kind, Part

Origins = Mapping[str, Sequence[int]]  # by the text of an action
_END, _TIMED, _START = range(3)


class Cut(Exception):
    """The Model does not allow the plan."""


class Slack(NamedTuple):
    """In the user's unit of time."""

    grain: float  # happenings this close are simultaneous
    duration: float  # a duration may be off by this much
    total: float  # and so, in all, may a time


def origins_of(model: Model, steps: Sequence[Step]) -> Origins:
    names, found = model.origins.names, defaultdict(list)
    objects = {name: number for number, name in enumerate(names.objects)}
    wanted = {(s.name, *(objects.get(each) for each in s.arguments)): s.action for s in steps}
    for schema, name in enumerate(names.schemas):
        rows = np.flatnonzero(names.schema == schema)
        keys = [key[1:] for key in wanted if key[0] == name]
        for column in range(len(keys[0]) if keys else 0):
            items = names.arguments.items[names.arguments.start[rows] + column]
            rows = rows[np.isin(items, [key[column] or 0 for key in keys])]
        for row in rows.tolist() if keys else ():
            if action := wanted.get((name, *names.arguments[row].tolist())):
                found[action].append(row)
    return found


def actions_of(model: Model, origins: Origins) -> dict[int, list[int]]:
    """By origin: the Model's actions, other than ENDs."""
    ops, found = model.operators, defaultdict(list)
    chosen = np.isin(ops.origin[: ops.actions], [each for row in origins.values() for each in row])
    for action in np.flatnonzero(chosen & (ops.kind[: ops.actions] != Kind.END)).tolist():
        found[int(ops.origin[action])].append(action)
    return found


def _time(model: Model, ticks: int) -> float:
    return int(ticks) * model.time_unit / TICKS_PER_UNIT


@dataclass(eq=False)
class _Run:
    step: Step
    duration: float  # in the Model's unit
    operators: list[Operator] = field(default_factory=list)  # whose conditions have held so far


class Replay:
    """The plan in time, on a Model that claims to keep every plan. It raises Cut."""

    def __init__(self, model: Model, origins: Origins, slack: Slack) -> None:
        self._model, self._origins, self._slack = model, origins, slack
        self._actions = actions_of(model, origins)
        self._in_no_time = model.origins.having(Trait.FORCED_ZERO | Trait.CHOSEN_ZERO)
        self._is_twin = model.origins.having(Trait.TWIN)
        self._state = State(model)
        self._running: list[_Run] = []

    def has(self, step: Step) -> bool:
        return self._action(step) is not None

    def run(self, steps: Sequence[Step], timed: Sequence[TimedChange]) -> None:
        for happening in _happenings(steps, timed, self._slack.grain, self._model.time_unit):
            self._state.apply([each for event in happening for each in self._writes(*event)])
            for run in self._running:
                self._pass(run, Part.OVER_ALL)
        for goal in self._model.goals:
            if self._state.missing(goal.facts) is not None:
                raise Cut(f"the goal {goal.text()} does not hold after the plan")

    def _writes(self, kind: int, subject: _Run | TimedChange) -> list[Writes]:
        if isinstance(subject, TimedChange):
            return list(_timed_writes(self._model, subject))
        if kind == _START:
            self._begin(subject)
        else:
            self._running.remove(subject)
        self._pass(subject, Part.AT_START if kind == _START else Part.AT_END)
        return [each.writes(kind == _END, subject.duration) for each in subject.operators]

    def _action(self, step: Step) -> int | None:
        """For a step that takes no time, the copy without conditions over all comes first."""
        instant = (step.duration or 0.0) <= self._slack.grain
        origins = [each for each in self._origins.get(step.action, ()) if not self._is_twin[each]]
        origins = [each for each in origins if instant or not self._in_no_time[each]]
        return next((a for each in reversed(origins) for a in self._actions.get(each, ())), None)

    def _begin(self, run: _Run) -> None:
        model, step, action = self._model, run.step, self._action(run.step)
        if action is None:
            raise Cut(f"it drops the action {step.action}")
        run.operators = list(operators_of(model, action))
        origin, windows = model.operators.origin[action], model.origins.windows
        if model.operators.kind[action] == Kind.WHOLE:
            self._running.append(run)
            if (
                _time(model, model.operators.ticks[action])
                > step.end - step.start + self._slack.duration
            ):
                raise Cut(f"it gives {step.action} a least duration above {step.duration}")
        earliest = _time(model, model.origins.earliest[origin])
        if model.temporal and earliest > step.start + self._slack.total:
            raise Cut(f"{step.action} starts at {step.start}, before its earliest start {earliest}")
        spans = ((step.start, step.end), (step.start, step.start), (step.end, step.end))
        for sets, span in zip(
            (windows.during, windows.at_start, windows.at_end), spans, strict=True
        ):
            if sets[origin] >= 0 and not self._fits(sets[origin], *span):
                raise Cut(f"{step.action} at {step.start} fits none of its windows")

    def _fits(self, number: int, start: float, end: float) -> bool:
        windows, scale = self._model.origins.windows, self._model.time_unit / TICKS_PER_UNIT
        span = slice(*windows.start[number : number + 2])
        slack = self._slack.grain + self._slack.duration
        opened = windows.open[span] * scale <= start + slack
        return bool((opened & (windows.close[span] * scale >= end - slack)).any())

    def _pass(self, run: _Run, part: Part) -> None:
        action, *effects = run.operators
        if (fact := self._state.missing(action.needs[part], run.duration)) is not None:
            shown = "what is never true" if fact == 1 else self._model.symbols.show(fact)
            raise Cut(f"it makes {run.step.action} at {run.step.start} need {shown}")
        run.operators[1:] = [
            each for each in effects if self._state.missing(each.needs[part], run.duration) is None
        ]


def _happenings(
    steps: Sequence[Step], timed: Sequence[TimedChange], grain: float, unit: int
) -> Iterator[list[tuple[int, _Run | TimedChange]]]:
    runs = [_Run(step, (step.duration or 0.0) / unit) for step in steps]
    events: list[tuple[float, int, _Run | TimedChange]] = [(t.time, _TIMED, t) for t in timed]
    events += [(run.step.start, _START, run) for run in runs]
    events += [(run.step.end, _END, run) for run in runs if run.step.duration is not None]
    events.sort(key=lambda event: event[0])
    happening: list[tuple[int, _Run | TimedChange]] = []
    began = 0.0
    for time, kind, subject in events:
        if happening and time > began + grain:
            yield happening
            happening = []
        began = began if happening else time
        happening.append((kind, subject))
    yield happening


def _timed_writes(model: Model, timed: TimedChange) -> Iterator[Writes]:
    change, named = timed.change, model.symbols.named
    if isinstance(change, SetAtom):
        if atom := named.get((Sort.ATOM, change.atom.predicate, change.atom.terms)):
            yield Writes((atom + (not change.value),), ())
    elif fluent := named.get((Sort.FLUENT, change.fluent.function, change.fluent.terms)):
        assert isinstance(change.value, Number)
        yield Writes((), (Change(Variable(fluent), False, change.value.value),))


class Sequencer:
    """Orders the plan as steps of a compressed Model, if it can."""

    def __init__(self, model: Model, origins: Origins, slack: Slack) -> None:
        self._model, self._origins, self._slack = model, origins, slack
        self._actions = actions_of(model, origins)
        starts, ends = model.operators.halves()
        self._partner = dict(zip(starts.tolist(), ends.tolist(), strict=True))

    def has(self, step: Step) -> bool:
        return bool(self._candidates(step))

    def sequence(self, steps: Sequence[Step], by_ends: bool) -> list[int] | None:
        """Whole actions come in the order of their starts, or of their ends."""
        self._state = State(self._model)
        self._begun: dict[int, tuple[int, float]] = {}  # by step: its END and its duration
        pending, taken = self._turns(steps, by_ends), []
        while pending:
            due = [turn for turn in pending[:64] if turn[0] <= pending[0][0] + self._slack.grain]
            options = ((turn, self._choice(*turn[1:], steps)) for turn in due)
            turn, choice = next(((t, c) for t, c in options if c), (None, None))
            if turn is None or choice is None:
                return None
            pending.remove(turn)
            taken.append(self._take(*choice, turn[3]))
        return taken if self._state.missing(self._model.goal) is None else None

    def _turns(self, steps: Sequence[Step], by_ends: bool) -> list[tuple[float, int, int, int]]:
        """Each is a time, a kind, an event's action or -1, and a step's number or -1."""
        model, turns = self._model, []
        ops, windows = model.operators, model.origins.windows
        for event in np.flatnonzero(ops.kind[: ops.actions] == Kind.EVENT).tolist():
            pin = windows.open[windows.start[windows.during[ops.origin[event]]]]
            turns.append((_time(model, pin), _TIMED, event, -1))
        for number, step in enumerate(steps):
            split = any(action in self._partner for action in self._candidates(step))
            turns.append((step.end if by_ends and not split else step.start, _START, -1, number))
            turns += [(step.end, _END, -1, number)] * split
        return sorted(turns)

    def _candidates(self, step: Step) -> list[int]:
        origins = self._origins.get(step.action, ())
        return [action for origin in origins for action in self._actions.get(origin, ())]

    def _choice(
        self, kind: int, event: int, number: int, steps: Sequence[Step]
    ) -> tuple[int, float] | None:
        """An applicable action for this turn, with its duration."""
        if kind == _START:
            options = [
                (a, d)
                for a in self._candidates(steps[number])
                for d in self._lasts(a, steps[number])
            ]
        else:
            options = [(event, 0.0)] if kind == _TIMED else [self._begun.get(number, (-1, 0.0))]
        needs = self._model.operators.start_needs
        applicable = (
            o for o in options if o[0] >= 0 and self._state.missing(needs.row(o[0])) is None
        )
        return next(applicable, None)

    def _lasts(self, action: int, step: Step) -> list[float]:
        """The action's least duration, if the step's is one that the action stands for."""
        model, ops = self._model, self._model.operators
        least = most = int(ops.ticks[action]) / TICKS_PER_UNIT
        if ops.bounds[action] != FIXED:
            least, most = (
                self._state.value(each) for (each,) in model.bounds.things[ops.bounds[action]]
            )
        duration, slack = (step.duration or 0.0) / model.time_unit, self._slack.duration
        return [least] * (least - slack <= duration <= most + slack or not model.temporal)

    def _take(self, action: int, duration: float, number: int) -> int:
        operators = list(operators_of(self._model, action))
        fired = [each for each in operators if self._state.missing(each.needs[0]) is None]
        self._state.apply([each.writes(False, duration) for each in fired])
        if action in self._partner:
            self._begun[number] = self._partner[action], duration
        return action
