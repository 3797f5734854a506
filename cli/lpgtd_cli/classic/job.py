"""One `lpgtd` command, from its flags to its files."""

from __future__ import annotations

import math
import time
from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from functools import partial

from lpgtd.pddl import load
from lpgtd.pddl.model import Problem
from lpgtd.plans.format import read_plan
from lpgtd.plans.plan import Plan
from lpgtd.settings import Search, Settings
from lpgtd.solving.outcome import Outcome, Status
from lpgtd_cli import STARTED
from lpgtd_cli.classic.output import Output
from lpgtd_cli.classic.stages import Stage, run_stages
from lpgtd_cli.exits import Exit
from lpgtd_cli.outputs.writer import Outputs
from lpgtd_cli.plan.progress import progress_for
from lpgtd_cli.plan.result import Result
from lpgtd_cli.plan.session import Session
from lpgtd_cli.streams import say
from lpgtd_ray.options import Options
from lpgtd_ray.portfolio import Portfolio
from lpgtd_ray.run.driver import Driver

RESTARTS, REPEATS = 9, 5  # the original's defaults, for when only the other one is given


class ClassicCommand:
    """Turns the flags into stages, and writes what the original would write."""

    def __init__(self, flags: Namespace, files: Outputs) -> None:
        self._flags = flags
        self._output = Output(flags, files)
        self._problem: Problem | None = None

    def run(self) -> Exit:
        flags = self._flags
        outcome = run_stages(_wanted(flags), self._stage)
        result = Result(outcome)
        if outcome.status is Status.UNSOLVABLE:
            self._output.save_unsolvable(_seconds(), outcome.timings)
        if outcome.plan is None:
            say(result.summary())
        elif self._output.count != flags.n:
            assert self._problem is not None
            self._output.print_plan(self._problem, outcome.plan)
            if not flags.n:
                self._output.print_summary(outcome.plan, _seconds(), outcome)
        return self._output.conclude(outcome.status, result.exit_status)

    def _stage(self, stage: Stage) -> Outcome:
        with closing(Driver(self._options(stage.settings), STARTED)) as driver:
            driver.after_slice = partial(stage.end_if_spent, driver)
            outcome = driver.outcome
            with progress_for(driver, quiet=self._flags.v == "off") as progress:
                for plan in Session(driver, progress.refresh).plans(self._load):
                    assert self._problem is not None
                    improvement = outcome.improvements[-1]
                    self._output.save(self._problem, plan, improvement.seconds, outcome.timings)
                    progress.show_plan(improvement)
                    if self._flags.n:
                        self._announce(self._problem, plan, outcome)
        return outcome

    def _options(self, settings: Settings) -> Options:
        flags = self._flags
        return Options(
            time_limit=flags.cputime,
            solutions=1 if flags.speed else flags.n,
            workers=1,
            seed=flags.seed,
            portfolio=Portfolio([settings]),
            from_plan=flags.input_plan and read_plan(flags.input_plan),
        )

    def _load(self) -> Problem:
        self._problem = self._problem or load(self._flags.domain, self._flags.problem)
        return self._problem

    def _announce(self, problem: Problem, plan: Plan, outcome: Outcome) -> None:
        """Under -n each plan gets a summary, and only the last one is printed."""
        if self._output.count == self._flags.n:
            self._output.print_plan(problem, plan)
        self._output.print_summary(plan, _seconds(), outcome)


def _wanted(flags: Namespace) -> Stage:
    search: Search = (
        "forward" if flags.onlybestfirst else "walkplan" if flags.nobestfirst else "auto"
    )
    given = {"noise": flags.noise, "restart_steps": flags.search_steps}
    given["noise_growth"] = 1.0 if flags.static_noise else None
    chosen = {name: value for name, value in given.items() if value is not None}
    limited = flags.restarts or flags.repeats
    return Stage(
        replace(Settings(search), **chosen),
        search_seconds=flags.cputime_localsearch or math.inf,
        tries=(flags.restarts or RESTARTS) * (flags.repeats or REPEATS) if limited else math.inf,
        until_stale=flags.quality,
    )


def _seconds() -> float:
    return time.monotonic() - STARTED
