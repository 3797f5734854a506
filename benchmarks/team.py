"""SIMULATION: what teams of several sizes achieve, replayed on a virtual clock.

The coordinator and the searches are the real ones; see simulation.py. A gap is the distance from
the list's `best`, or from the best plan of these runs if that is better.
"""

import argparse
import json
import math
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import lpgtd
from lpgtd.solving.incumbent import Incumbent
from lpgtd.solving.task_search import TaskSearch
from lpgtd.task import Task
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.streams import say
from lpgtd_cli.tables import print_tables
from lpgtd_ray import Options
from lpgtd_ray.report.tables import Table, number
from lpgtd_ray.run.driver import Driver
from lpgtd_ray.sweep.problems import ProblemFiles
from lpgtd_ray.sweep.record import Team
from selection import add_problem_options, selected
from simulation import Simulation


class Trial(NamedTuple):
    files: ProblemFiles
    team: Team
    seed: int
    limit: float
    first: bool
    late: float
    enough: float | None  # the gap to the list's best at which a simulation ends, in per cent

    @property
    def key(self) -> str:
        return " ".join(map(str, (self.files, self.files.hash, *self[1:])))


class Probe(Driver):
    """A real run that shows the Task which it is searching."""

    task: Task | None = None

    def _start_search(self, task: Task, incumbent: Incumbent) -> TaskSearch:
        self.task = task
        return super()._start_search(task, incumbent)


@cache
def grounded(files: ProblemFiles, limit: float) -> tuple[lpgtd.Problem, Task | None]:
    """A simulation keeps to one Task: that of one real worker's best plan, or else its last."""
    problem = lpgtd.load(str(files.domain), files.problem)
    probe = Probe(Options(limit, workers=1, explain=False))
    tasks = [probe.task for _ in probe.plans(problem)] or [probe.task]
    return problem, tasks[-1]


def cost_of(trial: Trial) -> float:
    """The metric of the team's best plan, signed so that lower is better; infinite without one."""
    problem, task = grounded(trial.files, trial.limit)
    if task is None:
        return math.inf
    workers, share = trial.team
    options = Options(
        trial.limit, 1 if trial.first else None, workers, seed=trial.seed, share=share
    )
    sign, best, enough = -1 if problem.metric.maximize else 1, trial.files.best, -math.inf
    if trial.enough is not None and best is not None:
        enough = sign * best + abs(best) * trial.enough / 100
    plan = Simulation(problem, task, options, trial.late).run(enough).plan
    return math.inf if plan is None else sign * (plan.metric or 0.0)


def measure(trials: list[Trial], jobs: int, path: Path | None) -> dict[str, float]:
    """Costs by key. Those in the file are not measured again."""
    known: dict[str, float] = json.loads(path.read_text()) if path and path.exists() else {}
    missing = [trial for trial in trials if trial.key not in known]
    with ProcessPoolExecutor(jobs) as pool:
        for trial, cost in zip(missing, pool.map(cost_of, missing), strict=True):
            say(f"{trial.files}, seed {trial.seed}, team {trial.team}: {cost}")
            known[trial.key] = cost
            if path:
                path.write_text(json.dumps(known, indent=0))
    return known


def gaps_of(files: ProblemFiles, costs: dict[Team, list[float]]) -> list[float]:
    """In per cent, as the mean over the seeds. It is infinite if one of them has no plan."""
    best = min(min(each) for each in costs.values())
    if files.best is not None:
        best = min(best, math.copysign(files.best, best))
    return [100 * (fmean(each) - best) / max(abs(best), 1e-9) for each in costs.values()]


def table(costs: dict[ProblemFiles, dict[Team, list[float]]], first: bool) -> Table:
    teams = next(iter(costs.values()))
    if first:
        title = "share of the seeds with a plan"
        rows = {str(f): [fmean(map(math.isfinite, c[t])) for t in c] for f, c in costs.items()}
    else:
        title, rows = "gap in per cent", {str(f): gaps_of(f, c) for f, c in costs.items()}
    rows["mean"] = list(map(fmean, zip(*rows.values(), strict=True)))
    cells = [(name, *map(number, row)) for name, row in rows.items()]
    return Table(f"SIMULATION: {title}", ("", *map(str, teams)), cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    add = parser.add_argument
    add("--teams", nargs="+", type=Team.parse, default=[Team(1), Team(4)], help="as in a sweep")
    add("--time-limit", type=float, default=10.0, metavar="S", help="of each worker")
    add("--first", action="store_true", help="stop at the first plan, and report coverage")
    add("--late", type=float, default=0.0, metavar="S", help="of all workers but the first")
    add("--seeds", type=int, default=1, metavar="N", help="how many")
    add("--seed", type=int, default=1, metavar="N", help="the first")
    add("--jobs", type=int, default=1, metavar="N", help="simulations at once")
    add("--out", type=Path, metavar="FILE", help="keep results here, to resume")
    add("--enough", type=float, metavar="PERCENT", help="stop this near the list's best")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.seeds)
    terms = (options.time_limit, options.first, options.late, options.enough)
    grid = {
        files: {team: [Trial(files, team, s, *terms) for s in seeds] for team in options.teams}
        for files in selected(options)
    }
    trials = [trial for row in grid.values() for cell in row.values() for trial in cell]
    known = measure(trials, options.jobs, options.out)
    costs = {
        files: {team: [known[trial.key] for trial in cell] for team, cell in row.items()}
        for files, row in grid.items()
    }
    print_tables([table(costs, options.first)])


if __name__ == "__main__":
    with errors_reported():
        main()
