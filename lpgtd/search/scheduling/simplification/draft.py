"""A Task's actions as sets that can be edited, and the Task that results."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from lpgtd.structure.activities.causality import as_lists
from lpgtd.task import Kind, Resources, Rows, Task, Ticks


def _rows(lists: Sequence[Iterable[int]]) -> Rows:
    ordered = [sorted(each) for each in lists]
    start = np.cumsum([0, *map(len, ordered)], dtype=np.int32)
    return Rows(start, np.fromiter(chain.from_iterable(ordered), np.int32))


def _amounts(rows: Rows, amounts: Ticks) -> list[dict[int, int]]:
    pairs = zip(as_lists(rows), as_lists(Rows(rows.start, amounts)), strict=True)  # type: ignore[arg-type]
    return [dict(zip(keys, values, strict=True)) for keys, values in pairs]


def _column(rows: list[dict[int, int]]) -> Ticks:
    return np.array([row[key] for row in rows for key in sorted(row)], np.int64)


class Draft:
    """`pre`, `add` and `delete` are per operator, and the others per action."""

    def __init__(self, task: Task) -> None:
        self.task, resources = task, task.resources
        self.pre, self.add, self.delete, self.accesses = (
            [set(row) for row in as_lists(rows)]
            for rows in (task.pre, task.add, task.delete, task.timing.accesses)
        )
        self.loans = _amounts(resources.loans, resources.borrowed)
        self.claims = _amounts(resources.claims, resources.claimed)
        self.cost = task.objective.cost.copy()
        self.duration: list[int] = task.timing.duration.tolist()
        self.typical = float(np.average(self.duration, weights=np.add(self.duration, 1)))
        self.hidden: set[int] = set()
        self.users: dict[int, list[int]] = defaultdict(list)  # per fact: actions, as at first
        for action in range(task.actions):
            for fact in self.pre[action]:
                self.users[fact].append(action)

    def is_bare(self, action: int) -> bool:
        """Whether it is one step of known duration, without windows, checks and conditions."""
        task, windows = self.task, self.task.windows
        timed = windows.during[action], windows.at_start[action], windows.at_end[action]
        is_checked = len(task.preferences) and len(task.preferences.checks[action])
        is_step = task.kind[action] <= Kind.INSTANT and task.timing.formula[action] < 0
        is_sure = task.effects[action] == task.effects[action + 1]
        return bool(is_step and is_sure and max(timed) < 0 and not is_checked)

    def updated(self, action: int) -> list[int]:
        """The fluents that it changes."""
        fluents: list[int] = self.task.numbers.target[
            slice(*self.task.updates[action : action + 2])
        ].tolist()
        return fluents

    def change_needs(self, action: int, dropped: set[int], added: set[int]) -> None:
        for operator in (action, *range(*self.task.effects[action : action + 2])):
            self.pre[operator] = (self.pre[operator] | added) - dropped

    def hide(self, actions: Iterable[int]) -> None:
        for action in actions:
            self.hidden.add(action)
            for table in (self.pre, self.add, self.delete, self.accesses, self.loans, self.claims):
                table[action].clear()

    def drop_accesses(self, variables: set[int]) -> None:
        self.accesses = [{e for e in row if e >> 4 not in variables} for row in self.accesses]

    def finish(self) -> Task:
        task = self.task
        return replace(
            task,
            pre=_rows(self.pre),
            add=_rows(self.add),
            delete=_rows(self.delete),
            timing=replace(task.timing, accesses=_rows(self.accesses)),
            resources=self._resources(),
            objective=replace(task.objective, cost=self.cost),
            index=replace(task.index, achievers=self._achievers()),
        )

    def _resources(self) -> Resources:
        return replace(
            self.task.resources,
            loans=_rows(self.loans),
            borrowed=_column(self.loans),
            claims=_rows(self.claims),
            claimed=_column(self.claims),
        )

    def _achievers(self) -> Rows:
        first = self.task.first_comparison
        others = [set(row) - self.hidden for row in as_lists(self.task.index.achievers)[first:]]
        literals: list[set[int]] = [set() for _ in range(first)]
        for operator, facts in enumerate(self.add):
            for fact in facts:
                literals[fact].add(operator)
        return _rows(literals + others)
