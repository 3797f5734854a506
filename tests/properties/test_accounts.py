"""Any valid plan can be explained, and its terms and waits add up.

LPGTD_SEEDS=0:1000 runs other seeds than the usual few.
"""

import json
import os

import pytest

import lpgtd
from lpgtd.plans.account.text import account_lines, why_lines
from support.oracle.known_tasks import known_task
from support.problems.random_constraints import constrained_task
from support.problems.random_flows import FlowTask

SEEDS = range(*map(int, os.environ.get("LPGTD_SEEDS", "0:20").split(":")))


def assert_adds_up(problem, plan):
    account = lpgtd.explain_plan(problem, plan)
    json.dumps(account.record(), allow_nan=False)
    assert next(account_lines(account)).startswith("Metric: ")
    if account.metric is not None:
        assert sum(term.value for term in account.terms) == pytest.approx(
            account.metric, 1e-12, 1e-6
        )
    for number, step in enumerate(plan.steps, 1):
        why = account.why(number)
        assert sum(why.totals().values()) == pytest.approx(step.start, 1e-12, 1e-5)
        assert next(why_lines(why)).startswith(f"Step {number}, ")


@pytest.mark.parametrize("make", [known_task, constrained_task, FlowTask])
@pytest.mark.parametrize("seed", SEEDS)
def test_random_tasks(make, seed):
    task = make(seed)
    problem = lpgtd.parse(task.domain_text, task.problem_text)
    if task.witness is not None and lpgtd.validate(problem, task.witness).valid:
        assert_adds_up(problem, task.witness)
