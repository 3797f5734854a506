"""Planning with trajectory constraints and preferences, on very small problems."""

import subprocess
import sys
from pathlib import Path

import pytest

import lpgtd
from lpgtd.grounding import ground
from lpgtd.search.control.searcher import Searcher
from lpgtd.solving.incumbent import validator
from lpgtd.task import Kind
from support.problems.chores import chores
from support.problems.switches import steps, switches

ROOT = Path(__file__).parents[2]
ALL = "(done dust) (done mop) (done wash)"
MOST_WORK = 2e9


def plan_of(problem, metric, search="auto"):
    """The first plan that is that good, separations apart. No plan on the way may be invalid."""
    task = ground(problem)
    searcher, check = Searcher(task, lpgtd.Settings(search)), validator(problem, task)
    sign, plan = -1 if problem.metric.maximize else 1, None
    while searcher.work < MOST_WORK and not searcher.stopped:
        if solution := searcher.run(0.01):
            plan = check(solution)
            if sign * (plan.metric - metric) < 0.01:
                break
            searcher.set_bound(solution.cost)
    assert plan.metric == pytest.approx(metric, abs=0.01)
    return plan


def order(plan):
    return [step.arguments[0] for step in plan.steps]


@pytest.mark.parametrize("search", ["walkplan", "forward"])
@pytest.mark.parametrize(
    ("constraints", "makespan"),
    [
        ("(within 4 (done wash)) (within 7.001 (done mop))", 9),
        ("(sometime-before (done dust) (done mop)) (sometime-before (busy mop) (done wash))", 9),
        ("(always (imply (busy dust) (done wash)))", 9),
        ("(hold-during 1 5 (idle))", 14),
        ("(hold-after 4.5 (done wash))", 9),
        ("(always-within 3.5 (done wash) (done mop)) (within 4 (done wash))", 9),
        ("(sometime-after (busy mop) (busy dust)) (at-most-once (busy wash))", 9),
    ],
)
def test_hard_constraints_are_kept(constraints, makespan, search):
    plan_of(chores(ALL, constraints), makespan, search)


def test_a_response_comes_before_the_last_instant_if_it_can():
    constraints = "(always-within 4.5 (done dust) (done wash)) (hold-during 0 9 (not (done wash)))"
    dust, wash = plan_of(chores("(done dust) (done wash)", constraints), 9).steps
    assert 4.49 < wash.end - dust.end < 4.4995


def test_a_response_may_take_exactly_as_long_as_its_action():
    plan_of(chores(ALL, "(always-within 3 (busy mop) (done mop))"), 9)


def test_a_deadline_is_a_window_of_the_action_that_meets_it():
    task = ground(chores(ALL, "(within 4 (done mop))"))
    assert task.actions == 3
    assert (task.windows.during >= 0).sum() == 1
    assert not (task.kind == Kind.EVENT).any()


def test_a_deadline_that_cannot_be_met_is_a_proof():
    with pytest.raises(lpgtd.UnsolvableError, match=r"\(within 2 \(done mop\)\)"):
        ground(chores(constraints="(within 2 (done mop))"))


def test_only_the_soft_goals_that_are_worth_their_time_are_reached():
    problem = chores(
        "(forall (?c - chore) (preference all (done ?c)))",
        metric="(+ (total-time) (* 3.5 (is-violated all)))",
    )
    plan = plan_of(problem, 8.5)
    assert sorted(order(plan)) == ["dust", "mop"]
    assert list(map(str, plan.violations)) == ["all (wash)"]


def test_of_two_soft_deadlines_the_heavier_is_met():
    problem = chores(
        ALL,
        "(preference a (within 3 (done mop))) (preference b (within 4 (done wash)))",
        "(+ (* 2 (is-violated a)) (* 5 (is-violated b)))",
    )
    assert order(plan_of(problem, 2))[0] == "wash"


def test_each_step_pays_for_a_preference_in_its_condition():
    condition = "(preference warm (at start (done mop)))"
    assert order(plan_of(chores(ALL, "", "(is-violated warm)", condition), 1))[0] == "mop"


def test_a_violation_that_pays_is_sought():
    problem = chores(
        "(preference lazy (not (done mop)))", "", "(- (total-time) (* 5 (is-violated lazy)))"
    )
    assert order(plan_of(problem, -2)) == ["mop"]


def test_a_metric_that_is_not_linear_in_violations_is_never_called_optimal():
    metric = "(* (+ 1 (total-time)) (+ 1 (* 9 (is-violated tidy))))"
    problem = chores("(preference tidy (done dust))", metric=metric)
    assert plan_of(problem, 3).violations == ()
    assert ground(problem).objective.lower_bound == -float("inf")


@pytest.mark.parametrize(
    ("constraints", "length"),
    [
        ("(sometime (and (p) (q))) (at end (not (p)))", 3),
        ("(within 1 (q)) (sometime-before (p) (noted)) (at end (p))", 3),
        ("(hold-during 1 3 (not (p))) (sometime (p))", 3),
        ("(always-within 1 (p) (lit a)) (within 1 (p)) (sometime (q))", 3),
        ("(sometime (bright)) (always (imply (bright) (p))) (at-most-once (bright))", 2),
    ],
)
def test_without_time_steps_are_counted(constraints, length):
    more = "(:predicates (bright)) (:derived (bright) (exists (?l - lamp) (lit ?l)))"
    plan_of(switches(constraints, more=more, timed=False), length)


def test_optimality_is_proved_with_soft_goals():
    problem = switches(
        goal="(and (preference a (p)) (preference b (q)))",
        metric="minimize (+ (total-time) (* 3 (is-violated a)) (* 0.5 (is-violated b)))",
        timed=False,
    )
    outcome = lpgtd.Run(problem, time_limit=20).finish()
    assert (outcome.plan.metric, outcome.optimal) == (1.5, True)


def test_repair_keeps_the_soft_goals_of_the_old_plan():
    goal = "(done dust) (preference a (done mop)) (preference b (done wash))"
    problem = chores(goal, metric="(+ (* 9 (is-violated a)) (* 9 (is-violated b)))")
    plan = lpgtd.plan(problem, first=True, from_plan=steps("0 do wash [4]"))
    assert sorted(order(plan)) == ["dust", "wash"]


def test_a_problem_without_these_features_loads_no_code_for_them():
    script = """
import sys, lpgtd
lpgtd.plan(lpgtd.load("examples/bakery/domain.pddl", "examples/bakery/problem.pddl"), first=True)
print(*sys.modules)"""
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    for word in ("highspy", "trajectories", "continuous", "pddl.flows", "pddl.preferences"):
        assert word not in loaded
