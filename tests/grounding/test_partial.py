"""Partial Tasks: what they leave out, that they prove nothing, and that a run grows them."""

import math

import pytest

import lpgtd
from lpgtd.grounding import ground
from lpgtd.grounding.core import limits
from lpgtd.grounding.partial import ladder
from lpgtd.grounding.partial.envelopes import unwrapped
from lpgtd.grounding.partial.families import Families
from lpgtd.grounding.partial.ladder import ground_part
from lpgtd.plans.format import parse_plan
from lpgtd.replanning.old_plan import actions_of
from lpgtd.solving import groundings, growth
from support.problems.kernel_tasks import durative, problem_of

FERRIES = """(define (domain ferries)
  (:predicates (ferry ?f) (car ?c) (port ?p) (at ?x ?p) (aboard ?c ?f) (route ?f ?p) (fit ?f))
  (:action sail :parameters (?f ?a ?b)
    :precondition (and (ferry ?f) (port ?a) (port ?b) (at ?f ?a) {sail})
    :effect (and (not (at ?f ?a)) (at ?f ?b)))
  (:action board :parameters (?c ?f ?p)
    :precondition (and (car ?c) (ferry ?f) (port ?p) (at ?c ?p) (at ?f ?p) {board})
    :effect (and (not (at ?c ?p)) (aboard ?c ?f)))
  (:action leave :parameters (?c ?f ?p)
    :precondition (and (car ?c) (ferry ?f) (port ?p) (aboard ?c ?f) (at ?f ?p))
    :effect (and (not (aboard ?c ?f)) (at ?c ?p))))"""


def ferries(sail="", board="", init=""):
    """Six ferries, six cars and five ports, without types. Each car goes from p0 to p4."""
    six, five = range(6), range(5)
    objects = " ".join([f"f{k} c{k}" for k in six] + [f"p{k}" for k in five])
    init += " ".join(f"(ferry f{k}) (car c{k}) (at f{k} p2) (at c{k} p0)" for k in six)
    init += " ".join(f"(port p{k})" for k in five)
    goal = " ".join(f"(at c{k} p4)" for k in six)
    return lpgtd.parse(
        FERRIES.format(sail=sail, board=board),
        f"(define (problem p) (:domain ferries) (:objects {objects}) (:init {init})"
        f" (:goal (and {goal})))",
    )


@pytest.fixture
def all_large(monkeypatch):
    monkeypatch.setattr(ladder, "LARGE", 10)


def test_a_small_problem_is_grounded_whole():
    assert ground_part(ferries(), 0.001) is None


def test_the_estimate_counts_actions_without_grounding():
    assert Families(ferries()).estimate() == 6 * 5 * 5 + 2 * 6 * 6 * 5


def test_a_part_has_few_partners_and_no_stopovers_and_claims_nothing(all_large):
    task = ground_part(ferries(), 0.001, 0)
    sails, with_two_ferries_at_two_ports = 6 * 5 * 4, 6 * 2 * 2
    assert task.actions == sails + 2 * with_two_ferries_at_two_ports
    assert not task.exhaustive
    assert task.objective.lower_bound == -math.inf
    assert ground_part(ferries(), 0.001, task.level + 1) is None


def test_a_part_in_which_the_goal_is_out_of_reach_is_skipped(all_large):
    routes = "(route f0 p0) (route f0 p2) (route f1 p2) (route f1 p4)"  # cars must change at p2
    problem = ferries(sail="(route ?f ?b)", init=routes)
    assert ground_part(problem, 0.001) is None
    assert lpgtd.plan(problem, first=True) is not None


def test_a_run_grows_a_part_that_holds_no_plan(all_large, monkeypatch):
    monkeypatch.setattr(growth, "LEAST_SECONDS", 0.05)
    # The token must be parked on b while the lamp at a is lit, which the part does not allow.
    actions = [
        "(:action take :parameters (?t ?p) :precondition (on ?t ?p)"
        " :effect (and (not (on ?t ?p)) (held ?t) (not (free))))",
        "(:action put :parameters (?t ?p) :precondition (held ?t)"
        " :effect (and (not (held ?t)) (on ?t ?p) (free)))",
        "(:action light :parameters (?t ?p) :precondition (and (token ?t) (lamp ?p) (free)"
        " (not (on ?t ?p))) :effect (lit))",
    ]
    predicates = "(on ?t ?p) (held ?t) (free) (lit) (token ?t) (lamp ?p)"
    init = "(token t) (lamp a) (on t a) (free)"
    problem = problem_of(predicates, actions, init, "(lit) (on t a)", objects="t a b c d e f")
    outcome = lpgtd.Run(problem, solutions=1).finish()
    assert outcome.status is lpgtd.Status.SOLVED


