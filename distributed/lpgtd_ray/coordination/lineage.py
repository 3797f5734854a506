"""Tells when a worker's plan has stopped improving."""

import math
from collections.abc import Mapping
from typing import Protocol

from lpgtd.search.core.counts import Counts
from lpgtd.solution import Solution

IDLE_SHARE = 0.5  # of the work up to its last gain: a plan that improved for long gets longer
LEAST_GAIN = 1e-4  # of the cost: saving a separation here and there is no progress
SURE_GAIN = 0.5  # this always is: a constant, such as a date, can make any cost large
# Tries without a gain. Slow moves need far longer than the patience to exhaust a large plan.
IDLE_TRIES = 200
IDLE_TRIES_PER_ACTION = 20
BEHIND_SHARE = 0.5  # of those, for a plan that another has beaten: Walkplan does not reheat it


def beats(cost: float, other: float) -> bool:
    return cost + min(LEAST_GAIN * abs(cost), SURE_GAIN) < other


class Meter(Protocol):
    @property
    def work(self) -> int: ...

    @property
    def own_plan(self) -> Solution | None: ...

    def counts(self) -> Mapping[str, Counts]: ...


class Lineage:
    """The plans that a worker has derived from one starting point. Times are counted work."""

    def __init__(self, search: Meter, patience: float) -> None:
        self.handed_in = False  # the coordinator has been told that it is stale
        self._search = search
        self._patience = patience
        self._began = search.work
        self._cost_at_gain = math.inf  # smaller gains since then do not count
        self._set_bound = False
        self.extend()

    def note(self, cost: float, bound: float) -> None:
        """`bound` is the cost of the team's best plan before this one."""
        if beats(cost, self._cost_at_gain):
            self._cost_at_gain = cost
            self._set_bound = beats(cost, bound)
            self.extend()

    def leads(self, bound: float) -> bool:
        """Whether its plan has set the bound, and has not been overtaken."""
        return self._set_bound and not beats(bound, self._cost_at_gain)

    def extend(self) -> None:
        """Counts as a gain."""
        self._gained, self._counts = self._search.work, self._search.counts()

    def is_stale(self, bound: float) -> bool:
        """`bound` is the cost of the team's best plan."""
        idle = self._search.work - self._gained
        if idle <= max(self._patience, IDLE_SHARE * (self._gained - self._began)):
            return False
        if (plan := self._search.own_plan) is None:
            return True
        behind = beats(bound, self._cost_at_gain)
        tries = IDLE_TRIES + IDLE_TRIES_PER_ACTION * len(plan.actions)
        return self._idle_tries() > tries * (BEHIND_SHARE if behind else 1)

    def _idle_tries(self) -> float:
        """The tries since the last gain, had all the work gone to the move that got the most."""
        since = [
            (now.work - then.work, now.tries - then.tries)
            for name, now in self._search.counts().items()
            for then in [self._counts.get(name, Counts())]
        ]
        most, tries = max(since, default=(0, 0))
        return tries * sum(work for work, _ in since) / max(1, most)
