"""What search takes a sequence to cost is the plan's metric, and proves only what it can."""

import pytest

from lpgtd.grounding import ground
from lpgtd.pddl import parse
from lpgtd.plans.checked import checked
from lpgtd.plans.format import parse_plan
from lpgtd.plans.validator import validate
from lpgtd.search.control.searcher import Searcher
from support.problems.ground_tasks import durative, problem


def test_a_timer_that_outlasts_the_plan_adds_nothing_to_its_cost():
    made = parse(
        "(define (domain d) (:predicates (calm) (alarm) (reset) (done))"
        + durative("work", 2, "", "(at end (done))")
        + durative("shout", 1, "", "(at start (not (calm)))")
        + durative("hush", 1, "", "(at start (reset))")
        + ")",
        "(define (problem p) (:domain d) (:init (calm)) (:goal (done))"
        " (:constraints (always-within 5 (not (calm)) (reset))) (:metric minimize (total-time)))",
    )
    task = ground(made)
    searcher = Searcher(task)
    solutions = list(filter(None, (searcher.run(0) for _ in range(10))))
    assert solutions
    for solution in solutions:
        assert solution.cost == pytest.approx(checked(made, solution.plan(task)).metric)


def test_a_plan_is_not_called_optimal_if_its_steps_wait_for_what_holds_already():
    """Once `prime` has ended, the other two can run side by side, and end at 4."""
    actions = durative("prime", 1, "", "(at end (p))") + "".join(
        durative(name, 3, "(at start (p))", f"(at end (p)) (at end ({name[0]}))")
        for name in ("grind", "hone")
    )
    made = problem(actions, goal="(and (g) (h))", metric="minimize (total-time)")
    task = ground(made)
    searcher = Searcher(task)
    for _ in range(100):
        searcher.run(0)
    assert task.exhaustive and searcher.bound < 7.1
    assert not searcher.optimal or searcher.bound < 4.1
    side_by_side = "0: (prime) [1]\n1.001: (grind) [3]\n1.001: (hone) [3]"
    assert validate(made, parse_plan(side_by_side)).metric == pytest.approx(4.001)
