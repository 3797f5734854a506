"""The loop of ground, search and retry. Every way of planning runs it, on one core or on many."""

from __future__ import annotations

import itertools
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator
from enum import Enum, auto
from functools import partial
from typing import Literal, Protocol

from lpgtd.errors import InputError
from lpgtd.partial import PartialTask
from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan
from lpgtd.search.control.searcher import Searcher
from lpgtd.solving.deadline import OutOfTime, before_deadline
from lpgtd.solving.diagnosis import Diagnosis, Trial
from lpgtd.solving.groundings import Groundings
from lpgtd.solving.growth import Growth
from lpgtd.solving.incumbent import Incumbent, Ruling, validator
from lpgtd.solving.outcome import Outcome, Status
from lpgtd.solving.repair import still_valid
from lpgtd.task import Task

SLICE_SECONDS = 0.05

Phase = Literal["parsing", "grounding", "connecting", "searching", "explaining"]


class Stop(Enum):
    """Why a search cannot go on."""

    OPTIMAL = auto()
    EXHAUSTED = auto()
    OUT_OF_MEMORY = auto()


def stop_of(searcher: Searcher) -> Stop | None:
    if searcher.optimal:
        return Stop.OPTIMAL
    if searcher.exhausted:
        return Stop.EXHAUSTED
    return Stop.OUT_OF_MEMORY if searcher.out_of_memory else None


def turn_seeds(seed: int) -> Iterator[int]:
    """One for each search on a Task, so far apart that no worker repeats an earlier turn."""
    return itertools.count(seed, 2**48)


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

    def work(self, seconds: float) -> None:
        """Searches for at most about that long."""

    def settle(self, now: bool) -> Ruling:
        """Validates the best new solution, if that is due or `now`, and acts on the result."""


