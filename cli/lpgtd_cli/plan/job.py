"""One `plan` command from its files to its output."""

from __future__ import annotations

import time
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from lpgtd.deadline import Deadline, OutOfTime
from lpgtd.errors import InputError
from lpgtd.pddl import load
from lpgtd.pddl.model import Problem
from lpgtd.plans.checked import TOLERANCE
from lpgtd.plans.format import format_plan, read_plan
from lpgtd.plans.plan import Plan
from lpgtd_cli import STARTED
from lpgtd_cli.exits import Exit, describe, status_of
from lpgtd_cli.options import blamed_on
from lpgtd_cli.outputs.names import plan_names
from lpgtd_cli.outputs.writer import Outputs
from lpgtd_cli.plan.progress import progress_for
from lpgtd_cli.plan.result import Result, counts_text, error_json
from lpgtd_cli.plan.session import Session
from lpgtd_cli.streams import print_result, say
from lpgtd_ray.options import Options
from lpgtd_ray.run.driver import Driver

if TYPE_CHECKING:
    from lpgtd.plans.export.dates import Dates

NETWORK_SECONDS = 0.6  # past the time limit


class Request(NamedTuple):
    """The files and forms that the user asked for."""

    domain: Path
    problem: Path
    config: Path | None
    from_plan: Path | None
    actuals: Path | None
    out: Path | None
    json: bool
    quiet: bool
    verbose: bool
    dates: Dates | None = None  # for the chart


class PlanCommand:
    """Reads the files, shows the run, and writes the results."""

    def __init__(self, request: Request, options: Options, outputs: Outputs) -> None:
        self._request = request
        self._options = options
        self._problem: Problem | None = None
        self._outputs = outputs

    def run(self) -> Exit:
        request = self._request
        try:
            result = self._search(self._with_files(self._options))
        except InputError as error:
            say(describe(error))
            if request.json:
                print_result(error_json(status_of(error).name.lower(), str(error)))
            return status_of(error)
        plan, tolerance = result.outcome.plan, min(self._options.epsilon, TOLERANCE)
        printed = print_result(
            result.json(network=self._network(plan, tolerance)) if request.json else result.text()
        )
        if result.outcome.plan is None or not request.quiet:
            say(result.summary())
        if (partial := result.outcome.partial) and not (request.quiet or request.json):
            say(partial.text().rstrip())
        if self._problem and plan:
            now, changes = self._options.now, result.outcome.changes
            self._outputs.draw(
                self._problem, plan, tolerance, now=now, changes=changes, dates=request.dates
            )
        return self._outputs.conclude(result.exit_status, printed)

    def _network(self, plan: Plan | None, tolerance: float) -> dict[str, Any] | None:
        """None if it would take the run well past its time limit."""
        from lpgtd.plans.network import network

        left = STARTED + self._options.time_limit - time.monotonic()
        with suppress(OutOfTime), Deadline(max(left, 0.0) + NETWORK_SECONDS).enforced():
            if self._problem and plan:
                return network(self._problem, plan, tolerance, self._options.epsilon).record()
        return None

    def _with_files(self, options: Options) -> Options:
        if self._request.config:
            from lpgtd_ray.config import read_config

            portfolio = replace(options.portfolio, settings=read_config(self._request.config))
            options = replace(options, portfolio=portfolio)
        with blamed_on("--set"):
            options.portfolio.check()
        if self._request.from_plan:
            options = replace(options, from_plan=read_plan(self._request.from_plan))
        if self._request.actuals:
            from lpgtd.replanning.actuals import read_actuals

            options = replace(options, actuals=read_actuals(self._request.actuals))
        return options

    def _search(self, options: Options) -> Result:
        with (
            closing(Driver(options, STARTED)) as driver,
            progress_for(driver, self._request.quiet, self._request.verbose) as progress,
        ):
            for count, plan in enumerate(Session(driver, progress.refresh).plans(self._load), 1):
                self._save(plan, count)
                progress.show_plan(driver.outcome.improvements[-1])
        if self._request.verbose and (counts := driver.outcome.counts):
            say(counts_text(counts))
        self._problem = driver.revision.whole if driver.revision else self._problem
        return Result(driver.outcome, driver.workers, driver.seconds, bool(driver.revision))

    def _load(self) -> Problem:
        self._problem = load(self._request.domain, self._request.problem)
        return self._problem

    def _save(self, plan: Plan, count: int) -> None:
        if out := self._request.out:
            self._outputs.write_plan([out, plan_names(out).numbered(count)], format_plan(plan))
