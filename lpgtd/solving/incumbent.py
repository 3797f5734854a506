"""Validates the search's solutions, and keeps the best valid one."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from lpgtd.partial import PartialTask
from lpgtd.pddl.model import Problem
from lpgtd.plans.checked import TOLERANCE, InvalidPlanError, checked
from lpgtd.plans.plan import Plan
from lpgtd.solution import Solution
from lpgtd.task import Task

log = logging.getLogger(__name__)

VALIDATION_SHARE = 0.05  # of the time of all workers together
MOST_SHARE = 0.5  # of the wall time
FREE_SECONDS = 0.02  # of validation on top of that share, so that short runs show every plan
RESERVES = 4  # candidates that are kept in case a better one is invalid
WARNINGS = 3

Check = Callable[[Solution], Plan]


class Candidate(NamedTuple):
    solution: Solution
    worker: int


@dataclass
class Ruling:
    """The result of one round of validation."""

    accepted: Candidate | None = None  # its cost is the new bound
    plan: Plan | None = None  # that candidate's, as it is printed
    rejected: list[Candidate] = field(default_factory=list)


def validator(problem: Problem, task: Task) -> Check:
    """A check of the Task's solutions against the lifted problem. It raises InvalidPlanError."""
    tolerance = min(TOLERANCE, task.timing.time(task.timing.epsilon))

    def check(solution: Solution) -> Plan:
        plan = solution.plan(task)
        whole = task.whole_plan(plan) if isinstance(task, PartialTask) else plan
        return checked(problem, whole, tolerance)

    return check


class Incumbent:
    """The best valid solution of one Task. The run's best plan is its Outcome's.

    Search can improve hundreds of times a second, and validating a large plan takes up to a second.
    So candidates wait, and only the best of them is validated when that is `due`. With `eager`,
    validation is always due. `clock` must advance during `check`.
    """

    def __init__(self, check: Check, clock: Callable[[], float], eager: bool = False) -> None:
        self.best: Candidate | None = None
        self.rejections = 0
        self.workers = 1
        self.expects_faults = False  # whether an invalid solution is no bug
        self._check = check
        self._eager = eager
        self._clock = clock
        self._waiting: list[Candidate] = []  # the cheapest first
        self._next = -math.inf  # when its share allows another

    @property
    def cost(self) -> float:
        return self.best.solution.cost if self.best else math.inf

    @property
    def waiting(self) -> bool:
        return bool(self._waiting)

    def submit(self, solution: Solution, worker: int = 0) -> None:
        if solution.cost < self.cost:
            self._waiting.append(Candidate(solution, worker))
            self._waiting.sort(key=lambda candidate: candidate.solution.cost)
            del self._waiting[RESERVES:]

    def due(self) -> bool:
        """Whether to `settle` now. The first plan never waits."""
        urgent = self._eager or self.best is None
        return self.waiting and (urgent or self._clock() >= self._next)

    def settle(self) -> Ruling:
        """Validates the waiting candidates, cheapest first, until one is valid."""
        ruling = Ruling()
        waiting, self._waiting = self._waiting, []
        for candidate in waiting:
            if (plan := self._validate(candidate)) is None:
                ruling.rejected.append(candidate)
                continue
            self.best = ruling.accepted = candidate
            ruling.plan = plan
            break
        return ruling

    def _validate(self, candidate: Candidate) -> Plan | None:
        began = self._clock()
        try:
            return self._check(candidate.solution)
        except InvalidPlanError as error:
            self.rejections += 1
            if self.rejections <= WARNINGS and not self.expects_faults:
                log.warning("%s (a bug in the planner; that plan is dropped)", error)
            return None
        finally:
            took = self._clock() - began
            share = min(MOST_SHARE, VALIDATION_SHARE * self.workers)
            self._next = max(self._next, began - FREE_SECONDS / share) + took / share
