"""Runs lpgtd-ray, LPG-td and Kairos side by side, judges every plan and prints the scores."""

import argparse
import csv
from fnmatch import fnmatch
from pathlib import Path

from harness.runs import add_run_options, run_jobs, stored
from harness.summary import summary
from lpgtd.errors import InputError
from lpgtd.pddl.text import read_text
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray.report.results import Results
from lpgtd_ray.sweep.problems import ProblemFiles, find_problems
from lpgtd_ray.sweep.record import Job, Limits

DEFAULT_SECONDS = {"first": 20.0, "quality": 10.0}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", metavar="PATH", help="folders, globs, files or lists")
    add_run_options(parser, ["ours", "lpg", "kairos"])
    parser.add_argument("--mode", choices=DEFAULT_SECONDS, default="first")
    parser.add_argument("--time-limit", type=float, metavar="S", help="default: 20, or 10")
    parser.add_argument("--seeds", type=int, default=1, metavar="N", help="seeds 1 to N")
    parser.add_argument("--no-run", action="store_true", help="only sum up what is stored")
    only = parser.add_argument_group("filters; patterns are as in the shell")
    only.add_argument("--standard", choices=["yes", "no"], help="the list's `standard` column")
    only.add_argument("--track", nargs="+", default=["*"], help="the list's `track` column")
    only.add_argument("--domain", nargs="+", default=["*"], help="the folder's name")
    only.add_argument("--problem", nargs="+", default=["*"], help="as in 'depots-*/p0?'")
    only.add_argument(
        "--quality-set",
        type=Path,
        metavar="TSV",
        help="the problems of this table's rows whose `mode` is `quality`",
    )
    return parser.parse_args()


def selected(options: argparse.Namespace) -> list[ProblemFiles]:
    quality_set = options.quality_set and read_quality_set(options.quality_set)
    problems = [
        problem
        for problem in find_problems(options.paths)
        if options.standard in (None, problem.labels.get("standard"))
        and any(fnmatch(problem.track or "", pattern) for pattern in options.track)
        and any(fnmatch(problem.domain_name, pattern) for pattern in options.domain)
        and any(fnmatch(str(problem), pattern) for pattern in options.problem)
        and (quality_set is None or str(problem) in quality_set)
    ]
    if not problems:
        raise InputError("no problem passes these filters")
    return problems


def read_quality_set(path: Path) -> set[str]:
    rows = csv.DictReader(read_text(path).splitlines(), delimiter="\t")
    return {row["problem"].removesuffix(".pddl") for row in rows if row.get("mode") == "quality"}


def main() -> None:
    options = parse_options()
    seconds = options.time_limit or DEFAULT_SECONDS[options.mode]
    limits = Limits(seconds, options.memory_limit, 1 if options.mode == "first" else None)
    # The planners take turns on a problem, so that a change in the machine's load hits them alike.
    jobs = [
        Job(problem, None, seed, limits, planner)
        for problem in selected(options)
        for seed in range(1, options.seeds + 1)
        for planner in options.planners
    ]
    if not options.no_run:
        run_jobs(jobs, options)
    runs = stored(jobs, options.out)
    if not runs.num_rows:
        raise InputError(f"{options.out} holds none of these runs")
    print(f"\n{runs.num_rows} of {len(jobs)} runs, mode {options.mode}, {seconds:g} s each\n")
    print_tables(summary(Results(runs)))


if __name__ == "__main__":
    with errors_reported():
        main()