class Loop(ABC):
    """One run. A subclass says who searches. Other threads may read `phase` and `outcome`."""

    def __init__(
        self, time_limit: float, epsilon: float, solutions: int | None, started: float | None = None
    ) -> None:
        self.started = time.monotonic() if started is None else started
        self.deadline = self.started + time_limit
        self.phase: Phase = "parsing"
        self.outcome = Outcome()
        self.draft: Plan | None = None  # the plan that the next search is to start from
        self.trial: Trial | None = None  # without it, a run that has no plan is not explained
        self._diagnosis: Diagnosis | None = None
        self._paused = 0.0  # the seconds that the diagnosis has taken
        self._time_limit = time_limit
        self._epsilon = epsilon
        self._solutions = solutions

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def end_soon(self) -> None:
        """Moves the deadline to now. Any thread may call it."""
        self.deadline = min(self.deadline, time.monotonic())

    def plans(self, problem: Problem, task: Task | None = None) -> Iterator[Plan]:
        """Validated plans, each better than the last. `task` is the problem, already grounded.

        A large problem begins with partial Tasks. When search on the whole one stalls, wider Tasks
        get their turns. If none has a plan, the outcome says why.
        """
        if self.draft and (old := still_valid(problem, self.draft, self._epsilon)):
            self.outcome.improve(old, self.seconds, worker=0)
            yield old
            if self._solutions == 1:
                return
        if self.trial is not None:
            self._diagnosis = Diagnosis(problem, self.trial, self.outcome, lambda: self.deadline)
        yield from self._plans(problem, task)
        if self._diagnosis is not None and self._diagnosis.has_more_to_say():
            self.phase = "explaining"
            self._diagnosis.conclude()

    def _plans(self, problem: Problem, task: Task | None) -> Iterator[Plan]:
        groundings = Groundings(problem, self._epsilon, self.outcome, self.draft)
        task = task or self._ground(partial(groundings.from_level, 0))
        while isinstance(task, PartialTask):
            task = yield from self._search_part(problem, task, groundings)
        while task is not None:
            task = yield from self._search_whole(problem, task, groundings)

    def _search_whole(
        self, problem: Problem, task: Task, groundings: Groundings
    ) -> Generator[Plan, None, Task | None]:
        """Returns the next Task, or None if the run is over."""
        outcome, incumbent = self.outcome, self._incumbent(problem, task)
        outcome.note_bound(task.objective.lower_bound, task.objective.maximize)
        search, began = self._start_search(task, incumbent), self._clock()
        give_up = began + groundings.patience(task, self._time_limit)
        plans = self._search(search, incumbent, lambda: give_up + self._paused, whole=task)
        for plan in plans:
            promising = groundings.note_plan()
            yield plan
            if promising:
                now = self._clock()
                give_up = now + max(groundings.patience(task, self._time_limit), now - began)
        if outcome.optimal and outcome.plan is not None:
            outcome.bound = outcome.plan.metric
        if search.stop is Stop.OUT_OF_MEMORY:
            outcome.fail(Status.OUT_OF_MEMORY, "forward search reached the memory limit")
        exhausted = search.stop is Stop.EXHAUSTED
        stalled = search.stop is None and give_up + self._paused <= time.monotonic() < self.deadline
        if not (exhausted or stalled) or outcome.status is Status.UNSOLVABLE:
            return None
        if len(outcome.improvements) == self._solutions:
            return None
        self.draft = outcome.plan or self.draft
        return self._ground(partial(groundings.after, task, incumbent.rejections, exhausted))

    def _search_part(
        self, problem: Problem, task: PartialTask, groundings: Groundings
    ) -> Generator[Plan, None, Task | None]:
        """Returns the next Task, or None if the run is over."""
        incumbent = self._incumbent(problem, task)
        search = self._start_search(task, incumbent)
        growth = Growth(task, self.outcome, self.started, self.deadline)
        yield from self._search(search, incumbent, growth.due)
        self.outcome.optimal = False
        if len(self.outcome.improvements) == self._solutions:
            return None
        if not search.stop and time.monotonic() < growth.due():
            return None
        try:
            larger = self._ground(partial(groundings.from_level, task.level + 1))
        except InputError as past_limit:
            if search.stop:
                reason = f"search found no plan in a part of the problem, and {past_limit.cause}"
                self.outcome.fail(Status.GAVE_UP, reason)
            yield from self._search(search, incumbent)
            return None
        self.draft = self.outcome.plan or self.draft
        return larger

    def _clock(self) -> float:
        """It stands still during a diagnosis, which would otherwise use up a Task's turn."""
        return time.monotonic() - self._paused

    def _incumbent(self, problem: Problem, task: Task) -> Incumbent:
        eager = self._solutions is not None
        incumbent = Incumbent(validator(problem, task), task.objective.maximize, eager)
        if self.outcome.plan is not None:
            incumbent.show_only_below(self.outcome.plan)
        return incumbent

    def _ground(self, grounding: Callable[[], Task | None]) -> Task | None:
        self.phase = "grounding"
        try:
            return before_deadline(grounding, lambda: self.deadline)
        except OutOfTime:
            if self.outcome.status is Status.OUT_OF_TIME:
                self.outcome.reason = "the time limit came while grounding"
            return None

    @abstractmethod
    def _start_search(self, task: Task, incumbent: Incumbent) -> TaskSearch: ...

    def _search(
        self,
        search: TaskSearch,
        incumbent: Incumbent,
        until: Callable[[], float] = lambda: math.inf,
        whole: Task | None = None,
    ) -> Iterator[Plan]:
        """It ends at `until()`, if not before. A plan that is validated then may put that off.

        `whole` is the Task, unless that is partial. Its search may pause for a diagnosis.
        """
        self.phase = "searching"
        outcome = self.outcome
        began = time.monotonic() - outcome.timings.search
        steps, restarts = outcome.steps, outcome.restarts
        while not search.stop and len(outcome.improvements) != self._solutions:
            left_in_run = incumbent.time_for_search(self.deadline)
            left = min(left_in_run, until() - time.monotonic())
            if left > 0:
                search.work(min(SLICE_SECONDS, left))
            ruling = search.settle(now=left <= 0)
            outcome.timings.search = time.monotonic() - began
            outcome.optimal = search.stop is Stop.OPTIMAL
            outcome.steps, outcome.restarts = steps + search.steps, restarts + search.restarts
            if ruling.accepted and ruling.plan:
                outcome.improve(ruling.plan, self.seconds, ruling.accepted.worker)
                yield ruling.plan
            elif self._diagnosis is not None and outcome.plan is None:
                self._diagnosis.note_progress(search.open_goals)
            over = left_in_run <= 0 or (left <= 0 and until() <= time.monotonic())
            if over or (whole is not None and self._is_disproved(whole)):
                return

    def _is_disproved(self, task: Task) -> bool:
        """Gives the diagnosis its turn, if that is due."""
        if self.outcome.plan is None and self._diagnosis and self._diagnosis.due(task):
            self.phase, began = "explaining", time.monotonic()
            self._diagnosis.step(task)
            self._paused += time.monotonic() - began
            self.phase = "searching"
        return self.outcome.status is Status.UNSOLVABLE
