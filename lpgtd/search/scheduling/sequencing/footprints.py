"""What each action needs, changes and uses, as Python objects for the few actions of a plan."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lpgtd import deadline
from lpgtd.task import Kind, Rows, Task, Ticks, unpack_access


class Footprint(NamedTuple):
    pre: list[int]
    add: list[int]
    delete: list[int]
    updates: list[tuple[int, int, int]]  # the fluent, whether it is additive, and the amount
    accesses: list[tuple[int, int, int]]  # the variable, the Part and the Mode
    uses: list[tuple[int, int]]  # the resource and the amount
    claims: list[tuple[int, int, int]]  # the resource, 1 if it is at the end, and the amount
    unaffected: list[int]  # the resources that it uses without regard to what is taken


class Footprints(dict[int, Footprint]):
    """By action, made on first use."""

    def __init__(self, task: Task) -> None:
        self.task = task

    def __missing__(self, action: int) -> Footprint:
        deadline.check()
        task, numbers, resources = self.task, self.task.numbers, self.task.resources
        claims = _with_amounts(resources.claims, resources.claimed, action)
        self[action] = footprint = Footprint(
            task.pre[action].tolist(),
            task.add[action].tolist(),
            task.delete[action].tolist(),
            [
                (int(numbers.target[u]), int(numbers.additive[u]), int(numbers.amount[u]))
                for u in range(task.updates[action], task.updates[action + 1])
            ],
            list(map(unpack_access, task.timing.accesses[action].tolist())),
            _with_amounts(resources.loans, resources.borrowed, action),
            [(claim >> 1, claim & 1, amount) for claim, amount in claims if amount],
            [claim >> 1 for claim, amount in claims if not amount],
        )
        return footprint

    def is_simple(self, action: int) -> bool:
        """Whether it is a whole action of a known duration, without conditional effects."""
        task = self.task
        whole = task.kind[action] in (Kind.WHOLE, Kind.INSTANT) and task.timing.formula[action] < 0
        return bool(whole and task.effects[action] == task.effects[action + 1])

    def after(self, actions: Iterable[int], facts: set[int]) -> set[int]:
        """Applies the actions' unconditional effects to the set of true literals."""
        for action in actions:
            facts.difference_update(self[action].delete)
            facts.update(self[action].add)
        return facts

    @cached_property
    def givers(self) -> dict[int, list[int]]:
        """Per resource: the actions that give some of it back."""
        resources = self.task.resources
        actions = np.arange(self.task.actions).repeat(np.diff(resources.claims.start))
        giving = resources.claimed < 0
        found: dict[int, list[int]] = {}
        for claim, action in zip(
            resources.claims.items[giving].tolist(), actions[giving].tolist(), strict=True
        ):
            found.setdefault(claim >> 1, []).append(action)
        return found


def _with_amounts(rows: Rows, amounts: Ticks, action: int) -> list[tuple[int, int]]:
    first, end = rows.start[action : action + 2].tolist()
    if first == end:
        return []
    return list(zip(rows.items[first:end].tolist(), amounts[first:end].tolist(), strict=True))
