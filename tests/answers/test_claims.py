"""What "unsolvable" and "optimal" say must be true."""

import pytest

from lpgtd.errors import UnsolvableError
from lpgtd.grounding import ground
from lpgtd.plans.format import format_plan, parse_plan
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.engines.greedy import Greedy
from lpgtd.search.forward.engines.parts import Parts
from lpgtd.search.forward.strategy import Strategy
from support.problems.answers import finish, solve
from support.problems.ground_tasks import action, durative, grounded, problem

SLOW = durative("slow", 9, "", "(at end (g))") + durative("open", 5, "", "(at end (p))")


@pytest.mark.parametrize("at_fault", ["(h)", "(link a b)", "(> (y) 1)", "(r)"])
@pytest.mark.parametrize("actions", [SLOW, action("a", "", "(g) (p)")])
def test_the_goal_that_can_never_hold_is_the_one_named(actions, at_fault):
    actions += action("never", "(s)", "(r)")
    with pytest.raises(UnsolvableError) as error:
        grounded(actions, "(= (y) 0)", f"(and (g) {at_fault} (p))")
    assert f"the goal {at_fault} can never hold" in str(error.value)


def test_an_increase_can_make_a_divisor_other_than_0():
    actions = action("count", "", "(increase (x) 1)")
    actions += action("share", "", "(g) (assign (y) (/ 6 (x)))")
    solve(problem(actions, "(= (x) 0) (= (y) 0)"), 2)


def test_a_large_product_that_is_assigned_meets_its_decimal_value():
    actions = action("set", "", "(assign (x) (* 3 10000000.1))")
    actions += action("other", "(p)", "(increase (x) 1)") + action("open", "(= (x) 5)", "(p)")
    solve(problem(actions, "(= (x) 0)", "(= (x) 30000000.3)"), 1)


@pytest.mark.parametrize("duration", ["0", "(y)", "(x)", "(- (size a) 2)"])
@pytest.mark.parametrize("invariant", ["(p)", "(link a b)"])
def test_an_action_that_takes_no_time_needs_no_condition_over_all(duration, invariant):
    effects = "(at start (not (on a))) (at end (on b)) (at end (g))"
    actions = SLOW + durative("blink", duration, f"(over all {invariant})", effects)
    actions += action("grow", "(g)", "(increase (x) 1)")
    solve(problem(actions, "(= (x) 0) (= (y) 0) (= (size a) 2)"), 0)


def test_in_no_time_an_effect_fires_whatever_its_condition_over_all():
    blink = durative("blink", "(y)", "", "(at end (g)) (when (over all (p)) (at end (h)))")
    solve(problem(blink + action("set", "", "(p)"), "(= (y) 0)", "(and (g) (not (h)))"), 0)


def test_a_duration_of_0_is_not_chosen_to_escape_a_condition_but_no_claim_rules_it_out():
    work = durative("work", "(<= ?duration 3)", "(over all (p))", "(at end (g))")
    task = problem(SLOW + work)
    assert ground(task).objective.lower_bound == 0
    assert not solve(task, 5).optimal
    assert finish(problem(work)).status == "gave_up"


@pytest.mark.parametrize("name", ["berth[1]", "[a]", "a]b", "x:y", "é"])
def test_any_name_that_the_files_allow_survives_in_a_plan(name):
    moor = durative("moor[2]", 1, "", "(at end (done ?x))", "?x - thing")
    plan = solve(problem(moor, goal=f"(done {name})", objects=name), 1).plan
    assert parse_plan(format_plan(plan)).steps[0].action == f"(moor[2] {name})"


@pytest.mark.parametrize("novelty", [False, True])
def test_a_pass_that_runs_out_has_seen_every_state(novelty):
    """The places form a tree, so a successor that is skipped is never reached another way."""
    move = action("move", "(on ?x) (link ?x ?y)", "(not (on ?x)) (on ?y)", "?x ?y - thing")
    hope = action("grow", "(on o299) (p)", "(not (p)) (increase (x) 1)")
    links = " ".join(f"(link o{k} o{k // 8}) (link o{k // 8} o{k})" for k in range(1, 300))
    objects = " ".join(f"o{k}" for k in range(300))
    task = grounded(move + hope, f"(on o0) (p) (= (x) 0) {links}", "(>= (x) 2)", objects=objects)
    engine = Greedy(Parts(TaskView(task), 1, 16))
    engine.begin(Strategy(novelty=novelty), 10**10)
    assert engine.run(10**10)
    assert engine.proved
    assert engine.steps == 300 + 1
