"""Runs the debug mode on the plans that compare.py has stored, from any planner."""

import argparse
import logging
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from harness.planners import planner
from harness.selection import add_problem_options, selected
from harness.teams import load
from lpgtd.audit import audit
from lpgtd.errors import InputError
from lpgtd.pddl.model import Problem
from lpgtd.plans.format import parse_plan
from lpgtd.plans.validator import validate
from lpgtd_cli.exits import errors_reported
from lpgtd_ray.sweep.problems import ProblemFiles
from lpgtd_ray.sweep.store import read_runs

Plans = dict[str, str]  # one problem's, by planner
Verdict = tuple[str, str]  # how far the audit came, and any fault


def stored_plans(folder: Path) -> dict[str, Plans]:
    """By the problem's hash. Of one planner's plans, the one that was stored last."""
    plans: dict[str, Plans] = defaultdict(dict)
    for run in read_runs(folder, ["problem_hash", "planner", "plan"]).to_pylist():
        if run["plan"]:
            plans[run["problem_hash"]][run["planner"]] = run["plan"]
    return plans


def verdict(problem: Problem, name: str, text: str, seconds: float) -> Verdict:
    try:
        plan = parse_plan(text)
    except InputError:
        return "invalid plan", ""
    valid = (each for each in planner(name).tolerances if validate(problem, plan, each).valid)
    if (tolerance := next(valid, None)) is None:
        return "invalid plan", ""
    try:
        report = audit(problem, plan, tolerance, seconds)
    except InputError as error:
        return "too large", str(error)
    if report.fault:
        return "fault", report.fault
    return "grounding only" if report.skipped else "all", ""


def verdicts(files: ProblemFiles, plans: Plans, seconds: float) -> dict[str, Verdict]:
    logging.disable(logging.WARNING)
    problem = load(files)
    return {name: verdict(problem, name, text, seconds) for name, text in plans.items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    parser.add_argument("--out", type=Path, required=True, help="the results folder")
    parser.add_argument("--seconds", type=float, default=0.5, help="of search, for each audit")
    parser.add_argument("--jobs", type=int, default=1, help="problems at once")
    options = parser.parse_args()

    plans, counts = stored_plans(options.out), Counter[str]()
    solved = [files for files in selected(options) if files.hash in plans]
    with ProcessPoolExecutor(options.jobs) as pool:
        check = partial(verdicts, seconds=options.seconds)
        results = pool.map(check, solved, [plans[files.hash] for files in solved])
        for files, by_planner in zip(solved, results, strict=True):
            for name, (result, fault) in by_planner.items():
                counts[result] += 1
                print(files, name, result, fault, sep="\t", flush=True)
    print(f"{len(solved)} problems;", ", ".join(f"{r}: {n}" for r, n in counts.most_common()))
    return 1 if counts["fault"] else 0


if __name__ == "__main__":
    with errors_reported():
        raise SystemExit(main())