def test_plans_keep_improving_from_one_task_to_the_next(all_large, monkeypatch):
    monkeypatch.setattr(growth, "LEAST_SECONDS", 0.05)
    metrics = []
    for plan in lpgtd.iter_plans(ferries(), time_limit=20):
        metrics.append(plan.metric)
        if plan.metric == 6 + 6 + 2:  # all on one ferry, which only the whole Task allows
            break
    assert metrics[-1] == 14
    assert metrics == sorted(set(metrics), reverse=True)


def test_a_problem_past_the_limit_is_solved_by_a_part(all_large, monkeypatch):
    monkeypatch.setattr(limits, "MAX_INSTANCES", 300)
    monkeypatch.setattr(growth, "LEAST_SECONDS", 0.02)
    with pytest.raises(lpgtd.InputError):
        ground(ferries())
    outcome = lpgtd.Run(ferries(), time_limit=0.5).finish()
    assert outcome.status is lpgtd.Status.SOLVED
    assert not outcome.optimal


def by_one_ferry(cars):
    """A plan that no part has by itself: all cars take one ferry, and the first stops at p3."""
    steps = ["sail f5 p2 p0", *(f"board c{k} f5 p0" for k in range(cars))]
    steps += ["sail f5 p0 p3", "leave c0 f5 p3", "board c0 f5 p3", "sail f5 p3 p4"]
    steps += [f"leave c{k} f5 p4" for k in range(cars)]
    return parse_plan("".join(f"({step})\n" for step in steps))


def test_a_part_has_the_actions_that_it_is_to_keep(all_large):
    old = by_one_ferry(6)
    kept = [(step.name, step.arguments) for step in old.steps]
    stale = [("board", ("gone", "f0", "p0")), ("board", ("c0",)), ("fly", ())]
    task = ground_part(ferries(), 0.001, kept=kept + stale)
    assert len(actions_of(old, task)) == len(old.steps)
    assert len(actions_of(old, ground_part(ferries(), 0.001, 0))) < len(old.steps)
    assert task.actions < ground(ferries()).actions / 2


def test_a_large_problem_is_repaired_in_a_part(all_large, monkeypatch):
    monkeypatch.setattr(groundings, "ground", lambda *_: pytest.fail("the whole was grounded"))
    new = lpgtd.plan(ferries(), first=True, from_plan=by_one_ferry(5))
    actions = {step.action for step in new.steps}
    assert all(f"(board c{k} f5 p0)" in actions for k in range(5))


def shop(needs_clock="(at start (begun))"):
    """It opens at 5 and closes at 9, by a chain of actions inside an envelope."""
    starts = "(at start (not (ready))) (at start (begun)) (at start (early)) (at start (running))"
    actions = [
        durative("day", 9, "(at start (ready))", f"{starts} (at end (not (running)))"),
        durative(
            "morning",
            5,
            "(over all (running)) (over all (early))",
            "(at end (not (early))) (at end (late)) (at end (open))",
        ),
        durative(
            "hours",
            4,
            "(over all (running)) (over all (late))",
            "(at end (not (late))) (at end (over)) (at end (not (open)))",
        ),
        durative("buy", 3, f"{needs_clock} (over all (open))", "(at end (has ?x))", "?x"),
    ]
    predicates = "(ready) (begun) (early) (late) (running) (open) (over) (has ?x)"
    return problem_of(predicates, actions, "(ready)", "(over) (has bread)", objects="bread")


def test_an_envelope_becomes_a_window_and_is_back_in_the_plan():
    task = ground_part(shop(), 0.001)
    assert task.actions == 1
    assert task.fixed == ((0, "day", 9), (0, "morning", 5), (5, "hours", 4))
    plan = lpgtd.plan(shop(), first=True)
    assert {step.name: step.start for step in plan.steps} == {
        "day": 0,
        "morning": 0,
        "hours": 5,
        "buy": 5,
    }


def test_a_chain_that_other_actions_need_not_wait_for_is_left_alone():
    assert unwrapped(shop(needs_clock=""), 0.001) is None
