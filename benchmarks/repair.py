"""Replanning after seeded disruptions, against planning the rest anew.

A case counts if its past is valid, the old plan is not, and either way finds a plan.
"""

import argparse
import itertools
import json
import math
import random
import statistics
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import lpgtd
from lpgtd.errors import InputError
from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan
from lpgtd.replanning.revision import Revision
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray.report.tables import Table, number
from lpgtd_ray.sweep.problems import ProblemFiles
from models.disruptions import KINDS, Disruption, length, without_a_goal
from selection import add_problem_options, selected

EPSILON = 0.001
DRAWS = 6  # for one case


class Result(NamedTuple):
    changed: float = math.inf
    metric: float = math.inf
    seconds: float = math.inf  # to the first plan
    is_sound: bool = True  # the plan is valid, and has the past as it was


class Case(NamedTuple):
    name: str
    kind: str
    repair: Result
    anew: Result


def _best(run: lpgtd.Run) -> Plan | None:
    return [None, *run][-1]


@cache
def _planned(files: ProblemFiles, seconds: float) -> tuple[Problem, Plan | None]:
    problem = lpgtd.load(str(files.domain), files.problem)
    return problem, _best(lpgtd.Run(problem, time_limit=2 * seconds))


def _result(run: lpgtd.Run, revision: Revision, old: Plan) -> Result:
    if (plan := _best(run)) is None or plan.metric is None:
        return Result()
    past = [{step for step in each.steps if step.start < revision.now} for each in (old, plan)]
    is_sound = past[0] == past[1] and lpgtd.validate(revision.whole, plan).valid
    seconds = run.outcome.improvements[0].seconds
    return Result(revision.changes(plan).count, plan.metric, seconds, is_sound)


def _compared(new: Disruption, old: Plan, now: float, seconds: float) -> tuple[Result, Result]:
    actuals = new.actuals or lpgtd.Actuals()
    revision, real = (
        Revision(new.problem, old, now, actuals, (), 0, EPSILON),
        actuals.applied(old, now)[0],
    )
    if lpgtd.validate(revision.whole, real).valid:
        return Result(), Result()
    repair = lpgtd.Run(new.problem, from_plan=old, now=now, actuals=actuals, time_limit=seconds)
    past = Plan(tuple(step for step in old.steps if step.start < now))
    anew = lpgtd.Run(
        new.problem, from_plan=past, now=now, actuals=actuals, change_price=0, time_limit=seconds
    )
    return _result(repair, revision, real), _result(anew, revision, real)


def measure(seconds: float, job: tuple[int, str, ProblemFiles]) -> Case | None:
    seed, kind, files = job
    rng = random.Random(f"{files.name} {kind} {seed}")
    problem, old = _planned(files, seconds)
    if kind == "rush order":
        before = without_a_goal(problem, rng)
        old = _best(lpgtd.Run(before, time_limit=seconds)) if before else None
    for _ in range(DRAWS if old and old.steps and problem.temporal else 0):
        assert old is not None
        now = round(rng.uniform(0.1, 0.5) * length(old), 1)
        try:
            new = KINDS[kind](problem, old, now, rng)
            results = _compared(new, old, now, seconds) if new else None
        except InputError:
            continue
        if results and results != (Result(), Result()):
            return Case(str(files), kind, *results)
    return None


def _ratio(ours: float, theirs: float) -> float:
    return 1.0 if ours == theirs else ours / theirs if theirs else math.inf


def table(cases: list[Case]) -> Table:
    def cells(case: Case) -> Iterator[str]:
        for column, digits in enumerate((0, 2, 2)):
            yield " / ".join(number(each[column], digits) for each in (case.repair, case.anew))

    changed, metric, seconds = (
        statistics.median(_ratio(case.repair[k], case.anew[k]) for case in cases) for k in range(3)
    )
    note = (
        f"Cases: {len(cases)}; without a repair: {sum(c.repair == Result() for c in cases)}; "
        f"without a new plan: {sum(c.anew == Result() for c in cases)}; "
        f"unsound: {sum(not case.repair.is_sound for case in cases)}. Median ratios: "
        f"steps changed {changed:.2f}, metric {metric:.3f}, time to the first plan {seconds:.2f}."
    )
    rows = [(case.name, case.kind, *cells(case)) for case in cases]
    columns = ("problem", "disruption", "steps changed", "metric", "first plan s")
    return Table("Repair / the rest anew", columns, rows, note)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    parser.add_argument("--rounds", type=int, default=1, help="of each disruption on each problem")
    parser.add_argument("--time-limit", type=float, default=2.0, metavar="S")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--out", type=Path, metavar="DIR", help="where to keep the cases")
    options = parser.parse_args()
    jobs = itertools.product(selected(options), KINDS, range(options.rounds))
    with ProcessPoolExecutor(options.jobs) as pool:
        found = pool.map(
            partial(measure, options.time_limit), [job[::-1] for job in jobs], chunksize=2
        )
        cases = [case for case in found if case]
    if not cases:
        raise InputError("no disruption of these problems makes a case")
    if options.out:
        options.out.mkdir(parents=True, exist_ok=True)
        (options.out / "repair.json").write_text(json.dumps(cases))
    print_tables([table(cases)])


if __name__ == "__main__":
    with errors_reported():
        main()
