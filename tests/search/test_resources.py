import random

import pytest

from lpgtd import iter_plans
from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.search.control.searcher import Searcher
from lpgtd.task import TICKS_PER_UNIT, Kind
from support.problems.kernel_tasks import durative, graph_of, problem_of, windows

BORROW = "(at start (increase (load) (draw ?x))) (at end (decrease (load) (draw ?x)))"


def workshop(jobs, capacity, more_actions=(), hours=((1, 500),)):
    """Each job is a duration, and the power that it draws meanwhile."""
    run = durative(
        "run",
        "(length ?x)",
        f"(at start (<= (+ (load) (draw ?x)) {capacity})) (over all (open))",
        f"{BORROW} (at end (done ?x))",
        "?x",
    )
    names = [f"j{k}" for k in range(len(jobs))]
    init = [f"(= (length j{k}) {t}) (= (draw j{k}) {d})" for k, (t, d) in enumerate(jobs)]
    return problem_of(
        "(open) (done ?x)",
        [run, *more_actions],
        f"(= (load) 0) {' '.join(init)} {windows('(open)', *hours)}",
        " ".join(f"(done {name})" for name in names),
        functions="(load) (draw ?x) (length ?x)",
        objects=" ".join(names),
    )


@pytest.mark.parametrize(("capacity", "makespan"), [(3, 61), (6, 31), (11, 21), (18, 11)])
def test_borrowers_overlap_as_far_as_the_capacity_goes(capacity, makespan):
    task = ground(workshop([(10, 3)] * 6, capacity))
    assert graph_of(task, range(6)).cost() == pytest.approx(makespan, abs=0.02)


@pytest.mark.parametrize("seed", range(25))
def test_overlapping_borrowers_validate(seed):
    rng = random.Random(seed)
    jobs = [(rng.choice([2, 2, 3, 4.999, 5]), rng.randint(1, 4)) for _ in range(7)]
    problem = workshop(jobs, rng.randint(8, 14), hours=((1, 6), (6.002, 9), (9.001, 99)))
    task = ground(problem)
    assert task.resources.is_lent.all()
    searcher = Searcher(task, seed=seed)
    found = [solution for _ in range(8) if (solution := searcher.run(0))]
    assert found
    for solution in found:
        assert checked(problem, solution.plan(task)).metric == pytest.approx(solution.cost)


def test_an_action_that_is_split_for_only_some_durations_is_no_borrower():
    # Below a duration of 3 the start lowers the level, and above that it raises it.
    fill = """(:durative-action fill :parameters (?t)
      :duration (and (>= ?duration 1) (<= ?duration 5)) :condition (at start (idle))
      :effect (and (at start (not (idle))) (at end (idle)) (at end (used ?t))
        (at start (increase (level) (- ?duration 3))) (at end (increase (level) 1))))"""
    init, goal = "(idle) (= (level) 0)", "(used a) (used b) (>= (level) 4)"
    problem = problem_of("(idle) (used ?t)", [fill], init, goal, "(level)", "a b")
    task = ground(problem)
    assert {Kind.WHOLE, Kind.START} <= set(task.kind)
    assert not task.resources.is_lent.any()
    searcher = Searcher(task)
    found = [solution for _ in range(20) if (solution := searcher.run(0))]
    assert found
    for solution in found:
        assert checked(problem, solution.plan(task)).metric == pytest.approx(solution.cost)
    best = pytest.approx(3 + 5, abs=0.01)  # a wider Task has these durations
    assert any(plan.metric == best for plan in iter_plans(problem, time_limit=20))


@pytest.mark.parametrize(("stock", "makes", "second"), [(4, 0, 0), (4, 1, 0), (3, 1, 5)])
def test_steps_that_take_from_a_stock_and_add_to_it_wait_only_for_the_stock(stock, makes, second):
    effects = f"(at start (decrease (x) 2)) (at end (increase (x) {makes})) (at end (done ?j))"
    step = durative("brew", 5, "(at start (>= (x) 2))", effects, "?j")
    problem = problem_of("(done ?j)", [step], f"(= (x) {stock})", "(done a) (done b)", "(x)", "a b")
    graph = graph_of(ground(problem), ["brew a", "brew b"])
    assert graph.flaws() == 0
    assert graph.makespan() / TICKS_PER_UNIT == pytest.approx(second + 5, abs=0.01)
