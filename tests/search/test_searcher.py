import itertools
from dataclasses import replace

import numpy as np
import pytest

from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.search.control.searcher import COMPILED, Searcher
from lpgtd.settings import Settings
from support.problems import ground_tasks
from support.problems.kernel_tasks import couriers, drawbridge, durative, problem_of

WALKPLAN = Settings(search="walkplan")


def solutions(searcher, turns):
    """What the searcher finds in a fixed amount of work, whatever the machine's speed."""
    found = (searcher.run(0) for _ in range(turns))
    return [solution for solution in found if solution is not None]


def best_metric(problem, turns=100):
    task = ground(problem)
    return checked(problem, solutions(Searcher(task, WALKPLAN), turns)[-1].plan(task)).metric


def test_the_kernel_is_compiled():
    assert COMPILED


@pytest.mark.parametrize("search", ["walkplan", "forward", "auto"])
@pytest.mark.parametrize("metric", ["(total-time)", "(+ (total-time) (* 5 (spent)))"])
def test_each_plan_is_valid_and_better_than_the_last(search, metric):
    problem = couriers(6, metric=f"(:metric minimize {metric})")
    task = ground(problem)
    found = solutions(Searcher(task, Settings(search=search)), 100)
    metrics = [checked(problem, solution.plan(task)).metric for solution in found]
    assert metrics
    assert metrics == pytest.approx([solution.cost for solution in found])
    assert all(a > b for a, b in itertools.pairwise(metrics))


def test_a_seed_fixes_the_plans_whatever_the_slices():
    task = ground(couriers(24))
    sliced = solutions(Searcher(task, seed=7), 60)
    whole = Searcher(task, seed=7)
    assert len(sliced) > 1
    for expected in sliced:
        assert np.array_equal(whole.run(60).actions, expected.actions)


def test_walkplan_goes_on_with_its_own_plan_whatever_the_bound():
    task = ground(couriers(24))
    alone = [solution.cost for solution in solutions(Searcher(task, WALKPLAN), 20)]
    searcher = Searcher(task, WALKPLAN)
    searcher.set_bound(alone[-1])
    assert [solution.cost for solution in solutions(searcher, 20)] == alone


def test_a_validated_bound_outlasts_a_rejection():
    task = ground(couriers(24))
    best = solutions(Searcher(task, WALKPLAN), 50)[-1]
    searcher = Searcher(task, WALKPLAN, seed=2)
    searcher.set_bound(best.cost)
    searcher.reject()
    assert searcher.run(60).cost > searcher.bound == best.cost


def test_forward_search_heeds_the_bound_after_its_first_plan():
    task = ground(couriers(3, metric="(:metric minimize (+ (total-time) (* 5 (spent))))"))
    first, second, *_ = solutions(Searcher(task, Settings(search="forward")), 100)
    searcher = Searcher(task, Settings(search="forward"))
    searcher.set_bound(second.cost)
    costs = [solution.cost for solution in solutions(searcher, 100)]
    assert costs[0] == first.cost
    assert all(cost < second.cost for cost in costs[1:])


def test_repairing_a_valid_plan_gives_it_back_without_a_step():
    task = ground(couriers(8))
    old = solutions(Searcher(task, WALKPLAN), 50)[-1]
    searcher = Searcher(task, seed=3)
    searcher.repair(old.actions)
    assert sorted(searcher.run(60).actions) == sorted(old.actions)
    assert searcher.steps == 0


def test_a_rejected_solution_bounds_nothing():
    searcher = Searcher(ground(couriers(1)), WALKPLAN)
    best = solutions(searcher, 20)[-1]
    searcher.reject()
    assert searcher.run(60).cost >= best.cost


def test_an_offered_solution_is_a_bound_until_it_is_rejected():
    task = ground(couriers(8))
    offered = solutions(Searcher(task, WALKPLAN), 200)[-1]
    searcher = Searcher(task, WALKPLAN, seed=2)
    searcher.offer(offered)
    assert all(solution.cost < offered.cost for solution in solutions(searcher, 20))
    searcher.reject()
    assert searcher.run(60).cost >= offered.cost


def test_forward_search_alone_stops_when_it_has_tried_all_below_its_plan():
    task = ground(couriers(1))
    unbounded = replace(task.objective, lower_bound=0.0)
    task = replace(task, exhaustive=False, objective=unbounded)
    searcher = Searcher(task, Settings(search="forward"))
    assert solutions(searcher, 200)
    assert searcher.exhausted
    assert not searcher.optimal


def test_walkplan_nests_actions_in_envelopes():
    assert best_metric(drawbridge(3)) < 36


def test_walkplan_repeats_an_action_as_often_as_a_comparison_takes():
    actions = [
        durative("dig", 1, "(at start (< (depth) 1000))", "(at end (increase (depth) 2))"),
        durative("draw", 1, "(at start (>= (depth) 59))", "(at end (water))"),
    ]
    problem = problem_of("(water)", actions, "(= (depth) 0)", "(water)", functions="(depth)")
    assert best_metric(problem) == pytest.approx(31, abs=0.1)


def test_a_wide_numeric_gap_takes_few_steps():
    dig = durative("dig", 1, "", "(at end (increase (depth) 1))")
    task = ground(problem_of("", [dig], "(= (depth) 0)", "(>= (depth) 900)", functions="(depth)"))
    searcher = Searcher(task, WALKPLAN)
    assert len(searcher.run(60).actions) == 900
    assert searcher.steps < 40


def test_walkplan_adds_actions_that_only_the_metric_wants():
    sell = durative(
        "sell",
        1,
        "(at start (have ?x))",
        "(at start (not (have ?x))) (at end (sold ?x)) (at end (increase (takings) 4))",
        "?x",
    )
    problem = problem_of(
        "(have ?x) (sold ?x)",
        [sell],
        "(have a) (have b) (have c) (= (takings) 0)",
        "(sold a)",
        functions="(takings)",
        objects="a b c",
        metric="(:metric maximize (takings))",
    )
    assert best_metric(problem) == 12


def test_an_action_that_pays_takes_the_place_of_two_that_pay_less():
    def send(name, duration, pay):
        condition = "(at start (p)) (over all (q))"
        effects = f"(at start (not (p))) (at end (p)) (at end (increase (x) {pay}))"
        return ground_tasks.durative(name, duration, condition, effects)

    actions = send("short", 3, 3) + send("long", 7, 8)
    init = "(p) (q) (= (x) 0) (at 21.5 (not (q)))"
    problem = ground_tasks.problem(actions, init, "(>= (x) 1)", metric="maximize (x)")
    searcher = Searcher(ground(problem), Settings("walkplan", fresh_share=0))
    assert solutions(searcher, 50)[-1].cost == -24


def test_counts_name_what_was_tried_and_add_up_to_the_plans_found():
    searcher = Searcher(ground(couriers(6)))
    found = solutions(searcher, 100)
    counts = searcher.counts()
    assert {"fresh try", "overtake", "remove related", "timed dive"} <= counts.keys()
    assert "insert profitable" not in counts
    assert all(row.work > 0 and row.tries >= row.gains for row in counts.values())
    assert sum(row.gains for row in counts.values()) >= len(found) > 0
