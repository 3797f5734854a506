"""Plan files and standard output in the original's layout."""

import logging
import shlex
import sys
from argparse import Namespace
from pathlib import Path

import lpgtd
from lpgtd.pddl.model import Problem, TotalTime
from lpgtd.plans.format import format_number
from lpgtd.plans.plan import Plan, Step
from lpgtd.solving.outcome import Timings
from lpgtd_cli.files import check_writable, write_atomically

log = logging.getLogger(__name__)


class Output:
    """With -n, plans go to X_1.SOL, X_2.SOL, ... and otherwise to X.SOL. With -out, to X too."""

    def __init__(self, flags: Namespace) -> None:
        self.count = 0
        self._flags = flags
        self._stem = flags.out or f"plan_{flags.problem.name}"
        inputs = [path for path in (flags.domain, flags.problem, flags.input_plan) if path]
        for path in self._paths(1):
            check_writable("-out", path, inputs)

    def save(self, problem: Problem, plan: Plan, seconds: float, timings: Timings) -> None:
        self.count += 1
        header = self._header(seconds, timings, problem.temporal)
        header.append(f"; {_measure(problem, plan)}")
        self._write([*header, "", *(_line(step, problem.temporal) for step in plan.steps)])

    def save_unsolvable(self, seconds: float, timings: Timings) -> None:
        self.count += 1
        self._write([*self._header(seconds, timings, temporal=True), "", "no solution"])

    def summary(self, problem: Problem, plan: Plan, seconds: float, timings: Timings) -> str:
        """What the original prints for the plan that was saved last."""
        facts = {
            "Total time": f"{seconds:.2f}",
            "Search time": f"{timings.search:.2f}",
            "Actions": str(len(plan.steps)),
            "Duration": _figure(plan.makespan, 3),
            "Plan quality": _figure(plan.metric, 3),
        }
        lines = ["", "Plan computed:", *(_line(step, problem.temporal) for step in plan.steps), ""]
        lines.append(f"Solution number: {self.count}" if self._flags.n else "Solution found:")
        lines += (f"{name + ':':<17}{value}" for name, value in facts.items())
        lines += (f"     Plan file:       {path}" for path in self._paths(self.count)[:1])
        return "\n".join(lines) + "\n"

    def _paths(self, number: int) -> list[Path]:
        if self._flags.noout:
            return []
        path = Path(f"{self._stem}_{number}.SOL" if self._flags.n else f"{self._stem}.SOL")
        return [path, Path(self._stem)] if self._flags.out else [path]

    def _header(self, seconds: float, timings: Timings, temporal: bool) -> list[str]:
        comments = [
            f"Version lpgtd-ray-{lpgtd.__version__}",
            f"Seed {self._flags.seed}",
            f"Command line: {shlex.join(sys.argv)}",
            f"Problem {self._flags.f}",
            *([] if temporal else ["Actions having STRIPS duration"]),
            f"Time {seconds:.2f}",
            f"Search time {timings.search:.2f}",
            f"Parsing time {timings.parse:.2f}",
            f"Mutex time {timings.ground:.2f}",
        ]
        return ["", *(" ".join(f"; {comment}".splitlines()) for comment in comments)]

    def _write(self, lines: list[str]) -> None:
        for path in self._paths(self.count):
            try:
                write_atomically(path, "\n".join(lines) + "\n")
            except OSError as error:  # the plan still goes to stdout
                log.warning("cannot write %s: %s", path, error.strerror)


def _measure(problem: Problem, plan: Plan) -> str:
    if problem.metric.expression != TotalTime():
        return f"MetricValue {_figure(plan.metric, 2)}"
    if problem.temporal:
        return f"MakeSpan {_figure(plan.makespan, 2)}"
    return f"NrActions {len(plan.steps)}"


def _figure(value: float | None, decimals: int) -> str:
    return "undefined" if value is None else format_number(value, decimals)


def _line(step: Step, temporal: bool) -> str:
    action = step.action.encode().upper().decode()  # only ASCII letters change case reversibly
    if not temporal:
        return f"{format_number(step.start)}:   {action} [1]"
    duration = "" if step.duration is None else f" [{format_number(step.duration, 4)}]"
    return f"{format_number(step.start, 4)}:   {action}{duration}"
