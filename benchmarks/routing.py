"""Plan quality on routing problems: beside PyVRP, and in other idioms.

A given problem is measured against its best known value, and a generated one against PyVRP's best.
"""

import argparse
import json
import os
import sys
import tempfile
from collections import defaultdict
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import lpgtd
from harness.judge import Judge
from harness.process import pinned_map
from harness.routing import instances
from harness.routing.idioms import IDIOMS
from harness.selection import add_problem_options, selected
from harness.tools import add_peers_option, program
from lpgtd_cli.exits import errors_reported
from lpgtd_ray.planners.process import run
from lpgtd_ray.sweep.problems import ProblemFiles, find_problems

OURS, PYVRP = "ours", "pyvrp"
GRACE_SECONDS = 60


@dataclass(frozen=True, eq=False)
class Case:
    family: str
    name: str
    domain: str
    problem: str
    instance: instances.Instance
    best: float | None = None


class Trial(NamedTuple):
    case: Case
    solver: str
    seed: int


class Result(NamedTuple):
    cost: float | None  # None without a valid plan
    megabytes: float


def given(files: ProblemFiles) -> Case:
    instance = instances.read_back(lpgtd.load(files.domain, files.problem))
    texts = (files.domain.read_text(), files.problem.read_text())
    return Case(files.domain_name, str(files), *texts, instance, float(files.labels["best"]))


def generated(name: str, seed: int, calls: int) -> Case:
    idiom = IDIOMS[name]
    instance = idiom.instance(seed, calls)
    return Case(name, f"{name}/{calls}-{seed}", idiom.domain, idiom.problem(instance), instance)


def run_pyvrp(trial: Trial, folder: Path, options: argparse.Namespace) -> Result:
    (folder / "data").write_text(json.dumps(asdict(trial.case.instance)))
    python = Path(os.environ.get("LPGTD_PEERS", sys.prefix), "bin", "python")
    script = Path(instances.__file__).with_name("solver.py")
    command = list(map(str, (python, script, "data", options.time_limit, trial.seed)))
    finished = run(command, folder, options.time_limit + GRACE_SECONDS, options.memory_limit)
    if finished.status:
        raise lpgtd.PlannerError(f"PyVRP failed: {finished.stderr.strip()[-200:]}")
    return Result(json.loads(finished.stdout), finished.memory_mb)


def run_ours(trial: Trial, folder: Path, options: argparse.Namespace) -> Result:
    """The time limit covers reading and grounding. The judge gives the cost."""
    (folder / "domain.pddl").write_text(trial.case.domain)
    (folder / "problem.pddl").write_text(trial.case.problem)
    command = [program("lpgtd-ray"), "plan", "domain.pddl", "problem.pddl", "--workers", "1"]
    command += ["--quiet", "--out", "plan", "--seed", str(trial.seed)]
    command += ["--time-limit", str(options.time_limit)]
    finished = run(command, folder, options.time_limit + GRACE_SECONDS, options.memory_limit)
    if finished.killed or not (folder / "plan").exists():
        return Result(None, finished.memory_mb)
    judge = Judge(find_problems([str(folder / "problem.pddl")])[0], folder)
    verdict = judge.verdicts([(folder / "plan").read_text()], [0.001])[0]
    return Result(verdict.metric, finished.memory_mb)


def attempt(trial: Trial, options: argparse.Namespace) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        return (run_ours if trial.solver == OURS else run_pyvrp)(trial, Path(folder), options)


def summarise(results: dict[Trial, Result]) -> None:
    peers = {t.case: result.cost for t, result in results.items() if t.solver == PYVRP}
    rows = defaultdict(list)
    for trial, result in results.items():
        best = trial.case.best or peers.get(trial.case)
        ratio = result.cost / best if result.cost is not None and best else None
        rows[trial.case.family, trial.solver].append((ratio, result.megabytes))
    print(f"\n{'family':16} {'solver':6} runs  no ratio    mean   worst  most MB")
    for (family, solver), runs in sorted(rows.items()):
        ratios = [ratio for ratio, _ in runs if ratio is not None]
        figures = f"{geometric_mean(ratios):7.4f} {max(ratios):7.4f}" if ratios else " " * 15
        counts = f"{len(runs):4} {len(runs) - len(ratios):9}"
        print(f"{family:16} {solver:6} {counts} {figures} {max(mb for _, mb in runs):8.0f}")


def parse_options() -> argparse.Namespace:
    common = argparse.ArgumentParser(add_help=False)
    add_peers_option(common)
    common.add_argument("--seeds", type=int, default=3, metavar="N", help="PyVRP runs with one")
    common.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    common.add_argument("--memory-limit", type=float, default=4096.0, metavar="MB")
    common.add_argument("--jobs", type=int, default=1, metavar="N", help="runs at once")
    parser = argparse.ArgumentParser(description=__doc__)
    modes = parser.add_subparsers(dest="mode", required=True)
    listed = modes.add_parser("given", parents=[common], help="the hard set's routes and tours")
    add_problem_options(listed)
    listed.set_defaults(domain=["vehicle-routing", "tour"])
    made = modes.add_parser("generated", parents=[common], help="problems in our own idioms")
    made.add_argument("--idioms", nargs="+", choices=IDIOMS, default=list(IDIOMS))
    made.add_argument("--calls", type=int, default=100, metavar="N", help="400 gives 40 vans")
    made.add_argument("--instances", type=int, default=1, metavar="N", help="for each idiom")
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    if options.mode == "given":
        cases = [given(files) for files in selected(options)]
    else:
        seeds = range(1, options.instances + 1)
        cases = [generated(name, seed, options.calls) for name in options.idioms for seed in seeds]
    runs = [(PYVRP, 1), *((OURS, seed + 1) for seed in range(options.seeds))]
    trials = [Trial(case, *each) for case in cases for each in runs]
    results = {}
    for trial, result in pinned_map(lambda each: attempt(each, options), trials, options.jobs):
        results[trial] = result
        print(trial.case.name, trial.solver, trial.seed, result.cost, flush=True)
    summarise(results)


if __name__ == "__main__":
    with errors_reported():
        main()
