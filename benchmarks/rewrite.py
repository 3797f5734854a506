"""Whether the way of writing matters: the metric after each rewrite, over that of the original.

The rewrites keep a model's meaning, so each ratio should be 1. Above 1, the rewrite did worse.
"""

import argparse
import json
import math
import tempfile
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from harness.process import pinned_map
from harness.selection import add_problem_options, selected
from harness.tools import program
from lpgtd.pddl import parse
from lpgtd.pddl.text import read_text
from lpgtd_cli.exits import errors_reported
from lpgtd_ray.planners.process import run
from lpgtd_ray.sweep.problems import ProblemFiles
from rewrites import REWRITES, Texts, rewritten

ORIGINAL = "original"
MEMORY_MB = 8192.0


class Trial(NamedTuple):
    problem: str
    rewrite: str
    texts: Texts
    seed: int


def versions(problem: ProblemFiles, options: argparse.Namespace) -> dict[str, Texts]:
    """The original, and the rewrites that apply to it."""
    texts = read_text(problem.domain), read_text(problem.problem)
    made = {name: rewritten(texts, name, options.choice) for name in options.rewrites}
    return {ORIGINAL: texts} | {name: each for name, each in made.items() if each}


def write(texts: Texts, folder: Path, stem: str) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{stem}-domain.pddl", folder / f"{stem}.pddl"]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return paths


def metric(trial: Trial, seconds: float) -> float | None:
    with tempfile.TemporaryDirectory() as name:
        command = [program("lpgtd-ray"), "plan", *write(trial.texts, Path(name), "p"), "--quiet"]
        command += ["--workers", 1, "--time-limit", seconds, "--seed", trial.seed, "--json"]
        finished = run(list(map(str, command)), Path(name), 3 * seconds + 30, MEMORY_MB)
    return json.loads(finished.stdout).get("metric") if finished.stdout else None


def ratio(new: float | None, old: float | None, maximize: bool) -> float:
    """Infinite if only the original has a plan; NaN if it has none, or no ratio exists."""
    if old is None or new is None:
        return math.nan if old is None else math.inf
    if min(new, old) <= 0:
        return 1.0 if new == old else math.nan
    return old / new if maximize else new / old


def summarise(results: dict[Trial, float | None], names: list[str]) -> None:
    """A row for each problem, with the geometric mean over the seeds."""
    originals = {(t.problem, t.seed): x for t, x in results.items() if t.rewrite == ORIGINAL}
    problems = {
        t.problem: parse(*t.texts).metric.maximize for t in results if t.rewrite == ORIGINAL
    }
    print(f"\n{'problem':32}", *(f"{name:>11}" for name in names))
    for problem, maximize in sorted(problems.items()):
        ratios = {name: [] for name in names}
        for trial, value in results.items():
            if trial.problem == problem and trial.rewrite != ORIGINAL:
                ratios[trial.rewrite].append(ratio(value, originals[problem, trial.seed], maximize))
        cells = (f"{geometric_mean(each):.3f}" if each else "-" for each in ratios.values())
        print(f"{problem:32}", *(f"{cell:>11}" for cell in cells))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    parser.add_argument("--rewrites", nargs="+", choices=REWRITES, default=list(REWRITES))
    parser.add_argument("--choice", type=int, default=0, help="another predicate or action")
    parser.add_argument(
        "--write", type=Path, metavar="DIR", help="write the files, and run nothing"
    )
    parser.add_argument("--seeds", type=int, default=1, metavar="N")
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="runs at once")
    options = parser.parse_args()
    trials = []
    for problem in selected(options):
        for name, texts in versions(problem, options).items():
            if options.write:
                folder = options.write / problem.domain_name
                print(write(texts, folder, f"{problem.problem.stem}-{name}")[1])
            else:
                trials += [Trial(str(problem), name, texts, k + 1) for k in range(options.seeds)]
    results = {}
    for trial, value in pinned_map(lambda t: metric(t, options.time_limit), trials, options.jobs):
        results[trial] = value
        print(trial.problem, trial.rewrite, trial.seed, value, flush=True)
    if results:
        summarise(results, options.rewrites)


if __name__ == "__main__":
    with errors_reported():
        main()
