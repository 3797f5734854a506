"""Plan quality of workers that share, against the same workers with --no-share and against one.

The Wilcoxon test pairs runs by problem and seed, and ranks differences of the IPC quality score.
Runs of one worker go side by side, so that every run has all cores in use.
"""

import argparse
import json
import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from harness.selection import add_problem_options, selected
from harness.teams import load, run_team
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.streams import say
from lpgtd_cli.tables import print_tables
from lpgtd_ray import Options
from lpgtd_ray.report.scores import quality, wilcoxon
from lpgtd_ray.report.tables import Table, number
from lpgtd_ray.sweep.problems import ProblemFiles

TEAMS = {"sharing": {}, "--no-share": {"share": False}, "one worker": {"workers": 1}}
TeamRun = tuple[ProblemFiles, Options]


class Costs:
    """The cost of each run's best plan, or infinity. Runs in the file are not repeated."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._known = json.loads(path.read_text()) if path and path.exists() else {}

    def measure(self, runs: list[TeamRun], at_once: int) -> None:
        missing = [run for run in runs if _key(run) not in self._known]
        with ProcessPoolExecutor(at_once) as pool:
            for run, cost in zip(missing, pool.map(best_cost, missing), strict=True):
                files, options = run
                team = f"--workers {options.workers}{'' if options.share else ' --no-share'}"
                say(f"{files} --seed {options.seed} {team}: {cost}")
                self._known[_key(run)] = cost
                if self._path:
                    self._path.write_text(json.dumps(self._known, indent=0))

    def of(self, run: TeamRun) -> float:
        return float(self._known[_key(run)])


def _key(run: TeamRun) -> str:
    files, options = run
    return f"{files} {files.hash} {options}"


def best_cost(run: TeamRun) -> float:
    problem = load(run[0])
    plan = run_team(problem, run[1]).outcome.plan
    sign = -1 if problem.metric.maximize else 1
    return math.inf if not plan or plan.metric is None else sign * plan.metric


def scores(costs: np.ndarray) -> np.ndarray:
    """Of one problem's runs, against the best of them."""
    solved = costs[np.isfinite(costs)]
    if not len(solved):
        return np.zeros(costs.shape)
    return np.where(np.isfinite(costs), quality(costs, solved.min(), solved.max()), 0)


def tables(names: list[str], by_problem: list[np.ndarray]) -> list[Table]:
    """`by_problem` holds scores, with a row for each seed and a column for each team."""
    runs = np.concatenate(by_problem)
    rows = [
        (name, *(number(mean, 3) for mean in each.mean(axis=0)))
        for name, each in zip([*names, "all"], [*by_problem, runs], strict=True)
    ]
    tests = []
    for column, other in list(enumerate(TEAMS))[1:]:
        test = wilcoxon(runs[:, 0], runs[:, column])
        counts = (test.pairs, test.higher, test.lower)
        tests.append((f"sharing against {other}", *map(str, counts), number(test.p, 4)))
    return [
        Table("Mean quality score", ("problem", *TEAMS), rows),
        Table("Wilcoxon signed-rank test", ("", "pairs", "better", "worse", "p"), tests),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    parser.add_argument("--workers", type=int, default=2, metavar="N")
    parser.add_argument("--seeds", type=int, default=3, metavar="N", help="how many")
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="the first")
    parser.add_argument("--time-limit", type=float, default=30.0, metavar="S")
    parser.add_argument("--out", type=Path, metavar="FILE", help="keep results here, to resume")
    options = parser.parse_args()
    costs, problems = Costs(options.out), selected(options)
    seeds = range(options.seed, options.seed + options.seeds)
    runs = [Options(options.time_limit, workers=options.workers, seed=seed) for seed in seeds]
    grid = [[[(f, replace(r, **team)) for team in TEAMS.values()] for r in runs] for f in problems]
    for rows in zip(*grid, strict=True):  # seed by seed, as the machine's speed drifts
        of_seed = [run for row in rows for run in row]
        costs.measure([run for run in of_seed if run[1].workers > 1], at_once=1)
        costs.measure(of_seed, at_once=options.workers)
    by_problem = [scores(np.array([list(map(costs.of, row)) for row in rows])) for rows in grid]
    print_tables(tables([str(files) for files in problems], by_problem))


if __name__ == "__main__":
    with errors_reported():
        main()
