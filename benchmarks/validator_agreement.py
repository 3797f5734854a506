"""Compares our validator with VAL on other planners' plans and on mutants of them.

A plan on which VAL gives no verdict is compared with Kairos's validator, and counted apart.
"""

import argparse
import math
import random
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from harness.judge import Judge
from harness.runs import run_job
from lpgtd.pddl import load
from lpgtd.plans.format import format_plan, parse_plan
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator import validate
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.streams import say
from lpgtd_ray.sweep.problems import ProblemFiles, find_problems
from lpgtd_ray.sweep.record import Job, Limits

TOLERANCE = 0.001
Mutation = Callable[[list[Step], int, random.Random], None]


def drop(steps: list[Step], place: int, chance: random.Random) -> None:
    del steps[place]


def shift(steps: list[Step], place: int, chance: random.Random) -> None:
    by = chance.choice((-1, 1)) * chance.choice((0.00025, 0.001, 0.01, 1.5, 20))
    steps[place] = replace(steps[place], start=max(0, steps[place].start + by))


def align(steps: list[Step], place: int, chance: random.Random) -> None:
    """A shift onto a neighbour's start or end, where the mutex rules decide."""
    step, other = steps[place], chance.choice(steps[max(0, place - 3) : place + 4])
    start = chance.choice((other.start, other.end)) - chance.choice((0, step.duration or 0))
    steps[place] = replace(step, start=max(0, start))


def swap(steps: list[Step], place: int, chance: random.Random) -> None:
    other = min(len(steps) - 1, place + chance.randint(1, 3))
    first, second = steps[place], steps[other]
    steps[place] = replace(second, start=first.start)
    steps[other] = replace(first, start=second.start)


def stretch(steps: list[Step], place: int, chance: random.Random) -> None:
    by = chance.choice((-1, 1)) * chance.choice((0.0004, 0.002, 1))
    steps[place] = replace(steps[place], duration=max(0, (steps[place].duration or 0) + by))


def variants(plan: Plan, temporal: bool, count: int, seed: str) -> Iterator[str]:
    """The plan and `count` mutants of it."""
    chance = random.Random(seed)
    mutations: list[Mutation] = [drop, swap, shift, *((align, align, stretch) if temporal else ())]
    yield format_plan(plan)
    for number in range(count if plan.steps else 0):
        steps = list(plan.steps)
        mutations[number % len(mutations)](steps, chance.randrange(len(steps)), chance)
        yield format_plan(Plan(tuple(sorted(steps, key=lambda step: step.start))))


def plans_for(files: ProblemFiles, options: argparse.Namespace) -> Iterator[Plan]:
    """A first plan from each planner that finds one in time. They are kept for the next run."""
    for planner in options.planners:
        kept = options.out / "plans" / files.domain_name / f"{files.name}.{planner}"
        if not kept.exists():
            record = run_job(Job(files, None, 1, Limits(options.time_limit, 2048, 1), planner))
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_text(record.plan if record.plan and record.metric is not None else "")
        if text := kept.read_text():
            yield parse_plan(text)


def compare(files: ProblemFiles, options: argparse.Namespace) -> Counter[str]:
    assert files.domain is not None
    problem, counts = load(files.domain, files.problem), Counter[str]()
    with tempfile.TemporaryDirectory() as scratch:
        judge = Judge(files, Path(scratch))
        texts = {
            judge.tidy(text): None
            for plan in plans_for(files, options)
            for text in variants(plan, problem.temporal, options.mutants, str(files))
        }
        verdicts = [judge.verdicts([text], [TOLERANCE])[0] for text in texts]
    for number, (text, theirs) in enumerate(zip(texts, verdicts, strict=True)):
        began = time.process_time()
        ours = validate(problem, parse_plan(text), TOLERANCE)
        counts["our ms"] += round(1000 * (time.process_time() - began))
        if same(ours.metric, theirs.metric):
            agreed = "both valid" if ours.valid else "both invalid"
            counts[agreed if theirs.judge == "VAL" else "with Kairos"] += 1
        else:
            counts["differ"] += 1
            kept = options.out / f"{files.domain_name}-{files.name}-{number}.plan"
            kept.write_text(text)
            their_word = theirs.fault or theirs.metric
            say(f"{kept}: we say {ours.failure or ours.metric}; {theirs.judge} says {their_word}")
    return counts


def same(ours: float | None, theirs: float | None) -> bool:
    """VAL prints six digits."""
    if ours is None or theirs is None:
        return ours is theirs
    return math.isclose(ours, theirs, rel_tol=1e-5, abs_tol=1e-6)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", metavar="PATH", help="folders, globs, files or lists")
    parser.add_argument("--out", type=Path, required=True, help="for plans and disagreements")
    parser.add_argument("--planners", nargs="+", default=["lpg", "kairos"])
    parser.add_argument("--problems", type=int, default=3, help="the first N of each domain")
    parser.add_argument("--mutants", type=int, default=18, help="of each plan")
    parser.add_argument("--time-limit", type=float, default=2, metavar="S")
    options = parser.parse_args()

    domains: dict[str, list[ProblemFiles]] = defaultdict(list)
    for files in find_problems(options.paths):
        domains[files.domain_name].append(files)
    columns = ("both valid", "both invalid", "with Kairos", "differ", "our ms")
    print(f"{'domain':28}", *(f"{column:>12}" for column in columns))
    total = Counter[str]()
    for name, problems in domains.items():
        counts = sum((compare(files, options) for files in problems[: options.problems]), Counter())
        total += counts
        print(f"{name:28}", *(f"{counts[column]:12}" for column in columns), flush=True)
    print(f"{'all':28}", *(f"{total[column]:12}" for column in columns))
    return 1 if total["differ"] else 0


if __name__ == "__main__":
    with errors_reported():
        raise SystemExit(main())
