"""A Network as flat arrays, with only the resources that can run short."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from lpgtd.search.scheduling.sequencing.network import Network
from lpgtd.search.scheduling.sequencing.options import Option
from lpgtd.task import FOREVER, Ints, Kind, Task


def rows(lists: Sequence[Sequence[tuple[int, ...]]], *types: type) -> list[Any]:
    """Where each list begins, and then a column of each type."""
    start = np.cumsum([0, *map(len, lists)], dtype=np.int32)
    table = np.array(list(chain.from_iterable(lists)), np.int64).reshape(-1, len(types))
    return [start, *(table[:, k].astype(kind) for k, kind in enumerate(types))]


class Arrays:
    """activities.pxd says what each one means. `relaxed` leaves out where loans can overlap."""

    def __init__(self, task: Task, network: Network, relaxed: bool = False) -> None:
        self.task, self.epsilon = task, network.epsilon
        options = list(chain.from_iterable(network.options))
        self.option_start = np.array(network.first, np.int32)
        self.starts = np.array(network.starts, np.float64)
        self.span = np.array([option.span for option in options], np.int64)
        self.release = np.array([option.release for option in options], np.int64)
        self._members(options)
        self._arcs(network)
        scarce = self._scarce(network)
        # Per resource: whether no two loans fit together, so that an order decides its use.
        self.disjunctive = [alone for alone in scarce.values() if alone or not relaxed]
        self._loans(network, [resource for resource in scarce if scarce[resource] or not relaxed])
        self.spends = rows([option.spent for option in options], np.int32, np.int64)
        self.stock = task.resources.peaks()

    def _members(self, options: list[Option]) -> None:
        task = self.task
        start, action, offset, duration, _ = rows([o.members for o in options], *[np.int64] * 4)
        ends = np.where(task.kind[action] == Kind.EVENT, -FOREVER, offset + duration)
        self.finish = np.maximum.reduceat(ends, start[:-1])
        self.cost = np.add.reduceat(task.objective.cost[action], start[:-1])
        sets = (task.windows.during, task.windows.at_start, task.windows.at_end)
        timed = np.maximum.reduce([each[action] for each in sets]) >= 0
        self.timed_start = np.append(0, timed.cumsum())[start].astype(np.int32)
        self.timed = (action[timed].astype(np.int32), offset[timed], duration[timed])

    def _arcs(self, network: Network) -> None:
        """Twice: by their later activity, and by their earlier one."""
        before: list[list[tuple[int, ...]]] = [[] for _ in network.options]
        after: list[list[tuple[int, ...]]] = [[] for _ in network.options]
        for (earlier, from_end, later, to_end), lag in network.lags.items():
            before[later].append((earlier, len(after[earlier]), from_end, to_end, lag))
            after[earlier].append((later, len(before[later]) - 1))
        self.before = rows(before, np.int32, np.int32, np.int64, np.int64, np.int64)
        self.after = rows(after, np.int32, np.int32)
        self.before[2] += self.after[0][self.before[1]]
        self.after[2] += self.before[0][self.after[1]]

    def _loans(self, network: Network, kept: list[int]) -> None:
        number = {resource: k for k, resource in enumerate(kept)}
        loans = [
            [
                (number[r], offset, max(length + self.epsilon, 1), amount, amount + held.get(r, 0))
                for r, offset, length, amount in option.loans
                if r in number
            ]
            for options, held in zip(network.options, network.held, strict=True)
            for option in options
        ]
        self.loans = rows(loans, np.int32, np.int64, np.int64, np.int64, np.int64)
        self.resources: Ints = np.array(kept, np.int32)

    def _scarce(self, network: Network) -> dict[int, bool]:
        """The resources that cannot serve all at once, each with whether it is disjunctive.

        Of several that have the same loans, one is enough.
        """
        resources = self.task.resources
        uses: dict[int, list[tuple[int, ...]]] = defaultdict(list)
        for activity, options in enumerate(network.options):
            for k, option in enumerate(options):
                for resource, offset, length, amount in option.loans:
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
