"""Tells when a worker's plan has stopped improving."""

import math
from collections.abc import Mapping
from typing import Protocol

from lpgtd.search.counts import Counts
from lpgtd.solution import Solution

IDLE_SHARE = 0.5  # of the work up to its last gain: a plan that improved for long gets longer
# Tries without a gain. Slow moves need far longer than the patience to exhaust a large plan.
IDLE_TRIES = 200
IDLE_TRIES_PER_ACTION = 20


class Meter(Protocol):
    @property
    def work(self) -> int: ...

    def counts(self) -> Mapping[str, Counts]: ...


class Lineage:
    """The plans that a worker has derived from one starting point. Times are counted work."""

    def __init__(self, search: Meter, patience: float) -> None:
        self.best: Solution | None = None
        self.handed_in = False  # the coordinator has been told that it is stale
        self._search = search
        self._patience = patience
        self._began = search.work
        self._cost = math.inf
        self.extend()

    def note(self, cost: float) -> None:
        if cost < self._cost:
            self._cost = cost
            self.extend()

    def extend(self) -> None:
        """Counts as a gain."""
        self._gained, self._counts = self._search.work, self._search.counts()

    def is_stale(self) -> bool:
        idle = self._search.work - self._gained
        if idle <= max(self._patience, IDLE_SHARE * (self._gained - self._began)):
            return False
        if self.best is None:
            return True
        return self._idle_tries() > IDLE_TRIES + IDLE_TRIES_PER_ACTION * len(self.best.actions)

    def _idle_tries(self) -> float:
        """The tries since the last gain, had all the work gone to the move that got the most."""
        since = [
            (now.work - then.work, now.tries - then.tries)
            for name, now in self._search.counts().items()
            for then in [self._counts.get(name, Counts())]
        ]
        most, tries = max(since, default=(0, 0))
        return tries * sum(work for work, _ in since) / max(1, most)
