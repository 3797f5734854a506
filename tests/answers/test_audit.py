"""The debug mode finds nothing in the planner as it is, and finds each fault that is put in."""

from dataclasses import replace

import numpy as np
import pytest

import lpgtd
from lpgtd.audit import audit
from lpgtd.grounding import driver
from lpgtd.grounding.core.windows import WindowSets
from lpgtd.grounding.mutex.mutexes import Mutexes
from lpgtd.plans.format import parse_plan
from lpgtd.plans.plan import Plan
from lpgtd.task import BitRows
from support.problems.chores import RULES, chores
from support.problems.kernel_tasks import couriers, drawbridge


@pytest.fixture(scope="module")
def solved():
    problem = couriers(3)
    return problem, lpgtd.plan(problem, first=True)


def fault(solved):
    return audit(*solved, seconds=0.02).fault


@pytest.mark.parametrize("problem", [couriers(3), drawbridge(3)])
def test_every_deduction_keeps_our_own_plan(problem):
    report = audit(problem, lpgtd.plan(problem, first=True), seconds=0.05)
    assert (report.fault, report.skipped) == (None, None)
    assert {"prune_unreachable", "lower bound", "mutexes", "merged states"} <= {*report.checked}


@pytest.mark.parametrize("kind", ["{}", "(preference wish {})"], ids=["hard", "soft"])
@pytest.mark.parametrize(
    "constraint",
    [
        "(within 20 (tidy mop))",
        "(within 20 (done mop))",
        "(hold-after 9 (done mop))",
        "(always-within 5 (busy mop) (done mop))",
    ],
)
def test_constraints_give_no_false_fault(kind, constraint):
    metric = "(total-time)" if kind == "{}" else "(+ (total-time) (is-violated wish))"
    problem = chores("(done mop)", kind.format(constraint), metric, rules=RULES)
    assert audit(problem, parse_plan("1: (do mop) [3]"), seconds=0.002).fault is None


def test_a_step_that_only_a_constraint_needs_is_not_called_lost():
    problem = chores(constraints="(sometime-after (idle) (done mop))")
    assert audit(problem, parse_plan("1: (do mop) [3]"), seconds=0.002).fault is None


def test_an_invalid_plan_is_refused(solved):
    with pytest.raises(lpgtd.InputError, match="the plan must be valid, but after the last step"):
        audit(solved[0], Plan(()))


def test_a_stage_that_drops_a_needed_action(solved, monkeypatch):
    def prune_irrelevant(model):
        names, ops = model.origins.names, model.operators
        kept = names.schema[ops.origin] != names.schemas.index("load")
        return replace(model, operators=ops.only(kept))

    monkeypatch.setattr(driver, "prune_irrelevant", prune_irrelevant)
    assert fault(solved).startswith("prune_irrelevant: the plan needs what it drops, such as (load")


def test_a_window_that_opens_too_late(solved, monkeypatch):
    windows = WindowSets.windows

    def late(*arguments):
        right = windows(*arguments)
        return replace(right, open=right.close - 1)

    monkeypatch.setattr(WindowSets, "windows", late)
    assert fault(solved).startswith("compile_timed: (unload")


def test_a_lower_bound_that_is_too_high(solved, monkeypatch):
    monkeypatch.setattr(driver, "lower_bound", lambda model: solved[1].metric + 1)
    assert fault(solved).startswith("lower bound")


def test_a_false_dead_end_of_grounding(solved, monkeypatch):
    monkeypatch.setattr(Mutexes, "failure", lambda self: "the goal is out of reach")
    assert fault(solved).startswith("prune_by_mutexes: they rule out the goal")


def test_a_false_mutex(solved, monkeypatch):
    rows = Mutexes.rows

    def all_pairs(mutexes):
        right = rows(mutexes)
        return BitRows(right.start, right.word, np.full_like(right.mask, 2**64 - 1))

    monkeypatch.setattr(Mutexes, "rows", all_pairs)
    assert fault(solved).startswith("mutexes: two facts")


def test_a_false_dead_end_of_search(solved, monkeypatch):
    build = driver.build_index

    def giving_nothing(task):
        index = build(task)
        return replace(index, gives=replace(index.gives, mask=np.zeros_like(index.gives.mask)))

    monkeypatch.setattr(driver, "build_index", giving_nothing)
    assert "calls the state a dead end" in fault(solved)
