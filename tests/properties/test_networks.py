"""Every schedule that a plan's temporal network allows is valid, and ends no later.

LPGTD_SEEDS=0:1000 runs other seeds than the usual few.
"""

import os
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import lpgtd
from support.oracle.known_tasks import known_task
from support.problems.random_constraints import constrained_task
from support.problems.random_flows import FlowTask

SEEDS = range(*map(int, os.environ.get("LPGTD_SEEDS", "0:25").split(":")))
EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*/domain.pddl"))


def drawn(plan, network, rng):
    """Fixes one start after another, often at a bound, and narrows the others by the orderings."""
    low, high = (
        [round(Fraction(t) * 10**6) for t in side] for side in (network.earliest, network.latest)
    )
    arcs = [(each.before, each.after, round(each.gap * 1e6)) for each in network.orderings]
    for k in rng.sample(range(len(low)), len(low)):
        assert low[k] <= high[k]
        low[k] = high[k] = rng.choice([low[k], high[k], rng.randint(low[k], high[k])])
        while broken := [
            (a, b, gap) for a, b, gap in arcs if low[b] < low[a] + gap or high[a] > high[b] - gap
        ]:
            for a, b, gap in broken:
                low[b], high[a] = max(low[b], low[a] + gap), min(high[a], high[b] - gap)
    steps = (replace(step, start=t / 10**6) for step, t in zip(plan.steps, low, strict=True))
    return lpgtd.Plan(tuple(sorted(steps, key=lambda step: step.start)))


def assert_schedules_are_valid(problem, plan, seed):
    network, rng = lpgtd.network(problem, plan), random.Random(seed)
    end = max((step.end for step in plan.steps), default=0)
    for step, earliest, latest in zip(plan.steps, network.earliest, network.latest, strict=True):
        assert earliest - 1e-6 <= step.start <= latest + 1e-6
    for _ in range(8):
        schedule = drawn(plan, network, rng)
        verdict = lpgtd.validate(problem, schedule)
        assert verdict.valid, (
            f"{verdict.failure}\n{lpgtd.format_plan(plan)}{lpgtd.format_plan(schedule)}"
        )
        assert all(step.end <= end + 2e-6 for step in schedule.steps)
    return network


@pytest.mark.parametrize("make", [known_task, constrained_task, FlowTask])
@pytest.mark.parametrize("seed", SEEDS)
def test_schedules_of_random_tasks(make, seed):
    task = make(seed)
    problem = lpgtd.parse(task.domain_text, task.problem_text)
    is_fine = task.witness and all(step.end < 1e9 for step in task.witness.steps)  # for floats
    if is_fine and lpgtd.validate(problem, task.witness).valid:
        assert_schedules_are_valid(problem, task.witness, seed)


@pytest.mark.parametrize("domain", EXAMPLES, ids=lambda path: path.parent.name)
def test_schedules_of_the_examples(domain):
    problem = lpgtd.load(domain, domain.with_name("problem.pddl"))
    network = assert_schedules_are_valid(problem, lpgtd.plan(problem, first=True), 1)
    assert network.orderings
