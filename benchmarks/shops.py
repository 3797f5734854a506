"""Plan quality on job shops, flexible shops and projects: beside CP-SAT, and in other idioms.

Each figure is the makespan over the best known one. With calendars that is not published, so the
least that CP-SAT or any of our runs found stands in for it.
"""

import argparse
import json
import math
import os
import sys
import tempfile
from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from harness import idioms, projects
from harness.judge import Judge
from harness.process import pinned_map
from harness.selection import add_problem_options, selected
from harness.tools import add_peers_option, program
from lpgtd_cli.exits import errors_reported
from lpgtd_ray.planners.process import run
from lpgtd_ray.sweep.problems import ProblemFiles, find_problems

GIVEN, CP_SAT, CALENDARS = "given", "cp-sat", "calendars"
MEMORY_MB = 8192.0


class Trial(NamedTuple):
    problem: ProblemFiles
    idiom: str
    solver: str
    seed: int

    def project(self) -> projects.Project:
        project = projects.read(self.problem.problem)
        best = float(self.problem.labels["best"])
        return projects.with_calendars(project, best) if self.idiom == CALENDARS else project

    def texts(self) -> idioms.Texts:
        if self.idiom == GIVEN:
            return self.problem.domain.read_text(), self.problem.problem.read_text()
        return idioms_for(self.problem)[self.idiom](self.project())


def idioms_for(problem: ProblemFiles) -> dict[str, idioms.Idiom]:
    return idioms.PROJECT_IDIOMS if problem.domain_name == "project" else idioms.SHOP_IDIOMS


def plan(texts: idioms.Texts, folder: Path, *options: object) -> tuple[dict, float, float]:
    """Our result as JSON, with the seconds and the megabytes of the whole process."""
    for name, text in zip(("domain.pddl", "problem.pddl"), texts, strict=True):
        (folder / name).write_text(text)
    command = [program("lpgtd-ray"), "plan", "domain.pddl", "problem.pddl", "--workers", "1"]
    command += ["--quiet", "--json", "--out", "plan", *map(str, options)]
    finished = run(command, folder, 120, MEMORY_MB)
    return json.loads(finished.stdout), finished.seconds, finished.memory_mb


def makespan(trial: Trial, seconds: float) -> float | None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if trial.solver == CP_SAT:
            (folder / "data").write_text(json.dumps(asdict(trial.project())))
            python = Path(os.environ.get("LPGTD_PEERS", sys.prefix), "bin", "python")
            script = Path(projects.__file__).with_name("cpsat.py")
            command = list(map(str, (python, script, "data", seconds, trial.seed)))
            return json.loads(run(command, folder, 3 * seconds + 30, MEMORY_MB).stdout)[0]
        if plan(trial.texts(), folder, "--time-limit", seconds, "--seed", trial.seed)[0]["plan"]:
            judge = Judge(find_problems([str(folder / "problem.pddl")])[0], folder)
            return judge.verdicts([(folder / "plan").read_text()], [0.001])[0].metric
        return None


def trials(options: argparse.Namespace) -> list[Trial]:
    found = []
    for problem in selected(options):
        for idiom in (name for name in options.idioms if name in (GIVEN, *idioms_for(problem))):
            found += [Trial(problem, idiom, "ours", seed + 1) for seed in range(options.seeds)]
            if options.cp_sat and idiom in (GIVEN, CALENDARS):
                found.append(Trial(problem, idiom, CP_SAT, 1))
    return found


def summarise(results: dict[Trial, float | None]) -> None:
    ratios, missing = defaultdict(list), defaultdict(int)
    for trial, value in results.items():
        row = (trial.problem.domain_name, trial.idiom, trial.solver)
        if value is None:
            missing[row] += 1
            continue
        rivals = (v for other, v in results.items() if other[:2] == trial[:2] and v is not None)
        best = min(rivals) if trial.idiom == CALENDARS else float(trial.problem.labels["best"])
        ratios[row].append(value / best)
    print(f"\n{'family':14} {'idiom':11} {'solver':7} runs   mean  worst  no valid plan")
    for row in sorted({*ratios, *missing}):
        each = ratios[row] or [math.nan]
        runs = len(ratios[row]) + missing[row]
        figures = f"{runs:4} {geometric_mean(each):6.3f} {max(each):6.3f}  {missing[row]}"
        print("{:14} {:11} {:7}".format(*row), figures)


def first_plans(options: argparse.Namespace) -> None:
    """Of the selected problems as they are, and of a random shop of 20,000 operations."""
    large = projects.random_shop(1000, 20, seed=1)
    cases = {str(each): Trial(each, GIVEN, "ours", 1).texts() for each in selected(options)}
    cases |= {f"1000 x 20, {n}": idioms.SHOP_IDIOMS[n](large) for n in options.idioms if n != GIVEN}
    for name, texts in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            result, seconds, megabytes = plan(texts, Path(folder), "--first", "--time-limit", 100)
        figures = f"metric {result['metric']}, bound {result['bound']}"
        print(f"{name}: {figures}, {seconds:.2f} s, {megabytes:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    add_peers_option(parser)
    names = [GIVEN, *(idioms.SHOP_IDIOMS | idioms.PROJECT_IDIOMS)]
    parser.add_argument("--idioms", nargs="+", choices=names, default=[GIVEN])
    parser.add_argument("--cp-sat", action="store_true", help="run it too, with one seed")
    parser.add_argument("--first", action="store_true", help=first_plans.__doc__)
    parser.add_argument("--seeds", type=int, default=3, metavar="N")
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="runs at once")
    parser.set_defaults(domain=["job-shop", "flexible-shop", "project"])
    options = parser.parse_args()
    if options.first:
        return first_plans(options)
    results = {}
    work = pinned_map(
        lambda each: makespan(each, options.time_limit), trials(options), options.jobs
    )
    for trial, value in work:
        results[trial] = value
        print(*trial, value, flush=True)
    summarise(results)


if __name__ == "__main__":
    with errors_reported():
        main()
