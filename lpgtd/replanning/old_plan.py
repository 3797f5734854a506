"""What a run takes from an old plan: the plan itself if still valid, and its actions to repair."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lpgtd.partial import PartialTask
from lpgtd.pddl.model import Problem
from lpgtd.plans.checked import TOLERANCE, InvalidPlanError, checked
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator import validate
from lpgtd.task import Ints, Kind, Task, Ticks

# At one instant: ends, then timed events, then starts. An END never precedes its own START.
_END, _EVENT, _START = range(3)
_JUST_UNDER = 0.999


def still_valid(problem: Problem, old: Plan, epsilon: float) -> Plan | None:
    """The old plan as it will be printed, with its metric, or None if it needs a repair.

    An `epsilon` above the usual tolerance asks for wider separations, which the plan must have too.
    """
    instant = {operator.name for operator in problem.operators if not operator.durative}
    steps = (replace(step, duration=None) if step.name in instant else step for step in old.steps)
    try:
        plan = checked(problem, Plan(tuple(steps)), min(TOLERANCE, epsilon))
    except InvalidPlanError:
        return None
    if epsilon <= TOLERANCE or problem.counts_steps:
        return plan
    # The validator takes happenings within a tenth of its tolerance for simultaneous.
    return plan if validate(problem, plan, 10 * epsilon * _JUST_UNDER).valid else None


def actions_of(plan: Plan, task: Task) -> Ints:
    """The plan's actions and the Task's events in time order, without steps that no longer exist.

    Where several variants of an action share a name, the first is taken, or one for a deadline.
    """
    return happenings_of(plan, task)[0]


def happenings_of(plan: Plan, task: Task) -> tuple[Ints, Ticks]:
    """Those actions, and the time of each."""
    numbers = _ActionNumbers(task)
    happenings = list(_events(task))
    for step in task.own_steps(plan) if isinstance(task, PartialTask) else plan.steps:
        if (action := numbers.find(step)) is None:
            continue
        happenings.append((task.timing.ticks(step.start), _START, action))
        if task.kind[action] == Kind.START:
            rank = _END if step.duration else _START
            happenings.append((task.timing.ticks(step.end), rank, int(task.timing.partner[action])))
    happenings.sort(key=lambda happening: happening[:2])
    times, _, actions = np.array(happenings, np.int64).reshape(-1, 3).T
    return actions.astype(np.int32), times


def _events(task: Task) -> Iterator[tuple[int, int, int]]:
    windows = task.windows
    for action in np.flatnonzero(task.kind == Kind.EVENT).tolist():
        pin = max(windows.during[action], windows.at_start[action])
        yield int(windows.open[windows.start[pin]]), _EVENT, action


class _ActionNumbers:
    """Finds actions by name among a million: each schema's rows of arguments are sorted once."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._objects = {name: number for number, name in enumerate(task.names.objects)}
        self._schemas: dict[str, list[int]] = defaultdict(list)
        for number, name in enumerate(task.names.schemas):
            self._schemas[name].append(number)
        self._tables: dict[str, tuple[Ints, Ints]] = {}

    def find(self, step: Step) -> int | None:
        if step.name not in self._tables:
            self._tables[step.name] = self._table(step.name)
        actions, columns = self._tables[step.name]
        if len(columns) != len(step.arguments):
            return None
        low, high = 0, len(actions)
        for column, name in zip(columns, step.arguments, strict=True):
            number = self._objects.get(name, -1)
            bounds = np.array([number, number + 1], np.int32)
            low, high = low + np.searchsorted(column[low:high], bounds)
        variants: list[int] = actions[low:high].tolist()
        timely = (each for each in variants[1:] if self._meets_deadline(step, each, variants[0]))
        return max(timely, key=self._gains, default=variants[0]) if variants else None

    def _meets_deadline(self, step: Step, action: int, plain: int) -> bool:
        """Whether the action is a copy of the plain one for a `within`, and the step is in time."""
        windows, ticks = self._task.windows, self._task.timing.ticks
        limits = ((windows.at_start, step.start), (windows.at_end, step.end))
        return self._gains(action) > self._gains(plain) and any(
            sets[plain] != sets[action] >= 0
            and ticks(time) <= windows.close[windows.start[sets[action] + 1] - 1]
            for sets, time in limits
        )

    def _gains(self, action: int) -> int:
        task = self._task
        end = task.timing.partner[action] if task.kind[action] == Kind.START else action
        return len(task.add[action]) + len(task.add[end])

    def _table(self, name: str) -> tuple[Ints, Ints]:
        """The actions of that name in the order of their arguments, and those as columns."""
        names = self._task.names
        named = np.isin(names.schema, self._schemas[name]) & (self._task.kind != Kind.END)
        actions = np.flatnonzero(named).astype(np.int32)
        arity = len(names.arguments[actions[0]]) if len(actions) else 0
        columns = names.arguments.items[names.arguments.start[actions] + np.arange(arity)[:, None]]
        order = np.lexsort((actions, *columns[::-1]))
        return actions[order], np.ascontiguousarray(columns[:, order])
