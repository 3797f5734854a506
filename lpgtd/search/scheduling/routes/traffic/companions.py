"""The steps without duration that belong to one move, as reserving and releasing a cell do."""

from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.routes.structure.maps import Maps
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array
from lpgtd.task import Ints, Kind, Task, Ticks


class Companions(NamedTuple):
    """Per action: an action, or -1."""

    before: Ints
    after: Ints

    def around(self, actions: Ints, starts: Ticks, ends: Ticks) -> Ints:
        """The steps with their companions, in the order of time. Those that end a move go first."""
        steps = np.concatenate([self.after[actions], self.before[actions], actions])
        order = np.argsort(np.concatenate([ends, starts, starts]), kind="stable")
        return arrays.ints(steps[order][steps[order] >= 0])


def find_companions(task: Task, maps: Maps) -> Companions:
    """A companion and its move pass a fact between them that nothing else gives or needs."""
    needs, achievers = maps.needs, task.index.achievers
    is_private = (np.diff(achievers.start) == 1) & (np.bincount(needs.fact, None, task.facts) == 1)
    passed = needs.used_up & is_private[needs.fact] & (maps.vehicle[needs.fact] < 0)
    giver = task.owner[achievers.items[achievers.start[needs.fact[passed]]]]
    taker = needs.action[passed]
    return Companions(_beside(task, maps, taker, giver), _beside(task, maps, giver, taker))


def _beside(task: Task, maps: Maps, move: Array, other: Array) -> Ints:
    kept = (maps.origin[move] >= 0) & (maps.origin[other] < 0) & (task.kind[other] == Kind.INSTANT)
    return arrays.best(move[kept], other[kept], other[kept], task.actions)
