"""What passes between the coordinator and a worker."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from lpgtd.search.control.recombination.milestones import Milestones
from lpgtd.search.control.recombination.pairing import Pairing
from lpgtd.search.core.counts import Counts
from lpgtd.settings import Settings
from lpgtd.solution import Solution
from lpgtd.solving.task_search import Stop
from lpgtd.task import Ints


@dataclass(frozen=True, eq=False)
class Offspring:
    """The best plan of a lineage that has ended. It is only ever a parent, so not validated."""

    plan: Solution
    milestones: Milestones


class Orders(NamedTuple):
    """Changes to a running search."""

    bound: float = math.inf  # the cost of a validated plan
    offer: Solution | None = None  # the plan to go on from: the best valid one, or its own
    parents: Pairing | None = None
    rejected: bool = False  # a plan that the worker has had failed validation
    load: int = 0  # the number of the Task that they are for, as the relay counts

    def then(self, later: Orders) -> Orders:
        """These orders merged with later ones, which win where they disagree."""
        start = later if later.offer or later.parents or later.rejected else self
        rejected = later.rejected or self.rejected
        return Orders(
            min(self.bound, later.bound), start.offer, start.parents, rejected, later.load
        )


class Assignment(NamedTuple):
    """All that a new worker needs besides the Task."""

    settings: Settings
    seed: int
    orders: Orders  # what it has missed
    memory_limit_mb: float | None = None  # for its whole process
    repair: Ints | None = None
    share: bool = False  # whether to report offspring
    patience: float = math.inf  # the least seconds without a gain before it gives up a plan
    focus: int | None = None  # the strategy that its forward search favours until there is a plan
    is_anchor: bool = False  # it keeps its own plan to the end, as a lone worker does


class Report(NamedTuple):
    """What a worker has done since its last report."""

    pid: int
    node: str
    steps: int = 0
    restarts: int = 0
    bounds_received: int = 0  # those that were lower than its own
    solution: Solution | None = None  # the best
    stop: Stop | None = None
    bound: float = math.inf
    offspring: Offspring | None = None
    stale: bool = False  # its plan has stopped improving, and it asks for parents
    counts: Mapping[str, Counts] | None = None  # by move, since its process began
    open_goals: float = math.inf  # the fewest after any of its partial plans
