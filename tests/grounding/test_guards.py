"""Redundant guards and zero amounts change neither the plans nor the structure that is found."""

import itertools
import random

import numpy as np
import pytest

from lpgtd.audit.replay import Cut, Replay, Slack, origins_of
from lpgtd.errors import UnsolvableError
from lpgtd.grounding import ground
from lpgtd.grounding.stages import watching
from lpgtd.plans.checked import checked
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator import validate
from lpgtd.search.control.searcher import Searcher
from lpgtd.task import Kind
from support.problems.kernel_tasks import durative, graph_of, problem_of

JOBS = {"a": (4, 2), "b": (3, 3), "c": (5, 1), "d": (2, 2)}  # the duration and the need
TAKE = "(at start (decrease (crew) (need ?j))) (at end (increase (crew) (need ?j)))"
IN_RANGE = "(and (<= 0 (crew)) (<= (crew) 4))"
PLAIN = "(at start (>= (crew) (need ?j)))"


def project(guards, goal="", more=(), jobs=JOBS, crew=4):
    work = durative("work", "(length ?j)", guards, f"{TAKE} (at end (done ?j))", "?j")
    init = " ".join(f"(= (length {j}) {t}) (= (need {j}) {n})" for j, (t, n) in jobs.items())
    goals = " ".join(f"(done {job})" for job in jobs)
    functions, init = (
        "(crew) (spent) (length ?j) (need ?j)",
        f"(= (crew) {crew}) (= (spent) 0) {init}",
    )
    return problem_of(
        "(done ?j) (swept)", [work, *more], init, f"{goals} {goal}", functions, " ".join(jobs)
    )


def structure(task):
    resources = task.resources
    arrays = (task.kind, resources.capacity, resources.gap, resources.borrowed, resources.claimed)
    return [array.tolist() for array in arrays], task.objective.lower_bound


def all_plans_are_valid(problem, task, runs=6):
    searcher = Searcher(task)
    found = [solution for _ in range(runs) if (solution := searcher.run(0))]
    return [checked(problem, solution.plan(task)).metric for solution in found]


@pytest.mark.parametrize(
    ("guards", "goal"),
    [
        (f"(at start {IN_RANGE}) (at end {IN_RANGE})", IN_RANGE),
        (f"(over all {IN_RANGE})", ""),
        (f"(at end {IN_RANGE})", ""),
        (f"{PLAIN} (at start {IN_RANGE}) (over all {IN_RANGE}) (at end {IN_RANGE})", ""),
        (f"{PLAIN} (at end (<= (+ (crew) (need ?j)) 4))", "(= (crew) 4)"),
        (f"{PLAIN} (at end (< (* 2 (crew)) 9)) (over all (> (crew) -1))", ""),
    ],
)
def test_a_guarded_resource_is_the_plain_one(guards, goal):
    problem = project(guards, goal)
    task = ground(problem)
    assert structure(task) == structure(ground(project(PLAIN)))
    assert set(task.kind) == {Kind.WHOLE}
    assert min(all_plans_are_valid(problem, task)) == pytest.approx(7, abs=0.01)


def test_zero_amounts_leave_a_machine_one_at_a_time_and_order_nothing():
    jobs = {"a": (4, 1), "b": (3, 1), "c": (7, 0), "d": (7, 0)}
    problem = project(PLAIN, jobs=jobs, crew=1)
    task = ground(problem)
    assert (task.resources.gap > 0).tolist() == [True]
    assert len(task.resources.borrowed) == 2
    assert min(all_plans_are_valid(problem, task)) == pytest.approx(7, abs=0.01)


def test_a_guard_by_an_action_that_borrows_nothing_orders_nothing():
    guards = f"(at start {IN_RANGE}) (over all {IN_RANGE}) (at end {IN_RANGE})"
    problem = project(PLAIN, "(swept)", [durative("sweep", 7, guards, "(at end (swept))")])
    task = ground(problem)
    graph = graph_of(task, ["work a", "work d", "sweep", "work b"])
    assert graph.cost() == pytest.approx(7, abs=0.01)
    assert all_plans_are_valid(problem, task)


def test_a_guard_on_a_total_that_only_grows_orders_nothing():
    pay = "(at end (increase (spent) 1)) (at end (done ?j))"
    work = durative("work", 5, "(at start (>= (spent) 0))", pay, "?j")
    problem = problem_of(
        "(done ?j)", [work], "(= (spent) 0)", "(done a) (done b)", "(spent)", "a b"
    )
    assert graph_of(ground(problem), ["work a", "work b"]).cost() == pytest.approx(5, abs=0.01)


