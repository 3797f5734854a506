"""When a run without a plan stops searching to find out why, and for how long."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

from lpgtd.deadline import Deadline, OutOfTime
from lpgtd.errors import InputError
from lpgtd.pddl.model import Problem
from lpgtd.solving.outcome import Outcome, Status
from lpgtd.task import Task

if TYPE_CHECKING:
    from lpgtd.explain.failure import Explanation
    from lpgtd.explain.trials.planner import Answer

# A small Task without a plan gets an attempt at a proof early on.
TINY_ACTIONS = 1_000
PROOF_AFTER_SECONDS = 0.2  # of work
PROOF_SECONDS, PROOF_SHARE = 0.6, 0.12  # of the time limit, if that is less
PROOF_ACTIONS, LEAST_PROOF = 60, 0.2  # with more, a proof is less likely and gets less of that time

# Causes are sought for a share of the time limit, at its end. A small Task gets more, and gets it
# sooner, since that often ends in a proof.
SMALL_ACTIONS = 5_000
SMALL_SECONDS, SMALL_SHARE = 2.0, 0.4  # if that is less
SMALL_WAIT = 1.5  # times as long as the pause, in work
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
    """Pauses a search without changing its course. It imports nothing for a run with a quick plan.

    The methods take `work`, the seconds on the run's WorkClock.
    """

    def __init__(self, problem: Problem, trial: Trial, outcome: Outcome, end: Deadline) -> None:
        self._problem, self._trial = problem, trial
        self._outcome, self._end = outcome, end
        self._limit = end.left if math.isfinite(end.left) else LIMIT_IF_NONE
        self._explanation: Explanation | None = None
        self._ground_seconds = 0.0
        self._tried_proof = False
        self._explained = False
        self._explained_proof = False  # the findings were made with a proof in hand

    def progress(self, open_goals: float) -> tuple[int, int] | None:
        """The goals reached and all goals, once search has taken a while without a plan.

        Hard constraints count as goals too, but a Task does not list them one by one.
        """
        outcome, known = self._outcome, math.isfinite(open_goals) and not self._problem.constraints
        if outcome.plan or not known or outcome.timings.search < PROOF_AFTER_SECONDS:
            return None
        from lpgtd.explain.model.goals import goal_parts

        goals = outcome.goals or len(goal_parts(self._problem))
        return goals - int(open_goals), goals

    def due(self, task: Task, work: float) -> bool:
        """Whether the search should pause for `step`."""
        if self._outcome.plan is not None:
            return False
        return self._wants_causes(task, work) or self._wants_proof(task, work)

    def step(self, task: Task, work: float) -> Explanation | None:
        """The result may prove the problem unsolvable."""
        if self._wants_causes(task, work):
            return self._explain(self._reserve(task))
        self._tried_proof = True
        seconds = PROOF_SECONDS * max(min(PROOF_ACTIONS / max(task.actions, 1), 1), LEAST_PROOF)
        return self._guarded(self._prove, min(seconds, PROOF_SHARE * self._limit))

    def has_more_to_say(self) -> bool:
        """Whether the run ended before its time without a plan, and is not yet explained."""
        status = self._outcome.status
        ended = status in (Status.UNSOLVABLE, Status.GAVE_UP)
        if not ended or not self._explained:
            return ended
        newly_proved = status is Status.UNSOLVABLE and not self._explained_proof
        return newly_proved and self._end.left > SMALL_SECONDS

    def conclude(self) -> Explanation | None:
        tiny = self._tried_proof and self._explanation is not None and self._explanation.proof
        seconds = PROOF_SECONDS if tiny else SMALL_SECONDS
        return self._explain(min(seconds + LEAST_GROUNDINGS * self._one_grounding(), MOST_SECONDS))

    def _explain(self, seconds: float) -> Explanation | None:
        found = self._guarded(self._find_causes, seconds)
        self._explained, self._explained_proof = True, bool(found and found.proof)
        return found

    def _wants_proof(self, task: Task, work: float) -> bool:
        waited = work >= PROOF_AFTER_SECONDS
        return waited and not self._tried_proof and task.actions <= TINY_ACTIONS

    def _wants_causes(self, task: Task, work: float) -> bool:
        """The last seconds before the time limit are for causes, however little work is done."""
        reserve = self._reserve(task)
        wait = SMALL_WAIT * reserve if task.actions <= SMALL_ACTIONS else math.inf
        late = work >= wait or self._end.left <= reserve
        if math.isinf(self._end.left):
            late |= work >= self._limit - reserve
        return late and not self._explained and reserve >= LEAST_GROUNDINGS * self._one_grounding()

    def _reserve(self, task: Task) -> float:
        small = min(SMALL_SECONDS, SMALL_SHARE * self._limit) * (task.actions <= SMALL_ACTIONS)
        return max(small, min(SHARE * self._limit, MOST_SECONDS))

    def _one_grounding(self) -> float:
        """The seconds that the first took."""
        self._ground_seconds = self._ground_seconds or self._outcome.timings.ground
        return self._ground_seconds

    def _guarded(
        self, work: Callable[[Explanation, Deadline], None], seconds: float
    ) -> Explanation | None:
        """What was found in about that time, or by the run's deadline."""
        from lpgtd.explain.failure import Explanation

        budget = Deadline(min(seconds, self._end.left - MARGIN))
        token = _explaining.set(True)
        try:
            if self._explanation is None or self._explanation.coarse:
                self._explanation = Explanation(self._problem, budget.share(0.5))
            work(self._explanation, budget)
        except (OutOfTime, InputError):  # a problem too large to ground has its own message
            pass
        except Exception as error:  # the search's own result still stands
            log.warning("no explanation: %r (a bug in the planner)", error)
        finally:
            _explaining.reset(token)
        return self._explanation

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
