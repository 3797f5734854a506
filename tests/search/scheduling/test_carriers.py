"""A laboratory whose samples go from bench to bench on trolleys with batteries."""

import pytest

from lpgtd.pddl import parse
from lpgtd.plans.checked import checked
from rewrites import rewritten
from support.problems.shops import anneal, scheduled, shop_of

DOMAIN = """
(define (domain lab) (:requirements :adl :durative-actions :fluents)
  (:types trolley sample room test)
  (:predicates (in ?t - trolley ?r - room) (door ?a ?b - room) (on ?s - sample ?r - room)
    (aboard ?s - sample ?t - trolley) (bare ?t - trolley) (socket ?r - room) (spare ?r - room)
    (offers ?r - room ?x - test) (awaits ?s - sample ?x - test) (next ?x ?y - test))
  (:functions (cells ?t - trolley))
  (:durative-action roll :parameters (?t - trolley ?a ?b - room) :duration (= ?duration 2)
    :condition (and (at start (in ?t ?a)) (at start (door ?a ?b)) (at start (>= (cells ?t) 1)))
    :effect (and (at start (not (in ?t ?a))) (at end (in ?t ?b))
      (at start (decrease (cells ?t) 1))))
  (:durative-action take :parameters (?t - trolley ?s - sample ?r - room) :duration (= ?duration 1)
    :condition (and (over all (in ?t ?r)) (at start (on ?s ?r)) (at start (bare ?t)))
    :effect (and (at start (not (on ?s ?r))) (at start (not (bare ?t))) (at end (aboard ?s ?t))))
  (:durative-action put :parameters (?t - trolley ?s - sample ?r - room) :duration (= ?duration 1)
    :condition (and (over all (in ?t ?r)) (at start (aboard ?s ?t)))
    :effect (and (at start (not (aboard ?s ?t))) (at end (bare ?t)) (at end (on ?s ?r))))
  (:durative-action plug :parameters (?t - trolley ?r - room) :duration (= ?duration 3)
    :condition (and (over all (in ?t ?r)) (at start (socket ?r)))
    :effect (at end (assign (cells ?t) 4)))
  (:durative-action assay :parameters (?s - sample ?x ?y - test ?r - room) :duration (= ?duration 5)
    :condition (and (at start (on ?s ?r)) (at start (offers ?r ?x)) (at start (next ?x ?y))
      (at start (awaits ?s ?x)) (at start (spare ?r)))
    :effect (and (at start (not (spare ?r))) (at end (spare ?r)) (at start (not (on ?s ?r)))
      (at end (on ?s ?r)) (at start (not (awaits ?s ?x))) (at end (awaits ?s ?y)))))
"""


def texts(samples, trolleys):
    """Rooms r0 to r3 are in a row. The socket is in r1, and the benches in r1 and r2."""
    tubes, carts = [f"s{k}" for k in range(samples)], [f"t{k}" for k in range(trolleys)]
    init = [f"(door r{k} r{k + 1}) (door r{k + 1} r{k})" for k in range(3)]
    init += [f"(on {s} r0) (awaits {s} spin)" for s in tubes]
    init += [f"(in {t} r0) (bare {t}) (= (cells {t}) 4)" for t in carts]
    goal = " ".join(f"(awaits {s} nothing) (on {s} r3)" for s in tubes)
    return (
        DOMAIN,
        f"""(define (problem batch) (:domain lab)
          (:objects {" ".join(carts)} - trolley {" ".join(tubes)} - sample r0 r1 r2 r3 - room
            spin stain nothing - test)
          (:init {" ".join(init)} (socket r1) (offers r1 spin) (offers r2 stain) (spare r1)
            (spare r2) (next spin stain) (next stain nothing))
          (:goal (and {goal})) (:metric minimize (total-time)))""",
    )


def searched(written):
    problem = parse(*written)
    shop = anneal(shop_of(problem), 30_000_000)
    plan = checked(problem, scheduled(shop, shop.proposal()).plan(shop.plant.roles.task))
    assert plan.metric == pytest.approx(shop.best_cost, abs=0.1)
    return shop, plan


@pytest.mark.parametrize("rewrite", [None, "negated"])
def test_two_trolleys_share_the_samples_and_each_delivery_is_an_activity(rewrite):
    shop, plan = searched(rewritten(texts(2, 2), rewrite) if rewrite else texts(2, 2))
    assert shop.plant.activities == 6
    assert {step.arguments[0] for step in plan.steps if step.name == "take"} == {"t0", "t1"}


def test_a_trolley_plugs_in_before_a_trip_would_strand_it():
    _, plan = searched(texts(3, 1))
    rolls, plugs = (sum(step.name == name for step in plan.steps) for name in ("roll", "plug"))
    assert rolls > 12 and plugs >= (rolls - 4) / 4
