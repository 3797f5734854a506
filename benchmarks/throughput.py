"""Counted work per second of several Ray workers against one worker, once they run.

Work is what all moves and searches count; steps would leave most searches out. All workers
have the default settings, without forward search, so that their work costs alike. Both sides are
measured over the same stretch of the run, which begins when the last actor has taken over. A
virtual machine's host may hold cores back; that is shown, and the ratio is not corrected for it.
"""

import argparse
import os
from typing import NamedTuple

import numpy as np
import psutil

from harness.selection import add_problem_options, selected
from harness.teams import load, run_team
from lpgtd import Problem, Settings
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray import Options, Portfolio
from lpgtd_ray.coordination.worker import WORK_PER_SECOND
from lpgtd_ray.report.scores import geometric_mean
from lpgtd_ray.report.tables import Table, number
from lpgtd_ray.run.driver import Driver

SETTLING_SECONDS = 2.0


class Sample(NamedTuple):
    seconds: float
    work: float  # counted, in nominal seconds
    processes: int  # other than the driver
    stolen: float  # core seconds that the host has held back


class Rate(NamedTuple):
    """Per second."""

    work: float = np.nan
    stolen: float = np.nan


def samples(problem: Problem, workers: int, seed: int, seconds: float) -> list[Sample]:
    taken = []

    def take(driver: Driver) -> None:
        actors = sum(state.pid != os.getpid() for state in driver.workers)
        stolen = getattr(psutil.cpu_times(), "steal", 0.0)
        work = sum(counts.work for counts in driver.outcome.counts.values()) / WORK_PER_SECOND
        taken.append(Sample(driver.seconds, work, actors, stolen))

    portfolio = Portfolio([Settings(forward_share=0.0)])
    run_team(problem, Options(seconds, workers=workers, seed=seed, portfolio=portfolio), take)
    return taken


def rate(taken: list[Sample], since: float) -> Rate:
    """The slope through the samples, which evens out the arrival of reports in batches."""
    late = np.array([(s.seconds, s.work, s.stolen) for s in taken if s.seconds >= since])
    return Rate(*np.polyfit(late[:, 0], late[:, 1:], 1)[0]) if len(late) > 8 else Rate()


def rates(problem: Problem, workers: int, seed: int, seconds: float) -> tuple[Rate, Rate]:
    """Of one worker and of the team. NaN if the run ended before it could be measured."""
    team = samples(problem, workers, seed, seconds)
    # Until there is a plan, the driver is one of the workers.
    most = max((sample.processes for sample in team), default=0)
    if most < workers - 1:
        return Rate(), Rate()
    since = SETTLING_SECONDS + next(s.seconds for s in team if s.processes == most)
    return rate(samples(problem, 1, seed, seconds), since), rate(team, since)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    parser.add_argument("--workers", type=int, default=2, metavar="N")
    parser.add_argument("--seeds", type=int, default=5, metavar="N", help="seeds 1 to N")
    parser.add_argument("--time-limit", type=float, default=20.0, metavar="S")
    options = parser.parse_args()
    rows, ratios = [], []
    for files in selected(options):
        for seed in range(1, options.seeds + 1):
            one, team = rates(load(files), options.workers, seed, options.time_limit)
            ratios.append(team.work / one.work)
            figures = (number(one.work), number(team.work), number(ratios[-1]))
            rows.append((str(files), str(seed), *figures, number(one.stolen), number(team.stolen)))
    note = f"Geometric mean of the ratios: {number(geometric_mean([r for r in ratios if r > 0]))}"
    sides = ("1 worker", f"{options.workers} workers")
    header = ("problem", "seed", *sides, "ratio", *(f"cores stolen, {side}" for side in sides))
    print_tables([Table("Counted seconds of work per second", header, rows, note)])


if __name__ == "__main__":
    with errors_reported():
        main()
