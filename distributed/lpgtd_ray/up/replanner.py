"""The library's Replanner: a problem that is changed between calls, and the plan that it has."""

from abc import abstractmethod
from typing import IO, Any
from warnings import warn

from unified_planning.engines import PlanGenerationResult
from unified_planning.engines.mixins import ReplannerMixin
from unified_planning.exceptions import UPUsageError
from unified_planning.model import Action, Problem
from unified_planning.plans import Plan


class Replanner(ReplannerMixin):  # type: ignore[misc]
    """`plan` is the last one that `resolve` found. Its steps before `now` stay as they are."""

    def __init__(self, problem: Problem | None, error_on_failed_checks: bool) -> None:
        if problem is not None:
            ReplannerMixin.__init__(self, problem, error_on_failed_checks)
        self.plan: Plan | None = None
        self.now = 0.0

    @abstractmethod
    def _revise(
        self, problem: Problem, timeout: float | None, log: IO[str] | None
    ) -> PlanGenerationResult: ...

    def _resolve(
        self, timeout: float | None = None, output_stream: IO[str] | None = None
    ) -> PlanGenerationResult:
        result = self._revise(self._problem, timeout, output_stream)
        self.plan = self.plan if result.plan is None else result.plan
        return result

    def add_timed_effect(self, timing: Any, fluent: Any, value: Any) -> None:
        """For what changes while the plan runs: the initial values stay those of time 0."""
        self._problem.add_timed_effect(timing, fluent, value)

    def _update_initial_value(self, fluent: Any, value: Any) -> None:
        self._problem.set_initial_value(fluent, value)

    def _add_goal(self, goal: Any) -> None:
        self._problem.add_goal(goal)

    def _remove_goal(self, goal: Any) -> None:
        (unwanted,) = self._problem.environment.expression_manager.auto_promote(goal)
        goals = list(self._problem.goals)
        self._problem.clear_goals()
        for each in goals:
            if each != unwanted:
                self._problem.add_goal(each)
        self._require(unwanted in goals, f"the problem has no goal {unwanted}")

    def _add_action(self, action: Action) -> None:
        self._problem.add_action(action)

    def _remove_action(self, name: str) -> None:
        actions = list(self._problem.actions)
        self._problem.clear_actions()
        self._problem.add_actions(each for each in actions if each.name != name)
        self._require(any(each.name == name for each in actions), f"there is no action {name}")

    def _require(self, holds: bool, cause: str) -> None:
        if holds or self.skip_checks:
            return
        if self.error_on_failed_checks:
            raise UPUsageError(cause)
        warn(cause, stacklevel=4)
