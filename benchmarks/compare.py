"""Runs lpgtd-ray, LPG-td and Kairos side by side, judges every plan and prints the scores."""

import argparse

from harness.runs import add_run_options, run_jobs, stored
from harness.selection import add_problem_options, selected
from harness.summary import summary
from lpgtd.errors import InputError
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray.report.results import Results
from lpgtd_ray.sweep.record import Job, Limits

DEFAULT_SECONDS = {"first": 20.0, "quality": 10.0}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    add_run_options(parser, ["ours", "lpg", "kairos"])
    parser.add_argument("--mode", choices=DEFAULT_SECONDS, default="first")
    parser.add_argument("--time-limit", type=float, metavar="S", help="default: 20, or 10")
    parser.add_argument("--seeds", type=int, default=1, metavar="N", help="seeds 1 to N")
    parser.add_argument("--no-run", action="store_true", help="only sum up what is stored")
    return parser.parse_args()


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
