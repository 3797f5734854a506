"""Plan repair against planning from scratch, on temporal problems that changed slightly.

A case counts if the old plan fails on the new problem, and searching that from scratch takes long
enough. With the --out of a `compare.py --mode first`, its runs of the candidates are used again.
"""

import argparse
import itertools
import math
import random
import shlex
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from harness import variations
from harness.judge import plain
from harness.runs import add_run_options, rows_of
from harness.selection import add_problem_options, selected
from lpgtd.errors import InputError
from lpgtd.pddl import load, parse
from lpgtd.pddl.text import read_text
from lpgtd.plans.format import parse_plan
from lpgtd.plans.validator import validate
from lpgtd.solving.changes import changes
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray.report.tables import Table, number
from lpgtd_ray.sweep.problems import ProblemFiles
from lpgtd_ray.sweep.record import Job, Limits

Row = dict[str, Any]
TRIES = 12  # changes looked at for one that breaks the plan


@dataclass(frozen=True)
class Case:
    """Planning from scratch, before and after a change."""

    name: str
    old: Job
    new: Job


@dataclass(frozen=True)
class Measured:
    name: str
    scratch: Row
    repair: Row
    kept: float

    def speed_up(self, column: str = "search_seconds") -> float:
        """A failed repair has none. A failed search from scratch counts with the time it had."""
        return self.scratch[column] / self.repair[column] if solved(self.repair) else 0.0


def solved(run: Row) -> bool:
    return bool(run["status"] == "solved")


def cases_of(job: Job, plan_text: str, round_: int, folder: Path) -> Iterator[Case]:
    """At most one of each kind. A goal is added by going from the problem without it."""
    files, plan = job.problem, parse_plan(plan_text)
    domain, text = read_text(str(files.domain)), plain(read_text(files.problem))
    problem, rng = parse(domain, text), random.Random(f"{files} {round_}")
    if not problem.temporal:
        return
    makespan = max((step.end for step in plan.steps), default=0)

    def breaking(texts: Iterator[str]) -> Iterator[str]:
        tried = itertools.islice(texts, TRIES)
        return (new for new in tried if not validate(parse(domain, new), plan).valid)

    kinds = {
        "window": breaking(variations.window_moved(text, problem, makespan, rng)),
        "goal": variations.goal_dropped(text, problem, rng),
        "object": breaking(variations.object_moved(text, problem, rng)),
    }
    for kind, texts in kinds.items():
        if (changed := next(texts, None)) is not None:
            path = folder / files.domain_name / f"{files.name}-{kind}{round_}.pddl"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(changed)
            other = replace(job, problem=ProblemFiles(path, files.domain))
            old, new = (other, job) if kind == "goal" else (job, other)
            yield Case(str(other.problem), old, new)


def all_cases(candidates: list[tuple[Job, Row]], options: argparse.Namespace) -> Iterator[Case]:
    seen = set()
    for round_, (job, run) in itertools.product(range(1, options.rounds + 1), candidates):
        for case in cases_of(job, run["plan"], round_, options.out / "changed"):
            if (pair := (case.old.problem.hash, case.new.problem.hash)) not in seen:
                seen.add(pair)
                yield case


def measure(cases: list[Case], options: argparse.Namespace) -> Iterator[Measured]:
    runs = rows_of([job for case in cases for job in (case.old, case.new)], options)
    repairs = []
    for case, old, new in zip(cases, runs[::2], runs[1::2], strict=True):
        if not solved(old) or (new["search_seconds"] or 0) < options.least_seconds:
            continue
        files, plan = case.new.problem, parse_plan(old["plan"])
        if not validate(load(str(files.domain), files.problem), plan).valid:
            path = (options.out / "changed" / f"{old['key']}.plan").resolve()
            path.write_text(old["plan"])
            job = replace(case.new, planner=f"ours --from-plan {shlex.quote(str(path))}")
            repairs.append((case.name, plan, new, job))
    repaired = rows_of([job for *_, job in repairs], options)
    for (name, plan, scratch, _), repair in zip(repairs, repaired, strict=True):
        if solved(repair):
            kept = len(changes(plan, parse_plan(repair["plan"])).kept)
            yield Measured(name, scratch, repair, kept / max(len(plan.steps), 1))
        elif solved(scratch):  # if neither finds a plan, the change may have left none
            yield Measured(name, scratch, repair, 0.0)


def table(measured: list[Measured]) -> Table:
    def seconds(run: Row) -> str:
        return number(run["search_seconds"], 3) if solved(run) else run["status"]

    rows = [
        (m.name, seconds(m.scratch), seconds(m.repair), number(m.speed_up(), 1), f"{m.kept:.0%}")
        for m in measured
    ]
    median, kept = statistics.median, [m.kept for m in measured]
    note = (
        f"Cases: {len(measured)}. Median speed-up: {median(m.speed_up() for m in measured):.1f} in "
        f"search, {median(m.speed_up('total_seconds') for m in measured):.1f} as a whole process. "
        f"Steps kept: median {median(kept):.0%}, mean {statistics.fmean(kept):.0%}."
    )
    return Table("Repair", ("case", "scratch s", "repair s", "speed-up", "kept"), rows, note)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    add_run_options(parser, None)
    parser.add_argument("--count", type=int, default=30, help="stop after so many cases")
    parser.add_argument("--rounds", type=int, default=4, help="changes of each kind to a problem")
    parser.add_argument("--time-limit", type=float, default=20.0, metavar="S")
    parser.add_argument("--least-seconds", type=float, default=1.0, help="of search from scratch")
    parser.add_argument("--most-seconds", type=float, default=8.0, help="of a candidate's search")
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    limits = Limits(options.time_limit, options.memory_limit, 1)
    jobs = [Job(problem, None, 1, limits, "ours") for problem in selected(options)]
    candidates = [
        (job, run)
        for job, run in zip(jobs, rows_of(jobs, options), strict=True)
        if solved(run)
        and options.least_seconds <= (run["search_seconds"] or math.inf) <= options.most_seconds
    ]
    cases, measured = all_cases(candidates, options), []
    while len(measured) < options.count:
        if not (batch := list(itertools.islice(cases, 2 * options.jobs))):
            break
        measured += measure(batch, options)
    if not measured:
        raise InputError(f"no case came of the {len(candidates)} candidates that are slow enough")
    print_tables([table(measured[: options.count])])


if __name__ == "__main__":
    with errors_reported():
        main()
