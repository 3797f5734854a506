"""The search over shops reaches known optima, however a side constraint is written."""

from itertools import permutations

import pytest

from lpgtd.pddl import parse
from support.problems.bakeries import OVENS, bakery, best_makespan
from support.problems.pauses import LUNCH, over_lunch, while_warm
from support.problems.shops import anneal, metric_of, scheduled, shop_of

SEPARATIONS = 0.2


def best_metric(texts, enough):
    problem = parse(*texts)
    shop = anneal(shop_of(problem), 300_000_000, enough + SEPARATIONS)
    return metric_of(problem, shop, scheduled(shop, shop.proposal()))


@pytest.mark.parametrize("idiom", OVENS)
def test_an_oven_runs_full_batches(idiom):
    least = best_makespan(9)
    assert best_metric(bakery(idiom, 9), least) == pytest.approx(least, abs=SEPARATIONS)


@pytest.mark.parametrize("idiom", OVENS)
def test_two_ovens_keep_up_with_the_baker(idiom):
    """The baker never rests. The other batches hold six loaves at most, so the last has two."""
    least = 8 * 2 + 10 + 2
    assert best_metric(bakery(idiom, 8, 2), least) == pytest.approx(least, abs=SEPARATIONS)


@pytest.mark.parametrize(("idiom", "lost"), [("a longer copy", 0), ("hour by hour", -0.2)])
def test_work_pauses_over_a_break(idiom, lost):
    """No set of whole jobs fills the morning. An hour's work takes 0.99 where it is counted."""
    lengths = [5, 5, 5, 8, 9]
    least = sum(lengths) + LUNCH[1] - LUNCH[0] + lost
    found = best_metric(over_lunch(idiom, lengths), least)
    assert found == pytest.approx(least, abs=SEPARATIONS)


@pytest.mark.parametrize("window", [None, 1.5], ids=["envelope", "always-within"])
def test_a_greatest_wait_holds_the_first_step_back(window):
    jobs = [(1, 9), (1, 9), (1, 1), (12, 1)]
    least = min(flow_time(order, 1.5) for order in permutations(jobs))
    assert least > min(flow_time(order, 100) for order in permutations(jobs))
    assert best_metric(while_warm(jobs, window), least) == pytest.approx(least, abs=SEPARATIONS)


def flow_time(jobs, wait):
    cast = rolled = 0
    for casting, rolling in jobs:
        cast = max(cast + casting, rolled - wait)
        rolled = max(rolled, cast) + rolling
    return rolled


def test_waits_that_no_dispatch_rule_keeps_are_reached_through_late_lists():
    """Both parts must be done just before the joint. Only the long one first leaves room."""
    takes = {"long": 9, "short": 1, "other": 5, "joint": 1}
    steps = "".join(
        f"""(:durative-action {name} :parameters () :duration (= ?duration {length})
          :condition (and (at start (free)) (at start (not (begun {name})))
            {"(at start (done long)) (at start (done short))" * (name == "joint")})
          :effect (and (at start (not (free))) (at start (begun {name})) (at end (free))
            (at end (done {name}))))"""
        for name, length in takes.items()
    )
    domain = f"""(define (domain glue) (:constants {" ".join(takes)})
      (:predicates (free) (begun ?s) (done ?s)) {steps})"""
    waits = " ".join(f"(always-within 1.5 (done {x}) (begun joint))" for x in ("long", "short"))
    problem = f"""(define (problem p) (:domain glue) (:init (free))
      (:goal (forall (?s) (done ?s))) (:constraints (and {waits}))
      (:metric minimize (total-time)))"""
    assert best_metric((domain, problem), 16) == pytest.approx(16, abs=SEPARATIONS)
