"""A random task's plan, cut off at some moment, is completed with its past as it was.

LPGTD_SEEDS=0:1000 runs other seeds than the usual few.
"""

import os
import random

import pytest

import lpgtd
from support.oracle.known_tasks import known_task
from support.problems.random_constraints import constrained_task
from support.problems.random_flows import FlowTask

RARE = (140, 278, 314)  # a step overlaps itself; a budget beside flows; a flow is under way
SEEDS = (*range(*map(int, os.environ.get("LPGTD_SEEDS", "0:15").split(":"))), *RARE)


@pytest.mark.parametrize("make", [known_task, constrained_task, FlowTask])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_past_stays_and_the_whole_is_valid(make, seed, caplog):
    task = make(seed)
    problem, old = lpgtd.parse(task.domain_text, task.problem_text), task.witness
    if not (old and old.steps and lpgtd.validate(problem, old).valid):
        return
    now = round(random.Random(seed).uniform(0, max(step.end for step in old.steps)), 2)
    past = [step for step in old.steps if step.start < now]
    kept = lpgtd.Run(problem, from_plan=old, now=now, solutions=1, time_limit=5).finish()
    assert kept.plan and kept.changes.count == 0, kept.reason
    cut = lpgtd.Plan(tuple(past))
    anew = lpgtd.Run(problem, from_plan=cut, now=now, solutions=1, time_limit=5).finish()
    assert anew.plan, anew.reason
    begun = [step for step in anew.plan.steps if step.start < now]
    assert sorted((s.start, s.action) for s in begun) == sorted((s.start, s.action) for s in past)
    assert lpgtd.validate(problem, anew.plan).valid
    assert "a bug" not in caplog.text
