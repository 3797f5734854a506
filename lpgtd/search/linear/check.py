"""What forward search asks of the linear scheduler, from inside the kernel."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from lpgtd.search.core.view import TaskView
from lpgtd.search.linear.scheduler import LinearScheduler
from lpgtd.task import Bytes, Exact, Floats, Ints, Kind, Task

MOST_BYTES, ENTRY_BYTES = 16_000_000, 200  # of the prefixes that are kept; and for each
MOST_PLANS = 2000  # whose costs are kept
LOOK_UP_WORK = 5000


class LinearCheck:
    """The kernel cannot pass an exception on, so one is kept until `raise_pending`."""

    def __init__(self, task: TaskView) -> None:
        assert task.source.exact is not None
        self.scheduler = LinearScheduler(task)
        self.concerned = _concerned(task.source.exact)
        self._look_ups = self._charged = 0
        self._narrowed: dict[bytes, Floats | None] = {}
        self._cost = lru_cache(MOST_PLANS)(self._solve)
        self._pending: BaseException | None = None

    def admits(self, actions: Ints, values: Any) -> bool:
        """Whether the prefix has a schedule. It narrows the ranges in `values`."""
        try:
            return not self._pending and self._narrow(actions, np.asarray(values))
        except BaseException as error:
            self._pending = error
            return False

    def cost(self, actions: Ints) -> float:
        """The least cost of the plan: infinite if it has no schedule, NaN if it is undefined."""
        try:
            return math.inf if self._pending else self._cost(actions.tobytes())
        except BaseException as error:
            self._pending = error
            return math.inf

    def _narrow(self, actions: Ints, values: Floats) -> bool:
        """Each pass of the search meets the same prefixes again, so their results are kept."""
        key = actions.tobytes()
        if key not in self._narrowed:
            if len(self._narrowed) * (len(key) + values.nbytes + ENTRY_BYTES) > MOST_BYTES:
                self._narrowed.clear()
            self._narrowed[key] = values.copy() if self.scheduler.narrow(actions, values) else None
        self._look_ups += 1
        if (narrowed := self._narrowed[key]) is not None:
            values[:] = narrowed
        return narrowed is not None

    def _solve(self, actions: bytes) -> float:
        solution = self.scheduler.solution(np.frombuffer(actions, np.int32).copy())
        return solution.cost if solution else math.inf

    def take_work(self) -> int:
        """Roughly the nanoseconds that it has used since it was last asked."""
        before, self._charged = self._charged, self.scheduler.work + LOOK_UP_WORK * self._look_ups
        return self._charged - before

    def raise_pending(self) -> None:
        error, self._pending = self._pending, None
        if error is not None:
            raise error


def _concerned(exact: Exact) -> Bytes:
    """Per action: whether it reads or changes what depends on chosen durations."""
    task: Task = exact.task
    found = np.zeros(task.actions, np.uint8)
    for start, hits in (
        (task.pre.start, exact.dependent[task.pre.items]),
        (task.timing.invariant.start, exact.dependent[task.timing.invariant.items]),
        (task.updates, exact.highest[task.numbers.target] >= 0),
    ):
        found[task.owner[np.arange(len(start) - 1).repeat(np.diff(start))[hits > 0]]] = 1
    starts = np.flatnonzero((task.kind == Kind.START) & (found > 0))
    found[task.timing.partner[starts]] = 1
    return found
