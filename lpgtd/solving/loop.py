"""The loop of ground, search and retry. Every way of planning runs it, on one core or on many."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Literal

from lpgtd.deadline import Deadline, OutOfTime
from lpgtd.errors import InputError, UnsolvableError
from lpgtd.grounding.partial.ladder import FIRST_LEVEL
from lpgtd.partial import PartialTask
from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan
from lpgtd.replanning.old_plan import still_valid
from lpgtd.search.core.counts import total
from lpgtd.solution import Solution
from lpgtd.solving.clock import SECONDS_PER_STEP, WorkClock, grounding_seconds, validation_seconds
from lpgtd.solving.diagnosis import LIMIT_IF_NONE, Diagnosis, Trial
from lpgtd.solving.groundings import Groundings, NothingLeft
from lpgtd.solving.growth import Growth
from lpgtd.solving.incumbent import Incumbent, Ruling, validator
from lpgtd.solving.outcome import Outcome, Status, improves
from lpgtd.solving.task_search import Stop, TaskSearch
from lpgtd.solving.wishes import Wishes, changes_of, is_content, revision_of
from lpgtd.task import Task

if TYPE_CHECKING:
    from lpgtd.explain.failure import Explanation
    from lpgtd.replanning.revision import Revision

SLICE_SECONDS = 0.05  # of work
LAST_MARGIN = 0.15  # seconds, so that the last plan is written within the time limit
GRACE_SECONDS = 0.85  # past the time limit, for validating a plan that was found in time

ANCHORED_SHARES = (0.25, 0.6)  # of the time, for anchored steps: without a plan, and with one
BOUND_SHARE = 0.2  # of the time that is left
REVISION_EFFORT = 3  # validations, to make a whole plan of a plan for the rest

Phase = Literal["parsing", "grounding", "connecting", "searching", "explaining"]


class Loop(ABC):
    """One run, and the only writer of its `outcome`. A subclass says who searches.

    Every choice goes by `clock`, which counts work. Wall time only ends the run, by its Deadline.
    """

    def __init__(
        self,
        time_limit: float,
        epsilon: float,
        solutions: int | None,
        wishes: Wishes,
        started: float | None = None,
    ) -> None:
        self.started = time.monotonic() if started is None else started
        self.deadline = Deadline(time_limit, self.started)
        self._end_of_grace = Deadline(time_limit + GRACE_SECONDS, self.started)
        self.clock = WorkClock()
        self.improved_at = 0.0  # by `clock`
        self.phase: Phase = "parsing"
        self.outcome = Outcome()
        self.revision: Revision | None = None  # with one, the searches see only its problem
        self.draft = wishes.get("from_plan")  # the plan that the next search is to start from
        self.trial: Trial | None = None  # without it, a run that has no plan is not explained
        self.after_slice: Callable[[], None] = lambda: None  # it may call `end`
        self._diagnosis: Diagnosis | None = None
        self._last_validation = 0.0  # its seconds of wall time
        self._maximize = False
        self._time_limit = time_limit
        self._epsilon = epsilon
        self._solutions, self._wishes = solutions, wishes
        self._searched_best: Plan | None = None  # the outcome's plan, as the searches know it
        self._is_final = False
        self._unbounded: Problem | None = None  # until its routes have their bound

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def end(self, status: Status, reason: str, grace: float = GRACE_SECONDS) -> None:
        """Ends the run at its next check, or after `grace` seconds if it is validating a plan.

        The status holds unless there is a plan by then.
        """
        self.outcome.fail(status, reason)
        self.deadline.expire()
        self._end_of_grace.expire(grace)

    def read(self, load: Callable[[], Problem]) -> Problem | None:
        """Calls `load` as the first phase of the run. None if the time limit comes first."""
        began = self.seconds
        try:
            with self._in_phase("parsing"):
                return load()
        except OutOfTime:
            self._note_time_limit()
            return None
        finally:
            self.outcome.timings.parse += self.seconds - began

    def plans(self, problem: Problem, task: Task | None = None) -> Iterator[Plan]:
        """Validated plans, each better than the last. `task` is the problem, already grounded.

        A large problem begins with partial Tasks. When search on the whole one stalls, wider Tasks
        get their turns. If none has a plan, the outcome says why.
        """
        self._maximize, self._unbounded = problem.metric.maximize, problem
        try:
            with self._end_of_grace.enforced():
                revision = self.revision = revision_of(problem, self._wishes, self._epsilon)
            if self.trial is not None and self._proves:
                self._diagnosis = Diagnosis(problem, self.trial, self.outcome, self.deadline)
            if revision is not None:
                problem, task, self.draft = revision.problem, None, revision.draft
            yield from self._plans(problem, task)
        except OutOfTime:
            self._note_time_limit()
        except UnsolvableError as proof:
            rest = f"no plan was found for the rest; with times counted from now, {proof}"
            self.outcome.fail(
                *(Status.UNSOLVABLE, str(proof)) if self._proves else (Status.GAVE_UP, rest)
            )
        except NothingLeft as reason:
            self.outcome.fail(Status.GAVE_UP, str(reason))
        if self._diagnosis is not None and self._diagnosis.has_more_to_say():
            self._explain(self._diagnosis.conclude)

    @property
    def _proves(self) -> bool:
        """Whether the searched problem has a plan just if the given one has."""
        return self.revision is None or self.revision.keeps_proofs

    def _plans(self, problem: Problem, task: Task | None) -> Iterator[Plan]:
        if old := self._old_plan(problem):
            yield self._publish(old, worker=0)
        if self._has_enough:
            return
        groundings = Groundings(problem, self._epsilon, self.outcome, self.draft)
        task = task or self._ground(partial(groundings.from_level, FIRST_LEVEL))
        if self.revision and self.revision.price and problem.temporal:
            yield from self._search_anchored(problem, task)
            task = None if self._has_enough else task
        while isinstance(task, PartialTask):
            task = yield from self._search_part(problem, task, groundings)
        while task is not None:
            task = yield from self._search_whole(problem, task, groundings)

    def _old_plan(self, problem: Problem) -> Plan | None:
        """The plan that was given, if it is still valid."""
        if self.revision:
            return self.revision.old_plan()
        return self.draft and still_valid(problem, self.draft, self._epsilon)

    def _search_anchored(self, problem: Problem, task: Task) -> Iterator[Plan]:
        """No step starts before its old time, so the earliest schedule keeps most of them."""
        search, incumbent = self._set_up(problem, task, no_sooner=True)
        began, limit = self.clock.now(), min(self._time_limit, LIMIT_IF_NONE)
        until = began + ANCHORED_SHARES[0] * limit
        for plan in self._search(search, incumbent, lambda: until):  # noqa: B023
            until = began + ANCHORED_SHARES[1] * limit
            yield plan
        self.draft = self._searched_best or self.draft

    def _search_whole(
        self, problem: Problem, task: Task, groundings: Groundings
    ) -> Generator[Plan, None, Task | None]:
        """Returns the next Task, or None if the run is over."""
        outcome = self.outcome
        if self.revision is None:
            outcome.note_bound(task.objective.lower_bound, task.objective.maximize)
        search, incumbent = self._set_up(problem, task)
        began = self.clock.now()
        give_up = began + groundings.patience(task, self._time_limit)
        plans = self._search(search, incumbent, lambda: give_up, whole=task)
        for plan in plans:
            promising = groundings.note_plan()
            yield plan
            if promising:
                now = self.clock.now()
                give_up = now + max(groundings.patience(task, self._time_limit), now - began)
        if outcome.optimal and outcome.plan is not None:
            outcome.bound = outcome.plan.metric
        if search.stop is Stop.OUT_OF_MEMORY:
            outcome.fail(Status.OUT_OF_MEMORY, "forward search reached the memory limit")
        if search.stop not in (None, Stop.EXHAUSTED) or outcome.status is Status.UNSOLVABLE:
            return None
        if self._has_enough:
            return None
        self.draft = self._searched_best or self.draft
        exhausted = search.stop is Stop.EXHAUSTED
        return self._ground(partial(groundings.after, task, incumbent.rejections, exhausted))

    def _search_part(
        self, problem: Problem, task: PartialTask, groundings: Groundings
    ) -> Generator[Plan, None, Task | None]:
        """Returns the next Task, or None if the run is over."""
        search, incumbent = self._set_up(problem, task)
        self.clock.advance(grounding_seconds(task))
        growth = Growth(task, self.clock.now(), self._time_limit, self.outcome.plan)
        for plan in self._search(search, incumbent, growth.due):
            growth.note_plan(plan, self.clock.now())
            yield plan
        if self._has_enough:
            return None
        try:
            larger = self._ground(partial(groundings.from_level, task.level + 1))
        except InputError as past_limit:
            if search.stop:
                reason = f"search found no plan in a part of the problem, and {past_limit.cause}"
                self.outcome.fail(Status.GAVE_UP, reason)
            yield from self._search(search, incumbent)
            return None
        self.draft = self._searched_best or self.draft
        return larger

    def _ground(self, grounding: Callable[[], Task]) -> Task:
        began = self.seconds
        try:
            with self._in_phase("grounding"):
                return grounding()
        finally:
            self.outcome.timings.ground += self.seconds - began

    def _set_up(
        self, problem: Problem, task: Task, no_sooner: bool = False
    ) -> tuple[TaskSearch, Incumbent]:
        task = self.revision.priced(task, no_sooner) if self.revision else task
        validate = validator(problem, task)

        def check(solution: Solution) -> Plan:
            self.clock.advance(validation_seconds(problem, task, solution))
            began = self.seconds
            with self._end_of_grace.enforced():
                plan = validate(solution)
            self._last_validation = self.seconds - began
            return plan

        incumbent = Incumbent(check, self.clock.now, eager=self._solutions is not None)
        incumbent.expects_faults = bool(task.names.twins)  # twins may get in each other's way
        with self._in_phase("searching"):
            return self._start_search(task, incumbent), incumbent

    @abstractmethod
    def _start_search(self, task: Task, incumbent: Incumbent) -> TaskSearch: ...

    def _search(
        self,
        search: TaskSearch,
        incumbent: Incumbent,
        until: Callable[[], float] = lambda: math.inf,
        whole: Task | None = None,
    ) -> Iterator[Plan]:
        """Ends at `until()` by `clock`, if not before. A plan validated then may put that off.

        `whole` is the Task, unless that is partial. At the time limit, the best solution that still
        waits is validated, and OutOfTime follows.
        """
        self.phase = "searching"
        outcome = self.outcome
        began = self.seconds - outcome.timings.search
        steps, restarts, counts = outcome.steps, outcome.restarts, outcome.counts
        while not (search.stop or self._has_enough or outcome.status is Status.UNSOLVABLE):
            left = until() - self.clock.now()
            in_time = left <= 0 or self._work(search, min(SLICE_SECONDS, left), incumbent.waiting)
            try:
                ruling = search.settle(now=left <= 0 or not in_time)
            finally:
                outcome.timings.search = self.seconds - began
                outcome.steps, outcome.restarts = steps + search.steps, restarts + search.restarts
                outcome.counts = total([counts, search.counts()])
            outcome.optimal = (
                search.stop is Stop.OPTIMAL and whole is not None and not self.revision
            )
            yield from self._take(ruling, search.open_goals)
            self._bound_routes()
            if not (in_time or search.stop):
                raise OutOfTime
            if left <= 0 and until() <= self.clock.now():
                return
            self.after_slice()
            if whole is not None:
                self._diagnose(whole)

    def _bound_routes(self) -> None:
        """Once, after the first plan, if the run goes on."""
        if self._unbounded and self.outcome.plan and not (self.revision or self._has_enough):
            from lpgtd.bounds.assignment import route_bound

            problem, self._unbounded = self._unbounded, None
            with suppress(OutOfTime), self.deadline.share(BOUND_SHARE).enforced():
                self.outcome.note_bound(route_bound(problem), problem.metric.maximize)

    def _work(self, search: TaskSearch, seconds: float, waiting: bool) -> bool:
        """Searches for a slice. False if the time is up, but for what a last validation needs."""
        reserve = self._last_validation + (LAST_MARGIN if waiting else -GRACE_SECONDS / 2)
        with suppress(OutOfTime), self._in_phase("searching"):
            with Deadline(self.deadline.left - reserve).enforced():
                self.clock.advance(search.work(seconds))
            return True
        return False

    def _take(self, ruling: Ruling, open_goals: float) -> Iterator[Plan]:
        plan, accepted = ruling.plan, ruling.accepted
        if accepted and plan:
            yield from self._improve(plan, accepted.worker)
        elif self._diagnosis and (progress := self._diagnosis.progress(open_goals)):
            self.outcome.reach(*progress)

    def _improve(self, found: Plan, worker: int) -> Iterator[Plan]:
        """Gives the plan as users see it, if that is the best so far."""
        best, revision = self.outcome.plan, self.revision
        if revision is None:
            plan = found if improves(found, best, self._maximize) else None
        else:
            self.clock.advance(REVISION_EFFORT * SECONDS_PER_STEP * revision.size)
            with self._end_of_grace.enforced():
                plan = revision.improvement(found, best)
        if plan is not None:
            self._searched_best = found
            yield self._publish(plan, worker)

    def _publish(self, plan: Plan, worker: int) -> Plan:
        self.improved_at = self.clock.now()
        self._is_final = bool(self.revision and self.revision.is_final(plan))
        self.outcome.improve(plan, self.seconds, worker)
        self.outcome.changes = changes_of(plan, self._wishes, self.revision)
        return plan

    @property
    def _has_enough(self) -> bool:
        is_counted = len(self.outcome.improvements) == self._solutions
        return is_counted or self._is_final or is_content(self._wishes, self.outcome, self.seconds)

    def _diagnose(self, task: Task) -> None:
        """Gives the diagnosis its turn, if that is due. `clock` stands still meanwhile."""
        if self._diagnosis and self._diagnosis.due(task, self.clock.now()):
            self._explain(partial(self._diagnosis.step, task, self.clock.now()))
            self.phase = "searching"

    def _explain(self, diagnose: Callable[[], Explanation | None]) -> None:
        with suppress(OutOfTime), self._in_phase("explaining"):
            if (found := diagnose()) is None:
                return
            if found.proof and self.outcome.status is not Status.UNSOLVABLE:
                self.outcome.fail(Status.UNSOLVABLE, found.proof)
            self.outcome.findings = tuple(found.findings)
            self.outcome.reach(found.goals_reached, found.goals)
            self.outcome.partial = None if self.revision else found.partial

    @contextmanager
    def _in_phase(self, phase: Phase) -> Iterator[None]:
        """Holds the work within to the time limit."""
        self.deadline.check()
        self.phase = phase
        with self.deadline.enforced():
            yield

    def _note_time_limit(self) -> None:
        if self.outcome.status is Status.OUT_OF_TIME and self.phase != "searching":
            self.outcome.fail(Status.OUT_OF_TIME, f"the time limit came while {self.phase}")
