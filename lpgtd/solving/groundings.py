"""The Tasks that a run tries, and what it may conclude when they hold no plan."""

from __future__ import annotations

import time

from lpgtd.errors import InputError, UnsolvableError
from lpgtd.grounding import ground
from lpgtd.pddl.model import Problem
from lpgtd.solving.outcome import Outcome, Status
from lpgtd.task import Task


class Groundings:
    """Grounds the problem as usual and, if that Task has no plan, with every action split.

    Where there is no Task to search, the methods give None and record the reason in the outcome.
    """

    def __init__(self, problem: Problem, epsilon: float, outcome: Outcome) -> None:
        self._problem = problem
        self._epsilon = epsilon
        self._outcome = outcome
        self._split_all = False

    def first(self) -> Task | None:
        return self._ground()

    def after(self, exhausted: Task, rejections: int) -> Task | None:
        """The Task to try after search ran out of sequences."""
        # A search that produced an invalid plan proves nothing.
        if exhausted.exhaustive and not rejections:
            self._outcome.fail(Status.UNSOLVABLE, "no reachable state satisfies the goal")
            return None
        reason = "search ran out of plans to try, which does not prove that there is none"
        if not self._split_all and exhausted.temporal:
            self._split_all = True
            try:
                return self._ground()
            except InputError as past_limit:
                reason += f"; with starts and ends apart, {past_limit}"
        self._outcome.fail(Status.GAVE_UP, reason)
        return None

    def _ground(self) -> Task | None:
        began = time.monotonic()
        try:
            return ground(self._problem, self._epsilon, self._split_all)
        except UnsolvableError as proof:
            self._outcome.fail(Status.UNSOLVABLE, str(proof))
            return None
        finally:
            self._outcome.timings.ground += time.monotonic() - began
