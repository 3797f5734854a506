"""Plan files and standard output in the original's layout."""

import shlex
import sys
from argparse import Namespace
from pathlib import Path

import lpgtd
from lpgtd.pddl.model import Problem, TotalTime
from lpgtd.plans.costs import step_costs
from lpgtd.plans.format import format_exactly, format_number
from lpgtd.plans.plan import Plan, Step
from lpgtd.solving.outcome import Outcome, Status, Timings
from lpgtd_cli.exits import Exit
from lpgtd_cli.outputs.names import classic_names
from lpgtd_cli.outputs.writer import Outputs
from lpgtd_cli.streams import print_result

# ROSPlan takes a file for a plan if a paragraph's first line has "0.0", and drops that line.
_BEFORE_TIMED_STEPS = "; Times count from 0.0"
_NO_PLAN = {
    Status.UNSOLVABLE: "The problem is unsolvable",
    Status.OUT_OF_TIME: "Max time exceeded.",
}


class Output:
    """With -n, plans go to X_1.SOL, X_2.SOL, ... and otherwise to X.SOL. With -out, to X too."""

    def __init__(self, flags: Namespace, files: Outputs) -> None:
        self.count = 0
        self._files = files
        self._printed = True  # whether all that was meant for stdout got there
        self._flags = flags
        self._names = classic_names(flags.out, flags.problem)

    def save(self, problem: Problem, plan: Plan, seconds: float, timings: Timings) -> None:
        self.count += 1
        header = self._header(seconds, timings, problem.temporal)
        header.append(f"; {_measure(problem, plan)}")
        header += ["", _BEFORE_TIMED_STEPS] if problem.temporal else [""]
        self._write([*header, *(_file_line(step, problem.temporal) for step in plan.steps)])

    def save_unsolvable(self, seconds: float, timings: Timings) -> None:
        self.count += 1
        self._write([*self._header(seconds, timings, temporal=True), "", "no solution"])

    def print_plan(self, problem: Problem, plan: Plan) -> None:
        lines = ["   Time: (ACTION) [action Duration; action Cost]"]
        for step, cost in zip(plan.steps, step_costs(problem, plan), strict=True):
            duration = format_exactly((step.duration or 0.0) if problem.temporal else 1.0, 4)
            start = _figure(step.start, 4)
            lines.append(f" {start}: {step.action} [D:{duration}; C:{_figure(cost, 2)}]")
        self._print(["", "Plan computed:", *(lines if plan.steps else [" No action in solution."])])
        self._print(["", ""])

    def print_summary(self, plan: Plan, seconds: float, outcome: Outcome) -> None:
        """For the plan that was saved last. Callers read the file as soon as it is named."""
        facts = {
            "Total time": f"{seconds:.2f}",
            "Search time": f"{outcome.timings.search:.2f}",
            "Actions": str(len(plan.steps)),
            "Duration": _figure(plan.makespan, 3),
            "Plan quality": _figure(plan.metric, 3),
            "Total Num Flips": str(outcome.steps),
        }
        lines = [f"METRIC_VALUE = {_figure(plan.metric, 2)}"] if self._flags.n else []
        lines.append(f"Solution number: {self.count}" if self._flags.n else "Solution found:")
        lines += (f"{name + ':':<17}{value}" for name, value in facts.items())
        written = [path for path in self._paths(self.count)[-1:] if not self._files.failed(path)]
        self._print([*lines, *(f"     Plan file:       {path}" for path in written), ""])

    def conclude(self, status: Status, exit_status: Exit) -> Exit:
        """Prints the original's words for a run without a plan, and names unwritten files."""
        if status in _NO_PLAN:
            self._print(["", _NO_PLAN[status]])
        return self._files.conclude(exit_status, self._printed)

    def _print(self, lines: list[str]) -> None:
        self._printed = self._printed and print_result("\n".join(lines) + "\n")

    def _paths(self, number: int) -> list[Path]:
        if self._flags.noout:
            return []
        best = self._names.best  # X.SOL is the last of them
        return [*best[:-1], self._names.numbered(number) if self._flags.n else best[-1]]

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
        self._files.write_plan(self._paths(self.count), "\n".join(lines) + "\n")


def _measure(problem: Problem, plan: Plan) -> str:
    if problem.metric.expression != TotalTime():
        return f"MetricValue {_figure(plan.metric, 2)}"
    if problem.temporal:
        return f"MakeSpan {_figure(plan.makespan, 2)}"
    return f"NrActions {len(plan.steps)}"


def _figure(value: float | None, decimals: int) -> str:
    return "undefined" if value is None else format_number(value, decimals)


def _file_line(step: Step, temporal: bool) -> str:
    action = step.action.encode().upper().decode()  # only ASCII letters change case reversibly
    if not temporal:
        return f"{format_number(step.start)}:   {action} [1]"
    return f"{_figure(step.start, 4)}:   {action} [{format_exactly(step.duration or 0.0, 4)}]"
