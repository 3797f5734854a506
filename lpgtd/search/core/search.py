"""The interface of every search. `control/searches.py` lists the searches.

Work is counted in rough nanoseconds and never read from the clock, so a seed fixes the plans.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from lpgtd.search.core.best import Best
from lpgtd.search.core.counts import Counts
from lpgtd.search.core.effort import Bid
from lpgtd.search.core.view import TaskView
from lpgtd.settings import Settings
from lpgtd.solution import Solution
from lpgtd.task import Ints, Ticks

GENERAL = "general"  # in Bids, the group of the searches that suit every Task
HARD = 200_000_000  # work without a first plan, after which a Task counts as hard
LOADING_WORK = 30_000_000  # importing a search for one structure takes as long, so it waits


class Context(NamedTuple):
    """What every search is built from."""

    view: TaskView
    settings: Settings
    seed: int
    best: Best


class Proposal(NamedTuple):
    """A sequence of actions for the action graph to judge.

    The graph schedules each action as early as it can. If that is late, or dearer than `cost`,
    the graph takes `starts` as release times. Without a `cost` it always tries both.
    """

    actions: Ints
    starts: Ticks | None = None  # per action; for an END, the time of that end
    cost: float = -math.inf

    @classmethod
    def of(cls, plan: Solution) -> Proposal:
        return cls(plan.actions, plan.starts, plan.cost)


class Search(ABC):
    """One way to find plans. A subclass defines `name`, `work`, `bid`, `run` and `counts`."""

    name: str
    polishing = 0.05  # the share of its work that may go into its proposals' needless actions
    refines_first_plan = False  # the search gets a short turn before the first plan is reported
    repairs = False  # the search can begin with the sequence that `repair` gives it
    # The search enumerates sequences from the initial state, so it can make no use of a parent.
    is_systematic = False

    @property
    @abstractmethod
    def work(self) -> int:
        """All that the search has done, its set-up included."""

    @abstractmethod
    def bid(self, now: int) -> Bid | None:
        """The terms for the next turn, or None to pass. `now` is the work of the whole worker.

        Every search is asked before every turn, whether or not there is a plan.
        """

    @abstractmethod
    def run(self, work: int) -> Proposal | Solution | None:
        """Searches for about this much work, or until it has something that beats `Best.bound`.

        A Solution is taken as it is: only a search with an exact scheduler returns one.
        """

    @abstractmethod
    def counts(self) -> dict[str, Counts]:
        """By the name of a move or strategy."""

    @property
    def steps(self) -> int:
        return 0

    @property
    def restarts(self) -> int:
        return 0

    @property
    def exhausted(self) -> bool:
        """Whether the search has shown that no sequence is a plan below the best cost."""
        return False

    @property
    def out_of_memory(self) -> bool:
        return False

    def is_midway(self, now: int) -> bool:
        """Whether stopping the worker now, or starting it over, would waste work under way."""
        return False

    def start_from(self, plan: Solution) -> None:
        """Hears of another search's best plan. A plan that misses windows has an infinite cost."""
        return

    def repair(self, actions: Ints) -> None:
        """Hears of a sequence to begin with, whatever its flaws."""
        return

    def forget(self) -> None:
        """The worker has dropped its plan. The search goes on from the next, however poor."""
        return

    def reject(self) -> None:
        """Follows `forget` when a plan has failed validation, so that its cost was no bound."""
        return

    def descend_from(self, parents: Sequence[Solution]) -> None:
        """Follows `forget` with plans of a team, for a population within the search."""
        return

    def recombine(self, first: Solution, second: Solution) -> Ints | None:
        """Follows `descend_from`: a child, made quickly, or None for the general crossovers."""
        return None


class NearMisses(Protocol):
    """A search's most promising sequence that has not beaten the bound, for another search."""

    @property
    def size(self) -> int:
        """The number of its actions, or -1 if there is none."""

    def take(self) -> Ints: ...


class ExactScheduler(Protocol):
    """Has the last word on a sequence, where the action graph's numbers are optimistic."""

    @property
    def work(self) -> int: ...

    def solution(self, actions: Ints) -> Solution | None: ...
