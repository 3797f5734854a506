"""A change wakes only the constraints and rows that it concerns, and all of those."""

import random
from itertools import product

import pytest

import lpgtd
from lpgtd.plans.validator.trajectories import Constraint
from support.problems.switches import steps

DOMAIN = """
(define (domain lamps)
  (:requirements :adl :fluents :constraints :preferences :derived-predicates)
  (:types spot - lamp)
  (:predicates (lit ?l - lamp) (wired ?l ?m - lamp) (fed ?l - lamp) (power))
  (:functions (uses ?l - lamp))
  (:derived (fed ?l - lamp) (exists (?m - lamp) (and (wired ?m ?l) (lit ?m))))
  (:action on :parameters (?l - lamp) :effect (and (lit ?l) (increase (uses ?l) 1)))
  (:action off :parameters (?l - lamp) :effect (not (lit ?l)))
  (:action wire :parameters (?l ?m - lamp) :effect (and (wired ?l ?m) (power)))
  (:action cut :parameters (?l ?m - lamp) :effect (and (not (wired ?l ?m)) (not (power)))))
"""
FORMULAS = [
    *("(lit ?x)", "(not (lit ?y))", "(lit a)", "(power)", "(fed ?x)", "(< (uses ?x) 2)"),
    *("(wired ?x ?y)", "(wired ?y ?x)", "(not (wired ?x ?x))", "(not (wired ?x c))"),
    *("(or (wired ?x ?y) (= ?x ?y))", "(exists (?z - lamp) (wired ?z ?x))"),
]
OPERATORS = [
    *("at end {}", "always {}", "sometime {}", "within 4 {}", "at-most-once {}"),
    *("sometime-before {} {}", "sometime-after {} {}", "always-within 2 {} {}"),
    *("hold-during 3 6 {}", "hold-after 5 {}"),
]


def lamps(constraints, objects="a - lamp b c - spot", init=""):
    return lpgtd.parse(
        DOMAIN,
        f"""(define (problem one) (:domain lamps) (:objects {objects})
              (:init (at 50 (power)) {init}) (:goal (and)) (:constraints (and {constraints})))""",
    )


def random_case(seed):
    chance = random.Random(seed)
    constraint = f"({chance.choice(OPERATORS).format(*chance.choices(FORMULAS, k=2))})"
    actions = [f"{name} {x}" for name, x in product(("on", "off"), "abc")] * 3
    actions += [f"{name} {x} {y}" for name, x, y in product(("wire", "cut"), "abc", "abc")]
    plan = ", ".join(f"{time} {chance.choice(actions)}" for time in range(1, 13))
    return constraint, steps(plan)


def violations(preferences, plan):
    init = "(lit b) (wired b c) (= (uses a) 0) (= (uses b) 0) (= (uses c) 0)"
    verdict = lpgtd.validate(lamps(preferences, init=init), plan)
    assert verdict.valid
    return verdict.violations


@pytest.mark.parametrize("seed", range(150))
def test_the_verdict_is_that_of_testing_every_row_in_every_state(seed, monkeypatch):
    constraint, plan = random_case(seed)
    variables = "?x - spot ?y - lamp" if "?y" in constraint else "?x - spot"
    preference = f"(forall ({variables}) (preference c {constraint}))"
    found = violations(preference, plan)
    monkeypatch.setattr("lpgtd.plans.validator.readers.Readers.of_names", lambda *_: [0])
    assert found == violations(preference, plan)


@pytest.mark.parametrize("quantified", [False, True])
def test_each_step_tests_only_its_own_deadline(quantified, monkeypatch):
    names = [f"l{number}" for number in range(50)]
    ground = " ".join(f"(within 99 (lit {name}))" for name in names)
    constraints = "(forall (?l - lamp) (within 99 (lit ?l)))" if quantified else ground
    problem = lamps(
        constraints, f"{' '.join(names)} - lamp", " ".join(f"(= (uses {n}) 0)" for n in names)
    )
    tested, rows = [], Constraint.rows
    monkeypatch.setattr(
        Constraint,
        "rows",
        lambda self, state, among: tested.append(among) or rows(self, state, among),
    )
    plan = steps(", ".join(f"{time} on {name}" for time, name in enumerate(names, 1)))
    assert lpgtd.validate(problem, plan).valid
    assert tested.count(None) == len(problem.constraints)  # in the initial state
    assert sum(len(among) for among in tested if among) == len(names)