def test_borrowers_may_check_either_of_two_twins():
    use = "(at start (not (idle))) (at start (busy)) (at end (idle)) (at end (not (busy)))"
    checks = {"cut": "(idle)", "fold": "(not (busy))", "glue": "(and (idle) (not (busy)))"}
    actions = [
        durative(name, 2, f"(at start {check})", f"{use} (at end ({name}-done))")
        for name, check in checks.items()
    ]
    done = "(cut-done) (fold-done) (glue-done)"
    problem = problem_of(f"(idle) (busy) {done}", actions, "(idle)", done)
    task = ground(problem)
    assert (len(task.resources.gap), len(task.resources.borrowed)) == (1, 3)
    assert task.objective.lower_bound == pytest.approx(6, abs=0.01)
    assert all_plans_are_valid(problem, task)


@pytest.mark.parametrize(
    ("check", "moment"),
    [
        ("(at start (>= (steel) 2))", "at start"),
        ("(at start (>= (steel) 2))", "at end"),
        ("(over all (>= (steel) 0))", "at start"),
        ("(at start (>= (steel) 0)) (at end (>= (steel) 0))", "at start"),
    ],
)
def test_the_users_of_a_stock_overlap_however_it_is_written(check, moment):
    build = durative(
        "build", 5, check, f"({moment} (decrease (steel) 2)) (at end (built ?x))", "?x"
    )
    smelt = durative("smelt", 3, "(at end (>= (steel) 0))", "(at end (increase (steel) 2))")
    goal = "(built a) (built b) (built c)"
    problem = problem_of("(built ?x)", [build, smelt], "(= (steel) 4)", goal, "(steel)", "a b c")
    task = ground(problem)
    assert set(task.kind) == {Kind.WHOLE}
    assert np.sign(task.resources.claimed).tolist() == [1, 1, 1, -1]
    graph = graph_of(task, ["build a", "build b", "smelt", "build c"])
    assert graph.cost() == pytest.approx(3 + 5, abs=0.01)
    assert all_plans_are_valid(problem, task)


def test_the_trips_of_one_van_still_pay_at_their_ends():
    drive = durative(
        "drive",
        2,
        "(at start (at ?a)) (at start (not (= ?a ?b))) (at start (>= (fuel) 1))",
        "(at start (not (at ?a))) (at end (at ?b)) (at end (decrease (fuel) 1))",
        "?a ?b",
    )
    problem = problem_of("(at ?a)", [drive], "(at a) (= (fuel) 5)", "(at c)", "(fuel)", "a b c")
    assert not ground(problem).resources.delays


def random_guards(rng):
    """Three actions on one number, each with its duration."""
    style = rng.sample(["at start", "over all", "at end"], rng.randint(1, 3))
    actions = []
    for k in range(3):
        first = rng.choice([-2, -1, -1, 0, 1])
        last = rng.choice([-first, -first, -first, 0, 1, -1])
        guards = [f"({part} (>= (x) 0))" for part in style if rng.random() < 0.95]
        guards += [f"({part} (<= (x) 3))" for part in style if rng.random() < 0.7]
        if rng.random() < 0.3:
            guards.append(f"({rng.choice(style)} ({rng.choice(['>', '>=', '<'])} (x) {k}))")
        effects = (
            f"(at start (increase (x) {first})) (at end (increase (x) {last})) (at end (g{k}))"
        )
        actions.append(durative(f"a{k}", 3 + 2 * k, " ".join(guards), effects))
    goal = "(g0) (g1) (g2) " + rng.choice(["", "(>= (x) 0)", "(<= (x) 3)", "(= (x) 2)"])
    return problem_of("(g0) (g1) (g2)", actions, "(= (x) 2)", goal, "(x)")


@pytest.mark.parametrize("seed", range(80))
def test_the_plans_stay_the_same(seed):
    problem, models = random_guards(random.Random(seed)), {}
    try:
        with watching(lambda stage, _, model: models.setdefault(stage, model)):
            task = ground(problem)
    except UnsolvableError:
        task = None
    model, slack = models.get("drop_redundant_guards"), Slack(1e-4, 1e-3, 1e-2)
    for starts in itertools.product((0, 2, 8), repeat=3):
        times = np.add(starts, (0.1, 0.2, 0.3)).tolist()
        steps = [Step(time, f"a{k}", (), 3.0 + 2 * k) for k, time in enumerate(times)]
        valid = validate(problem, Plan(tuple(steps))).valid
        assert valid == (model is not None and allows(model, steps, slack))
    if task is not None and task.actions:
        all_plans_are_valid(problem, task, runs=2)


def allows(model, steps, slack):
    try:
        Replay(model, origins_of(model, steps), slack).run(steps, ())
    except Cut:
        return False
    return True
