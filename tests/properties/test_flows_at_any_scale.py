"""Random tasks that combine flows with shifted and scaled times and amounts.

LPGTD_SEEDS=0:3000 runs other seeds than the usual few.
"""

import math
import os

import pytest

import lpgtd
from lpgtd.audit import audit
from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.plans.format import format_plan
from lpgtd.search.control.searcher import Searcher
from lpgtd.solving.groundings import WIDTHS
from lpgtd.task import TICKS_PER_UNIT
from support.problems.random_flows import FlowTask

RARE = (200480, 202414, 202945)  # kinds of task that the first seeds lack
SEEDS = (*range(*map(int, os.environ.get("LPGTD_SEEDS", "0:20").split(":"))), *RARE)
TURNS = 8  # of about 2 ms, for each Task


def texts(task):
    return "\n".join(("", task.domain_text, task.problem_text, format_plan(task.witness)))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_validator_follows_the_definitions_with_or_without_an_unrelated_literal(seed):
    task = FlowTask(seed)
    constraints, kept = zip(*(task.constraint() for _ in range(12)), strict=True)
    broken = {f"p{k}" for k in range(len(kept)) if not kept[k]}
    for noise in ("", " ".join(f"(at {task.time(t)} (noise))" for t in range(1 + seed % 2, 12, 2))):
        text = task.text(soft=constraints, init=noise)
        verdict = lpgtd.validate(lpgtd.parse(task.domain_text, text), task.witness)
        assert verdict.valid, f"{verdict.failure}{texts(task)}"
        assert {each.name for each in verdict.violations} == broken, text + texts(task)


@pytest.mark.parametrize("seed", SEEDS)
def test_plans_are_valid_and_nothing_is_claimed_against_the_witness(seed):
    task = FlowTask(seed)
    problem, known = task.problem, lpgtd.validate(task.problem, task.witness).metric
    rounding = 1e-8 + 1e-14 * abs(known)
    assert not lpgtd.check(problem).unsolvable, texts(task)
    assert audit(problem, task.witness, seconds=0.002).fault is None, texts(task)
    for width in WIDTHS[:2] if seed % 4 else WIDTHS[2:]:
        grounded = ground(problem, 0.001, *width)
        assert grounded.objective.lower_bound <= known + rounding, texts(task)
        searcher = Searcher(grounded, memory_limit_mb=16)
        for solution in filter(None, (searcher.run(0) for _ in range(TURNS))):
            plan = checked(problem, solution.plan(grounded))
            assert plan.metric >= grounded.objective.lower_bound - rounding, texts(task)
            if not problem.preferences:  # a plan may keep one without search knowing
                # Search counts the makespan in whole ticks.
                half_tick = grounded.objective.time_weight / TICKS_PER_UNIT / 2
                assert math.isclose(
                    plan.metric, solution.cost, rel_tol=1e-9, abs_tol=1e-6 + half_tick
                )
        assert not searcher.optimal or searcher.bound <= known + rounding, texts(task)
        assert not (searcher.exhausted and grounded.exhaustive and math.isinf(searcher.bound))
