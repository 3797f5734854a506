"""SIMULATION: what teams of several sizes achieve, replayed on a virtual clock.

The coordinator and the searches are the real ones; see harness/simulation.py. Each problem's clock
is set by a short run here, so that a simulated second holds the work of one second of this core.
A gap is the distance from the list's `best`, or else from the best plan of any of these runs.
"""

import argparse
import json
import math
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from harness.selection import add_problem_options, selected
from harness.simulation import Simulation
from harness.teams import load, run_team
from lpgtd import InputError, Outcome, PlannerError, Problem
from lpgtd.grounding import ground
from lpgtd.solving.groundings import Groundings
from lpgtd.task import Task
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.streams import say
from lpgtd_cli.tables import print_tables
from lpgtd_ray import Options
from lpgtd_ray.report.tables import Table, number
from lpgtd_ray.sweep.problems import ProblemFiles

CALIBRATION_SECONDS = 1.0


class Team(NamedTuple):
    """Written as 16, as 16-apart for --no-share, or as 2-real for a run on Ray."""

    workers: int
    kind: str = ""

    @staticmethod
    def parse(text: str) -> "Team":
        workers, _, kind = text.partition("-")
        if kind not in ("", "apart", "real"):
            raise ValueError(text)
        return Team(int(workers), kind)

    def __str__(self) -> str:
        return f"{self.workers}-{self.kind}".rstrip("-")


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

    @property
    def speed_key(self) -> str:
        return f"speed {self.files.hash} {self.first}"


def task_of(problem: Problem, first: bool) -> Task:
    """A simulation keeps to one Task: the whole one, or the one that a real run begins with."""
    if not first:
        with suppress(InputError):  # it is too large
            return ground(problem)
    outcome = Outcome()
    if task := Groundings(problem, Options.epsilon, outcome).from_level(0):
        return task
    raise PlannerError(outcome.reason)


def speed_on(trial: Trial) -> float:
    """One worker's counted work in a second of this core; 0 if there is no Task to search."""
    try:
        problem = load(trial.files)
        task = task_of(problem, trial.first)
    except PlannerError as error:
        say(f"{trial.files}: {error}")
        return 0.0
    began = time.process_time()
    work = Simulation(problem, task, Options(CALIBRATION_SECONDS, workers=1)).run().work
    return max(1, work) / (time.process_time() - began)


def enough_for(trial: Trial, sign: int) -> float:
    """The cost at which its simulation ends."""
    best = trial.files.best
    if trial.enough is None or best is None:
        return -math.inf
    return sign * best + abs(best) * trial.enough / 100


def cost_of(trial: Trial, speed: float) -> float:
    """The metric of the team's best plan, signed so that lower is better; infinite without one."""
    if not speed:
        return math.inf
    problem, team = load(trial.files), trial.team
    solutions, share = 1 if trial.first else None, team.kind != "apart"
    options = Options(trial.limit, solutions, team.workers, seed=trial.seed, share=share)
    sign = -1 if problem.metric.maximize else 1
    if team.kind == "real":
        plan = run_team(problem, options).outcome.plan
    else:
        task = task_of(problem, trial.first)
        plan = (
            Simulation(problem, task, options, speed, trial.late).run(enough_for(trial, sign)).plan
        )
    return math.inf if plan is None else sign * (plan.metric or 0.0)


def measure(trials: list[Trial], jobs: int, path: Path | None) -> dict[str, float]:
    """Costs and speeds by key. Those in the file are not measured again."""
    known: dict[str, float] = json.loads(path.read_text()) if path and path.exists() else {}
    missing = [trial for trial in trials if trial.key not in known]
    new = {trial.speed_key: trial for trial in missing if trial.speed_key not in known}
    with ProcessPoolExecutor(jobs) as pool:
        known |= zip(new, pool.map(speed_on, new.values()), strict=True)
        for real, mapping in ((False, pool.map), (True, map)):  # a real team has the machine alone
            batch = [trial for trial in missing if (trial.team.kind == "real") == real]
            speeds = [known[trial.speed_key] for trial in batch]
            for trial, cost in zip(batch, mapping(cost_of, batch, speeds), strict=True):
                say(f"{trial.files}, seed {trial.seed}, team {trial.team}: {cost}")
                known[trial.key] = cost
                if path:
                    path.write_text(json.dumps(known, indent=0))
    return known


def gaps_of(files: ProblemFiles, costs: dict[Team, list[float]]) -> dict[Team, float]:
    """In per cent, as the mean over the seeds. It is infinite if one of them has no plan."""
    found = min(min(each) for each in costs.values())
    best = found if files.best is None else math.copysign(files.best, found)
    return {t: 100 * (fmean(each) - best) / max(abs(best), 1e-9) for t, each in costs.items()}


def is_open(probe: Trial, cost: float, least_gap: float) -> bool:
    """Whether one worker has no plan, or one that far from the list's best."""
    gap = gaps_of(probe.files, {probe.team: [cost]})[probe.team]
    return math.isinf(cost) or gap >= least_gap


def table(costs: dict[ProblemFiles, dict[Team, list[float]]], first: bool) -> Table:
    teams = list(next(iter(costs.values()), ()))
    if first:
        title, total = "share of the seeds with a plan", "sum"
        cells = {f: {t: fmean(map(math.isfinite, c[t])) for t in c} for f, c in costs.items()}
        last = [sum(each[team] for each in cells.values()) for team in teams]
    else:
        title, total = "gap in per cent", "mean where all have a plan"
        cells = {files: gaps_of(files, each) for files, each in costs.items()}
        solved = [each for each in cells.values() if all(map(math.isfinite, each.values()))]
        last = [fmean([each[team] for each in solved] or [math.nan]) for team in teams]
    rows = [(str(f), *(number(each[t], 2) for t in teams)) for f, each in cells.items()]
    rows.append((total, *(number(value, 2) for value in last)))
    return Table(f"SIMULATION, but for teams marked real: {title}", ("", *map(str, teams)), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    add = parser.add_argument
    add("--teams", nargs="+", type=Team.parse, default=[Team(1), Team(4)], help=Team.__doc__)
    add("--time-limit", type=float, default=10.0, metavar="S", help="of each worker")
    add("--first", action="store_true", help="stop at the first plan, and report coverage")
    add("--late", type=float, default=0.0, metavar="S", help="of all workers but the first")
    add("--seeds", type=int, default=1, metavar="N", help="how many")
    add("--seed", type=int, default=1, metavar="N", help="the first")
    add("--jobs", type=int, default=1, metavar="N", help="simulations at once")
    add("--out", type=Path, metavar="FILE", help="keep results here, to resume")
    add("--least-gap", type=float, metavar="PERCENT", help="skip what one worker does better")
    add("--enough", type=float, metavar="PERCENT", help="stop this near the list's best")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.seeds)
    terms = (options.time_limit, options.first, options.late, options.enough)
    problems = selected(options)
    if options.least_gap is not None:  # on a seed of its own, or bad luck would flatter the teams
        probes = [Trial(files, Team(1), seeds.stop, *terms) for files in problems]
        known = measure(probes, options.jobs, options.out)
        problems = [p.files for p in probes if is_open(p, known[p.key], options.least_gap)]
    grid = {
        files: {team: [Trial(files, team, s, *terms) for s in seeds] for team in options.teams}
        for files in problems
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
