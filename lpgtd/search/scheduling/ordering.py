"""Sorts a scheduled sequence by time, as far as its steps depend on each other."""

from collections import defaultdict
from collections.abc import Container

import numpy as np

from lpgtd import deadline
from lpgtd.task import Ints, Mode, Task, Ticks, unpack_access


def in_order_of_time(
    task: Task, actions: Ints | Ticks, starts: Ticks, unordered: Container[int]
) -> Ints:
    """The positions of the steps. No step depends on another by the variables in `unordered`.

    In this order each resource is lent from its first free moment on, whoever schedules it.
    """
    latest: dict[int, list[int]] = defaultdict(lambda: [0] * len(Mode))
    keys = []
    for action, key in zip(actions.tolist(), starts.tolist(), strict=True):
        deadline.check()
        uses = map(unpack_access, task.timing.accesses[action].tolist())
        rows = [(latest[variable], mode) for variable, _, mode in uses if variable not in unordered]
        for row, mode in rows:
            key = max(key, *row[:mode], *row[mode + 1 :])
        for row, mode in rows:
            row[mode] = max(row[mode], key)
        keys.append(key)
    return np.argsort(keys, kind="stable").astype(np.int32)
