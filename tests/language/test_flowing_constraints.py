"""Constraints on a flowing fluent hold at every instant, in the validator and in every plan."""

import pytest

import lpgtd
from support.oracle.searching import least_metric
from support.problems.batteries import durative
from support.problems.switches import steps


def once(name, duration, condition, effect):
    needs = f"(at start (not (used {name}))) {condition}"
    return durative(name, "", duration, needs, f"(at start (used {name})) {effect}")


ACTIONS = {
    "heat": once("heat", "(= ?duration 10)", "", "(at end (hot)) (increase (x) #t)"),
    "cool": once("cool", "(= ?duration 10)", "(at start (hot))", "(decrease (x) #t)"),
    "fan": once("fan", "(<= ?duration 10)", "", "(increase (y) (* #t 2))"),
    "vent": once("vent", "(= ?duration 1)", "", "(at end (assign (x) 0))"),
    "ring": once("ring", "(= ?duration 1)", "", "(at start (bell))"),
}
BAND = "(and (> (x) 3) (< (x) 7))"


def oven(constraint, actions=ACTIONS, goal="(hot)", init="", metric="(total-time)"):
    return lpgtd.parse(
        f"""(define (domain oven) (:requirements :adl :durative-actions :fluents :constraints
              :preferences :duration-inequalities :continuous-effects :derived-predicates)
            (:constants {" ".join(ACTIONS)}) (:predicates (used ?a) (hot) (bell) (mild) (noise))
            (:functions (x) (y)) (:derived (mild) {BAND}) {" ".join(map(ACTIONS.get, actions))})""",
        f"""(define (problem one) (:domain oven) (:init (= (x) 0) (= (y) 0) {init}) (:goal {goal})
            (:constraints {constraint}) (:metric minimize {metric}))""",
    )


@pytest.mark.parametrize(
    ("constraint", "holds"),
    [
        (f"(always (not {BAND}))", False),
        ("(always (not (mild)))", False),
        ("(always (not (= (x) 2.5)))", False),
        ("(always (<= (x) 10))", True),
        ("(always (> (* (- (x) 3) (- (x) 4)) -0.2))", False),
        ("(always (> (* (- (x) 3) (- (x) 4)) -0.3))", True),
        ("(sometime (= (* (x) (x)) 2))", True),
        ("(sometime (= (x) 2.5))", True),
        ("(sometime (> (x) 10))", False),
        ("(within 5 (>= (x) 5))", True),
        ("(within 5 (> (x) 5))", False),
        ("(within 3.5 (mild))", True),
        ("(at-most-once (mild))", False),
        ("(at-most-once (> (x) 7))", True),
        ("(sometime-before (> (x) 6) (> (x) 5))", True),
        ("(sometime-before (> (x) 5) (> (x) 6))", False),
        ("(sometime-after (> (x) 9) (mild))", True),
        ("(sometime-after (mild) (> (x) 9))", False),
        ("(always-within 5 (>= (x) 9) (<= (x) 7))", True),
        ("(always-within 4.9 (>= (x) 9) (<= (x) 7))", False),
        ("(hold-during 1 9 (not (mild)))", False),
        ("(hold-during 3 7 (and (>= (x) 3) (< (x) 7)))", True),
        ("(hold-during 3 7 (mild))", False),
        ("(hold-after 12 (not (mild)))", False),
        ("(hold-after 18 (not (mild)))", True),
    ],
)
def test_a_verdict_is_the_same_with_any_unrelated_timed_literal(constraint, holds):
    plan = steps("0 heat [10], 11 cool [10]")
    for init in ("", *(f"(at {time} (noise))" for time in (2.5, 3, 5, 6.9999, 9.99995, 16))):
        assert lpgtd.validate(oven(constraint, init=init), plan).valid == holds, init
        soft = lpgtd.validate(oven(f"(preference p {constraint})", init=init), plan)
        assert (not soft.violations) == holds, init


COOLED = "(used cool)"
PLANNED = [
    ("(always (<= (x) 6))", "heat vent", "(hot)", 10),
    ("(always (or (<= (x) 3) (>= (y) 8)))", "heat fan", "(hot)", 11),
    ("(always (or (not (mild)) (bell)))", "heat ring", "(hot)", 10),
    ("(hold-during 1 9 (not (mild)))", "heat", "(hot)", 16),
    ("(hold-after 8 (not (mild)))", "heat", "(hot)", 10),
    ("(sometime (= (y) 5))", "heat fan", "(hot)", 10),
    ("(within 4 (mild))", "heat", "(hot)", 10),
    ("(at-most-once (mild))", "heat cool vent", COOLED, 20),
    ("(at-most-once (> (x) 7))", "heat cool", COOLED, 20),
    ("(sometime-before (> (x) 1) (>= (y) 8))", "heat fan", "(hot)", 13),
    ("(sometime-after (> (x) 9) (mild))", "heat cool", "(hot)", 20),
    ("(always-within 5 (>= (x) 9) (<= (x) 7))", "heat cool", "(hot)", 20),
]


@pytest.mark.parametrize(("constraint", "actions", "goal", "best"), PLANNED)
@pytest.mark.parametrize("soft", [False, True], ids=["hard", "soft"])
def test_the_best_plan_that_keeps_a_constraint_is_found(constraint, actions, goal, best, soft):
    metric = "(+ (total-time) (* 50 (is-violated p)))" if soft else "(total-time)"
    constraint = f"(preference p {constraint})" if soft else constraint
    problem = oven(constraint, actions.split(), goal, metric=metric)
    assert least_metric(problem, best + 0.02) == pytest.approx(best, abs=0.02)


@pytest.mark.parametrize(
    "constraint",
    [
        "(always (not (mild)))",
        "(hold-after 1 (not (mild)))",
        "(within 2 (mild))",
        "(at-most-once (not (mild)))",
        "(sometime-before (> (x) 5) (> (x) 6))",
        "(sometime-after (mild) (< (x) 1))",
        "(always-within 2 (mild) (> (x) 9))",
    ],
)
def test_a_constraint_that_the_flow_must_break_leaves_no_plan_or_is_paid_for(constraint):
    assert least_metric(oven(constraint, ["heat"]), 0, turns=30) is None
    metric = "(+ (total-time) (* 50 (is-violated p)))"
    problem = oven(f"(preference p {constraint})", ["heat"], metric=metric)
    assert least_metric(problem, 60.02) == pytest.approx(60, abs=0.02)
