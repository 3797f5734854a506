"""SIMULATION: the speed-up to a first plan on many workers, projected from one-core runs.

Until there is a plan, workers are independent, so a team needs the least of its members' times.
Those are drawn from measured runs of the default portfolio. No team can beat the fastest measured
run, and a run without a plan counts as the time limit: both make the projection low.
"""

import argparse
import time

import numpy as np

from harness.selection import add_problem_options, selected
from harness.teams import load
from lpgtd import Run
from lpgtd.grounding import ground
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray.portfolio import DEFAULT
from lpgtd_ray.report.scores import geometric_mean
from lpgtd_ray.report.tables import Table, number
from lpgtd_ray.sweep.problems import ProblemFiles

TEAMS = (4, 16, 64, 256, 1024)
DRAWS = 4000


def measure(files: ProblemFiles, seeds: int, limit: float) -> tuple[float, np.ndarray]:
    """The seconds to parse and ground, and of search: a row for each entry of the portfolio."""
    began = time.monotonic()
    problem = load(files)
    task = ground(problem)
    preparation = time.monotonic() - began
    seconds = np.full((len(DEFAULT), seeds), limit)
    for seed, (entry, column) in enumerate(np.ndindex(seconds.shape), start=1):
        outcome = Run(problem, task, limit, seed, DEFAULT[entry], solutions=1).finish()
        if outcome.improvements:
            seconds[entry, column] = min(limit, outcome.improvements[0].seconds)
    return preparation, seconds


def expected(seconds: np.ndarray, workers: int, start: float) -> float:
    """The mean time of a team whose workers, but for the driver, begin `start` seconds late."""
    columns = np.random.default_rng(1).integers(seconds.shape[1], size=(DRAWS, workers))
    drawn = seconds[np.arange(workers) % len(seconds), columns]
    drawn[:, 1:] += start
    return float(drawn.min(axis=1).mean())


def table(title: str, measured: dict[str, tuple[float, np.ndarray]], start: float | None) -> Table:
    """Of search alone if `start` is None, and else of the whole run."""
    rows, speed_ups = [], []
    for name, (preparation, seconds) in measured.items():
        fixed = 0.0 if start is None else preparation
        one, *teams = (fixed + expected(seconds, size, start or 0.0) for size in (1, *TEAMS))
        speed_ups.append(one / np.array(teams))
        rows.append((name, number(one), *(number(ratio, 1) for ratio in speed_ups[-1])))
    means = (number(geometric_mean(column), 1) for column in np.transpose(speed_ups))
    header = ("problem", "seconds on 1", *(f"{size:,}" for size in TEAMS))
    return Table(f"SIMULATION: {title}", header, [*rows, ("geometric mean", "", *means)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    parser.add_argument("--seeds", type=int, default=8, metavar="N", help="for each of 8 settings")
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S", help="of one run")
    parser.add_argument("--start", type=float, default=3.0, metavar="S", help="of an actor")
    options = parser.parse_args()
    measured = {str(f): measure(f, options.seeds, options.time_limit) for f in selected(options)}
    whole = f"speed-up of the whole run, with actors that start {options.start:g} s late"
    print_tables(
        [table("speed-up of search", measured, None), table(whole, measured, options.start)]
    )


if __name__ == "__main__":
    with errors_reported():
        main()
