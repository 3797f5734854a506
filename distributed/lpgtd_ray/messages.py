"""What passes between the coordinator and a worker."""

from __future__ import annotations

import math
from enum import Enum, auto
from typing import NamedTuple

from lpgtd.settings import Settings
from lpgtd.solution import Solution
from lpgtd.task import Ints


class Stop(Enum):
    """Why a worker cannot go on."""

    OPTIMAL = auto()
    EXHAUSTED = auto()
    OUT_OF_MEMORY = auto()


class Orders(NamedTuple):
    """Changes to a running search."""

    bound: float = math.inf  # the cost of a validated plan
    offer: Solution | None = None  # the plan to perturb from now on
    settings: Settings | None = None
    rejected: tuple[Solution, ...] = ()  # the worker's own plans that failed validation

    def then(self, later: Orders) -> Orders:
        """Both orders as one."""
        return Orders(
            min(self.bound, later.bound),
            later.offer or self.offer,
            later.settings or self.settings,
            self.rejected + later.rejected,
        )


class Assignment(NamedTuple):
    """All that a new worker needs besides the Task."""

    settings: Settings
    seed: int
    orders: Orders  # what it has missed
    memory_limit_mb: float | None = None  # for its whole process
    repair: Ints | None = None


class Report(NamedTuple):
    """What a worker has done since its last report."""

    pid: int
    node: str
    steps: int = 0
    restarts: int = 0
    bounds_received: int = 0  # those that were lower than its own
    solution: Solution | None = None  # the newest, which is the best
    stop: Stop | None = None
    bound: float = math.inf
