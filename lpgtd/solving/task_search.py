"""The search on one Task, as the loop sees it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple, Protocol

from lpgtd import deadline
from lpgtd.search.control.searcher import Searcher
from lpgtd.search.core.counts import Counts
from lpgtd.solution import Solution
from lpgtd.solving.clock import WORK_PER_SECOND
from lpgtd.solving.incumbent import Ruling

LEAST_TURN_SECONDS = 1e-4  # for a turn that counts less work


class Stop(Enum):
    """Why a search cannot go on."""

    OPTIMAL = auto()
    EXHAUSTED = auto()
    OUT_OF_MEMORY = auto()


class TaskSearch(Protocol):
    """The search on one Task, by one Searcher or by a team. It feeds the loop's Incumbent."""

    @property
    def stop(self) -> Stop | None:
        """Why the search is over, or None while it can go on or a plan awaits validation."""

    @property
    def steps(self) -> int: ...

    @property
    def restarts(self) -> int: ...

    @property
    def open_goals(self) -> float:
        """The fewest that any partial plan left open; infinite if that is not known."""

    def counts(self) -> dict[str, Counts]: ...

    def work(self, seconds: float) -> float:
        """Searches for at most about so many seconds of work, and returns how many it did."""

    def settle(self, now: bool) -> Ruling:
        """Validates the best new solution, if that is due or `now`, and acts on the result."""


class Slice(NamedTuple):
    solution: Solution | None
    seconds: float  # of counted work


def run_slice(searcher: Searcher, seconds: float) -> Slice:
    """Takes turns, at least one, until they amount to that work or one gives a better solution."""
    done = 0.0
    while True:
        deadline.check()
        before = searcher.work
        solution = searcher.run(0)
        done += max((searcher.work - before) / WORK_PER_SECOND, LEAST_TURN_SECONDS)
        if solution or done >= seconds or searcher.stopped:
            return Slice(solution, done)


def stop_of(searcher: Searcher) -> Stop | None:
    if searcher.optimal:
        return Stop.OPTIMAL
    if searcher.exhausted:
        return Stop.EXHAUSTED
    return Stop.OUT_OF_MEMORY if searcher.out_of_memory else None


def turn_seeds(seed: int) -> Iterator[int]:
    """One for each search on a Task, so far apart that no worker repeats an earlier turn."""
    return itertools.count(seed, 2**48)
