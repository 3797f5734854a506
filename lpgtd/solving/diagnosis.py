"""When a run without a plan stops searching to find out why, and for how long."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

from lpgtd.errors import InputError
from lpgtd.pddl.model import Problem
from lpgtd.solving.deadline import OutOfTime, before_deadline
from lpgtd.solving.outcome import Outcome, Status
from lpgtd.task import Task

if TYPE_CHECKING:
    from lpgtd.deadline import Deadline
    from lpgtd.explain.failure import Explanation
    from lpgtd.explain.trials.planner import Answer

# A small Task without a plan gets an attempt at a proof early on.
TINY_ACTIONS = 1_000
PROOF_AFTER_SECONDS = 0.2
PROOF_SECONDS, PROOF_SHARE = 0.6, 0.12  # of the time limit, if that is less
PROOF_ACTIONS, LEAST_PROOF = 60, 0.2  # with more, a proof is less likely and gets less of that time

# Causes are sought for a share of the time limit, at its end. A small Task gets more, and gets it
# sooner, since that often ends in a proof.
SMALL_ACTIONS = 5_000
SMALL_SECONDS, SMALL_SHARE = 2.0, 0.4  # if that is less
SMALL_WAIT = 1.5  # times as long as the pause
SHARE, MOST_SECONDS = 0.1, 10.0
LEAST_GROUNDINGS = 8  # that must fit into that time, or it is better spent on search
LIMIT_IF_NONE = 60.0
MARGIN = 0.15  # seconds before the deadline

Trial = Callable[[Problem, float], Outcome]  # plans for so many seconds, and explains nothing

log = logging.getLogger(__name__)

# The dozens of groundings of a diagnosis would drown the run's own in the log.
_explaining = ContextVar("explaining", default=False)
logging.getLogger("lpgtd.grounding.stages").addFilter(lambda _: not _explaining.get())


class Diagnosis:
    """Fills in the outcome's findings. It imports nothing for a run that soon has a plan."""

    def __init__(
        self, problem: Problem, trial: Trial, outcome: Outcome, deadline: Callable[[], float]
    ) -> None:
        self._problem, self._trial = problem, trial
        self._outcome, self._deadline = outcome, deadline
        self._began = time.monotonic()
        limit = deadline() - self._began
        self._limit = limit if math.isfinite(limit) else LIMIT_IF_NONE
        self._explanation: Explanation | None = None
        self._ground_seconds = 0.0
        self._tried_proof = False
        self._explained: Status | None = None  # the status that the findings were made under

    def note_progress(self, open_goals: float) -> None:
        """Keeps the outcome's count of goals up to date, once search has taken a while.

        Hard constraints count as goals too, but a Task does not list them one by one.
        """
        outcome, known = self._outcome, math.isfinite(open_goals) and not self._problem.constraints
        if known and outcome.timings.search >= PROOF_AFTER_SECONDS:
            from lpgtd.explain.model.goals import goal_parts

            goals = outcome.goals or len(goal_parts(self._problem))
            outcome.reach(goals - int(open_goals), goals)

    def due(self, task: Task) -> bool:
        """Whether a search without a plan should pause for `step`."""
        return self._wants_causes(task) or self._wants_proof(task)

    def step(self, task: Task) -> None:
        """It may prove the problem unsolvable, which the outcome then says."""
        if self._wants_causes(task):
            self._explain(self._reserve(task))
        else:
            self._tried_proof = True
            seconds = PROOF_SECONDS * max(min(PROOF_ACTIONS / max(task.actions, 1), 1), LEAST_PROOF)
            self._guarded(self._prove, min(seconds, PROOF_SHARE * self._limit))

    def has_more_to_say(self) -> bool:
        """Whether the run ended before its time without a plan, and is not yet explained."""
        status = self._outcome.status
        ended = status in (Status.UNSOLVABLE, Status.GAVE_UP)
        if not ended or self._explained is None:
            return ended
        newly_proved = status is Status.UNSOLVABLE and self._explained is not status
        return newly_proved and self._deadline() - time.monotonic() > SMALL_SECONDS

    def conclude(self) -> None:
        tiny = self._tried_proof and self._explanation is not None and self._explanation.proof
        seconds = (
            PROOF_SECONDS if tiny else SMALL_SECONDS
        ) + LEAST_GROUNDINGS * self._one_grounding()
        self._explain(min(seconds, MOST_SECONDS))

    def _explain(self, seconds: float) -> None:
        self._guarded(self._find_causes, seconds)
        self._explained = self._outcome.status

    def _wants_proof(self, task: Task) -> bool:
        waited = self._outcome.timings.search >= PROOF_AFTER_SECONDS
        return waited and not self._tried_proof and task.actions <= TINY_ACTIONS

    def _wants_causes(self, task: Task) -> bool:
        reserve = self._reserve(task)
        wait = self._limit - reserve
        if task.actions <= SMALL_ACTIONS:
            wait = min(wait, SMALL_WAIT * reserve)
        late = time.monotonic() >= self._began + wait
        return late and not self._explained and reserve >= LEAST_GROUNDINGS * self._one_grounding()

    def _reserve(self, task: Task) -> float:
        small = min(SMALL_SECONDS, SMALL_SHARE * self._limit) * (task.actions <= SMALL_ACTIONS)
        return max(small, min(SHARE * self._limit, MOST_SECONDS))

    def _one_grounding(self) -> float:
        """The seconds that the first took."""
        self._ground_seconds = self._ground_seconds or self._outcome.timings.ground
        return self._ground_seconds

    def _budget(self, seconds: float) -> Deadline:
        from lpgtd.deadline import Deadline

        return Deadline(min(seconds, self._deadline() - MARGIN - time.monotonic()))

    def _guarded(self, work: Callable[[Explanation, Deadline], None], seconds: float) -> None:
        """Works within the run's deadline, and records what was found by then."""
        from lpgtd.explain.failure import Explanation

        def explain() -> None:
            _explaining.set(True)  # in this thread and those that it starts
            budget = self._budget(seconds)
            if self._explanation is None or self._explanation.coarse:
                self._explanation = Explanation(self._problem, budget.share(0.5))
            work(self._explanation, budget)

        try:
            before_deadline(explain, self._deadline)
        except (OutOfTime, InputError):  # a problem too large to ground has its own message
            pass
        except Exception as error:  # the search's own result still stands
            log.warning("no explanation: %r (a bug in the planner)", error)
        outcome, found = self._outcome, self._explanation
        if found is not None:
            if found.proof and outcome.status is not Status.UNSOLVABLE:
                outcome.fail(Status.UNSOLVABLE, found.proof)
            outcome.findings = tuple(found.findings)
            outcome.reach(found.goals_reached, found.goals)

    def _prove(self, explanation: Explanation, budget: Deadline) -> None:
        if self._problem.temporal:  # forward search is exhaustive on the others, and faster
            explanation.search_all(budget)

    def _find_causes(self, explanation: Explanation, budget: Deadline) -> None:
        proved = self._outcome.status is Status.UNSOLVABLE
        explanation.find_causes(self._solve, self._one_grounding(), budget, proved)

    def _solve(self, problem: Problem, seconds: float) -> Answer:
        from lpgtd.explain.trials.planner import Answer

        with suppress(InputError):  # an easier problem may be too large
            outcome = self._trial(problem, seconds)
            return Answer(outcome.plan, outcome.status is Status.UNSOLVABLE)
        return Answer()
