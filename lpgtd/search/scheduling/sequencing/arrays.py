"""An ActivityNetwork as flat arrays, with only the resources that can run short."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from lpgtd.search.scheduling.sequencing.modes import ActivityMode
from lpgtd.search.scheduling.sequencing.network import ActivityNetwork
from lpgtd.task import FOREVER, Ints, Task


def rows(lists: Sequence[Sequence[tuple[int, ...]]], *types: type) -> list[Any]:
    """Where each list begins, and then a column of each type."""
    start = np.cumsum([0, *map(len, lists)], dtype=np.int32)
    table = np.array(list(chain.from_iterable(lists)), np.int64).reshape(-1, len(types))
    return [start, *(table[:, k].astype(kind) for k, kind in enumerate(types))]


class Arrays:
    """activities.pxd says what each one means. `relaxed` leaves out where uses can overlap."""

    def __init__(self, task: Task, network: ActivityNetwork, relaxed: bool = False) -> None:
        self.task, self.epsilon = task, network.epsilon
        modes = list(chain.from_iterable(network.modes))
        self.mode_start = np.array(network.first, np.int32)
        self.starts = np.array(network.starts, np.float64)
        self.span = np.array([mode.span for mode in modes], np.int64)
        self.release = np.array([mode.release for mode in modes], np.int64)
        self._members(modes)
        self._arcs(network)
        scarce = self._scarce(network)
        # Per resource: whether no two uses fit together, so that an order decides its use.
        self.disjunctive = [alone for alone in scarce.values() if alone or not relaxed]
        self._uses(network, [resource for resource in scarce if scarce[resource] or not relaxed])
        self.spends = rows([mode.spent for mode in modes], np.int32, np.int64)
        self.stock = task.resources.peaks()

    def _members(self, modes: list[ActivityMode]) -> None:
        task = self.task
        start, action, offset, duration, _ = rows([o.members for o in modes], *[np.int64] * 4)
        ends = np.where(task.names.schema[action] < 0, -FOREVER, offset + duration)
        self.finish = np.maximum.reduceat(ends, start[:-1])
        self.cost = np.add.reduceat(task.objective.cost[action], start[:-1])
        sets = (task.windows.during, task.windows.at_start, task.windows.at_end)
        timed = np.maximum.reduce([each[action] for each in sets]) >= 0
        self.timed_start = np.append(0, timed.cumsum())[start].astype(np.int32)
        self.timed = (action[timed].astype(np.int32), offset[timed], duration[timed])

    def _arcs(self, network: ActivityNetwork) -> None:
        """Twice: by their later activity, and by their earlier one."""
        before: list[list[tuple[int, ...]]] = [[] for _ in network.modes]
        after: list[list[tuple[int, ...]]] = [[] for _ in network.modes]
        for (earlier, from_end, later, to_end), lag in network.lags.items():
            before[later].append((earlier, len(after[earlier]), from_end, to_end, lag))
            after[earlier].append((later, len(before[later]) - 1))
        self.before = rows(before, np.int32, np.int32, np.int64, np.int64, np.int64)
        self.after = rows(after, np.int32, np.int32)
        self.before[2] += self.after[0][self.before[1]]
        self.after[2] += self.before[0][self.after[1]]

    def _uses(self, network: ActivityNetwork, kept: list[int]) -> None:
        number = {resource: k for k, resource in enumerate(kept)}
        uses = [
            [
                (number[r], offset, max(length + self.epsilon, 1), amount, amount + held.get(r, 0))
                for r, offset, length, amount in mode.uses
                if r in number
            ]
            for modes, held in zip(network.modes, network.held, strict=True)
            for mode in modes
        ]
        self.uses = rows(uses, np.int32, np.int64, np.int64, np.int64, np.int64)
        self.resources: Ints = np.array(kept, np.int32)

    def _scarce(self, network: ActivityNetwork) -> dict[int, bool]:
        """The resources that cannot serve all at once, each with whether it is disjunctive.

        Of several that have the same uses, one is enough.
        """
        resources = self.task.resources
        uses: dict[int, list[tuple[int, ...]]] = defaultdict(list)
        for activity, modes in enumerate(network.modes):
            for k, mode in enumerate(modes):
                for resource, offset, length, amount in mode.uses:
                    held = network.held[activity].get(resource, 0)
                    uses[resource].append((activity, k, offset, length, amount, amount + held))
        kept = {}
        for resource, each in sorted(uses.items()):
            steps = slice(*resources.steps[resource : resource + 2])
            capacity = resources.capacity[steps]
            activities, _, _, _, amounts, needs = zip(*each, strict=True)
            if activities[0] != activities[-1] and sum(map(max, amounts, needs)) > capacity.min():
                alone = bool(min(amounts) + min(needs) > capacity.max())
                key = (tuple(each), capacity.tobytes(), resources.time[steps].tobytes())
                kept[key] = resource, alone
        return dict(kept.values())
