"""Sweeps and reports at scale: busy cores and kills, the driver's memory, a large report."""

import argparse
import math
import random
import re
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from harness.tools import program
from lpgtd.errors import PlannerError
from lpgtd.settings import Settings
from lpgtd_cli.exits import errors_reported
from lpgtd_ray.planners.process import run
from lpgtd_ray.sweep.problems import ProblemFiles, find_problems
from lpgtd_ray.sweep.record import Job, Limits, Record, row
from lpgtd_ray.sweep.store import open_store, read_runs


def sweep_command(options: argparse.Namespace, out: Path, *more: str) -> tuple[list[str], int]:
    """The command for at least `options.runs` runs, and their exact number."""
    problems = len(find_problems(options.paths))
    seeds = math.ceil(options.runs / problems)
    command = [program("lpgtd-ray"), "sweep", *options.paths, "--out", str(out), *more]
    return [*command, "--seeds", str(seeds), "--workers", str(options.workers)], seeds * problems


def run_until(command: list[str], runs: float) -> int:
    """Sends SIGKILL once the sweep has reported so many runs. Gives the number reported."""
    reported = 0
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as sweep:
        for line in sweep.stderr or ():
            if match := re.match(r"(\d+)/", line):
                reported = int(match[1])
            if reported >= runs:
                time.sleep(random.random())  # not always just after a write
                sweep.kill()
                break
    if sweep.returncode != (0 if math.isinf(runs) else -signal.SIGKILL):
        raise PlannerError(f"the sweep ended by itself, with status {sweep.returncode}")
    return reported


def busy(options: argparse.Namespace, out: Path) -> None:
    command, total = sweep_command(options, out, "--time-limit", str(options.time_limit))
    began, working, before = time.time(), 0.0, 0
    for share in (*np.arange(1, options.kills + 1) / (options.kills + 2), math.inf):
        reported = run_until(command, share * total)
        runs = read_runs(out).sort_by("finished").to_pylist()
        print(f"{reported} runs reported, {len(runs)} on disk")
        if len(runs) < reported:
            raise PlannerError("a run that had been reported was lost")
        first, last = runs[before], runs[-1]
        working += (last["finished"] - first["finished"]).total_seconds() + first["total_seconds"]
        before = len(runs)
    wall, distinct = time.time() - began, len({(r["problem_hash"], r["seed"]) for r in runs})
    planning = sum(r["search_seconds"] or 0 for r in runs) / options.workers
    print(f"{len(runs)} rows, {distinct} distinct, {total} expected; {wall:.1f} s")
    print(f"a stored run searched for {planning * options.workers / len(runs):.3f} s on average")
    print(f"cores in those searches: {planning / working:.1%} between first and last runs,")
    print(f"{planning / wall:.1%} with Ray's starts and the work lost to {options.kills} kills")
    if not len(runs) == distinct == total:
        raise PlannerError("runs were lost or doubled")


def memory(options: argparse.Namespace, out: Path) -> None:
    command, total = sweep_command(options, out, "--first")
    samples, began = [], time.monotonic()
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as sweep:
        for line in sweep.stderr or ():
            if (match := re.match(r"(\d+)/", line)) and 0 < int(match[1]) < total:
                samples.append((int(match[1]), psutil.Process(sweep.pid).memory_info().rss / 2**20))
    print(f"{read_runs(out, ['key']).num_rows} of {total} runs in {time.monotonic() - began:.0f} s")
    for runs, megabytes in [*samples[: -1 : 1 + len(samples) // 10], *samples[-1:]]:
        print(f"after {runs:6} runs the driver has {megabytes:.1f} MB")


def write_synthetic_rows(out: Path, count: int) -> None:
    """Made-up runs, only to have many: 20 settings and 5 seeds on each problem."""
    rng, limits = np.random.default_rng(1), Limits(10.0)
    grid = [Settings(noise=n, tabu=t) for n in (0.02, 0.05, 0.1, 0.2, 0.4) for t in (0, 2, 5, 10)]
    with open_store(out) as store:
        for number in range(count // (5 * len(grid))):
            files = ProblemFiles(Path(f"synthetic-{number % 20}/p{number}.pddl"), None)
            hardness = rng.normal(-1, 2)
            for settings, seed in ((s, seed) for s in grid for seed in range(5)):
                record = Record("out_of_time", maximize=False)
                first = math.exp(rng.normal(hardness + settings.noise + 1 / (1 + settings.tabu)))
                metrics = np.sort(rng.uniform(100, 200, 4))[::-1]
                for seconds, metric in zip(first * 3.0 ** np.arange(4), metrics, strict=True):
                    if seconds < limits.seconds:
                        record.improve(seconds, metric, metric, "0.000: (step a b) [1.000]\n" * 40)
                store.add(row(Job(files, settings, seed, limits), record))
            store.flush()


def report(options: argparse.Namespace, out: Path) -> None:
    write_synthetic_rows(out, options.runs)
    rows = read_runs(out, ["key"]).num_rows
    for more in ([], ["--html", "report.html"]):
        finished = run([program("lpgtd-ray"), "report", ".", *more], out, 600, 8192)
        if finished.status:
            raise PlannerError(f"the report failed: {finished.stderr}")
        what = " ".join(["report", *more])
        print(
            f"{what}: {rows} synthetic rows, {finished.seconds:.1f} s, {finished.memory_mb:.0f} MB"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for measure, runs, text in (
        (busy, 2000, "short runs, killed twice: the share of the cores that plans"),
        (memory, 20_000, "runs to the first plan: the driver's memory along the way"),
        (report, 100_000, "the time of a report over synthetic rows"),
    ):
        command = commands.add_parser(measure.__name__, help=text)
        command.set_defaults(measure=measure)
        command.add_argument("--runs", type=int, default=runs)
        command.add_argument("--keep", type=Path, metavar="DIR", help="a new folder for the rows")
        if measure is not report:
            command.add_argument("paths", nargs="+", metavar="PATH")
            command.add_argument("--workers", type=int, default=2)
        if measure is busy:
            command.add_argument("--time-limit", type=float, default=0.15, metavar="S")
            command.add_argument("--kills", type=int, default=2, metavar="N")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        options.measure(options, options.keep or Path(scratch))


if __name__ == "__main__":
    with errors_reported():
        main()
