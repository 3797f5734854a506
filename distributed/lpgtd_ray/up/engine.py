"""The engine: one-shot planning, anytime planning, plan repair, replanning and validation."""

import time
import warnings
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import fields, replace
from typing import IO, Any

from unified_planning.engines import (
    AnytimeGuarantee,
    Engine,
    LogLevel,
    LogMessage,
    OptimalityGuarantee,
    PlanGenerationResult,
    PlanGenerationResultStatus,
    ValidationResult,
)
from unified_planning.engines.mixins import (
    AnytimePlannerMixin,
    OneshotPlannerMixin,
    PlanRepairerMixin,
    PlanValidatorMixin,
)
from unified_planning.exceptions import UPException
from unified_planning.model import Problem, ProblemKind
from unified_planning.plans import Plan, PlanKind

from lpgtd.errors import InputError, UnsupportedError
from lpgtd.plans.format import format_plan
from lpgtd.settings import Settings
from lpgtd.solving.outcome import Outcome, Status
from lpgtd.up import kinds, plans
from lpgtd.up.fronts import Front, front_of
from lpgtd.up.translation import Translation
from lpgtd.up.validation import validation
from lpgtd_ray.options import Options
from lpgtd_ray.portfolio import Portfolio
from lpgtd_ray.run.driver import Driver
from lpgtd_ray.up.replanner import Replanner

_NAME = "lpgtd-ray"
_PATIENCE = 1.0  # seconds, with `first`: the first repair seldom has the fewest changes
_FAILURES = {
    Status.OUT_OF_TIME: PlanGenerationResultStatus.TIMEOUT,
    Status.OUT_OF_MEMORY: PlanGenerationResultStatus.MEMOUT,
}


# The library has no types.
# mypy: disable-error-code=misc
class LpgtdEngine(
    Engine,
    OneshotPlannerMixin,
    AnytimePlannerMixin,
    PlanRepairerMixin,
    PlanValidatorMixin,
    Replanner,
):
    """Its parameters are `first`, and the fields of `lpgtd.Settings` and `lpgtd_ray.Options`."""

    def __init__(
        self,
        first: bool = True,
        search: Any = None,
        problem: Problem | None = None,
        error_on_failed_checks: bool = True,
        **options: Any,
    ) -> None:
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)
        Replanner.__init__(self, problem, error_on_failed_checks)
        self._first = first
        fixed = {
            each.name: options.pop(each.name) for each in fields(Settings) if each.name in options
        }
        portfolio = options.pop("portfolio", Portfolio(search=search))
        portfolio = replace(portfolio, fixed={**portfolio.fixed, **fixed})
        portfolio.check()
        self._options = Options(**{"workers": 1, "portfolio": portfolio, **options})

    @property
    def name(self) -> str:
        return _NAME

    @staticmethod
    def supported_kind() -> ProblemKind:
        return kinds.supported_kind()

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        return kinds.supports(problem_kind)

    @staticmethod
    def supports_plan(plan_kind: PlanKind) -> bool:
        return plan_kind in (PlanKind.SEQUENTIAL_PLAN, PlanKind.TIME_TRIGGERED_PLAN)

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        return bool(optimality_guarantee == OptimalityGuarantee.SATISFICING)

    @staticmethod
    def ensures(anytime_guarantee: AnytimeGuarantee) -> bool:
        return bool(anytime_guarantee == AnytimeGuarantee.INCREASING_QUALITY)

    def _solve(self, *arguments: Any, **keywords: Any) -> PlanGenerationResult:
        return self._solve_with_params(*arguments, **keywords)

    def _get_solutions(self, *arguments: Any, **keywords: Any) -> Iterator[PlanGenerationResult]:
        return self._get_solutions_with_params(*arguments, **keywords)

    def _repair(self, problem: Problem, plan: Plan) -> PlanGenerationResult:
        return self._solve_with_params(problem, warm_start_plan=plan)

    def _validate(self, problem: Problem, plan: Plan) -> ValidationResult:
        return validation(problem, plan, _NAME)

    def _revise(
        self, problem: Problem, timeout: float | None, log: IO[str] | None
    ) -> PlanGenerationResult:
        if self.plan is None:
            return self._solve_with_params(problem, None, timeout, log)
        patience = self._options.patience or (_PATIENCE if self._first else None)
        return list(
            _results(
                problem,
                self._options,
                timeout,
                log,
                self.plan,
                now=float(self.now),
                patience=patience,
            )
        )[-1]

    def _solve_with_params(
        self, problem: Problem, heuristic: object = None, *arguments: Any, **keywords: Any
    ) -> PlanGenerationResult:
        if heuristic is not None:
            warnings.warn(f"{_NAME} ignores the heuristic", stacklevel=3)
        with closing(self._get_solutions_with_params(problem, *arguments, **keywords)) as results:
            for result in results:
                if self._first and result.plan is not None:
                    return replace(result, status=PlanGenerationResultStatus.SOLVED_SATISFICING)
        return result

    def _get_solutions_with_params(
        self,
        problem: Problem,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
        warm_start_plan: Plan | None = None,
    ) -> Generator[PlanGenerationResult, None, None]:
        return _results(problem, self._options, timeout, output_stream, warm_start_plan)


def _results(
    problem: Problem,
    options: Options,
    timeout: float | None,
    log: IO[str] | None,
    old: Plan | None,
    **wishes: Any,
) -> Generator[PlanGenerationResult, None, None]:
    limit = options.time_limit if timeout is None else max(timeout, 1e-9)
    try:
        front = front_of(problem, options.epsilon)
        options = replace(options, time_limit=limit, epsilon=front.epsilon)
        yield from _Search(front, options, log).results(old, wishes)
    except (InputError, UPException) as error:
        yield _failure(PlanGenerationResultStatus.UNSUPPORTED_PROBLEM, str(error))


class _Search:
    """One call of the engine."""

    def __init__(self, front: Front, options: Options, log: IO[str] | None) -> None:
        self._front, self._options, self._log = front, options, log
        self._started = time.monotonic()
        self._best: PlanGenerationResult | None = None
        self._cost = 0.0  # of the best

    def results(self, old: Plan | None, wishes: dict[str, Any]) -> Iterator[PlanGenerationResult]:
        """Each better plan, then the verdict.

        The library's extra rules seldom matter, and they slow the search down. So the strict
        translation is used only once a plan has broken one of them.
        """
        for strict in self._front.modes:
            translation = self._front.translation(strict)
            if not self._front.takes_plans or any(each.joints for each in translation.instances):
                if wishes.get("now"):
                    raise UnsupportedError("the past of a plan of this kind cannot be kept")
                old, wishes = None, {}
            start = None if old is None else plans.imported(old, translation)
            driver = Driver(replace(self._options, from_plan=start, **wishes), self._started)
            with closing(driver):
                if (yield from self._plans(driver, translation, strict == self._front.modes[-1])):
                    break
        yield self._verdict(driver.outcome, proved=translation.keeps_every_plan)

    def _plans(
        self, driver: Driver, translation: Translation, is_last: bool
    ) -> Generator[PlanGenerationResult, None, bool]:
        """Returns whether the search ran to its end."""
        sign = -1 if translation.problem.metric.maximize else 1
        for plan in driver.plans(translation.problem):
            cost = sign * (plan.metric or 0.0)
            if self._best is not None and cost >= self._cost and driver.revision is None:
                continue
            if (exported := self._front.exported(plan, translation)) is None:
                if is_last:
                    continue
                return False
            if self._log is not None:
                self._log.write(format_plan(plan))
            metrics = {"engine_internal_time": str(driver.seconds), "metric": str(plan.metric)}
            status = PlanGenerationResultStatus.INTERMEDIATE
            self._best, self._cost = PlanGenerationResult(status, exported, _NAME, metrics), cost
            yield self._best
        return True

    def _verdict(self, outcome: Outcome, proved: bool) -> PlanGenerationResult:
        statuses = PlanGenerationResultStatus
        if self._best is not None:
            optimal = proved and outcome.optimal and self._front.source.quality_metrics
            status = statuses.SOLVED_OPTIMALLY if optimal else statuses.SOLVED_SATISFICING
            return replace(self._best, status=status)
        if proved and outcome.status is Status.UNSOLVABLE:
            return _failure(statuses.UNSOLVABLE_PROVEN, outcome.explanation())
        reason = (
            outcome.explanation() or "the library's validator rejected each plan that was found"
        )
        if outcome.status is Status.UNSOLVABLE:
            reason = f"by the rules of PDDL, which are stricter than the library's: {reason}"
        return _failure(_FAILURES.get(outcome.status, statuses.UNSOLVABLE_INCOMPLETELY), reason)


def _failure(status: PlanGenerationResultStatus, reason: str) -> PlanGenerationResult:
    return PlanGenerationResult(status, None, _NAME, None, [LogMessage(LogLevel.INFO, reason)])
