"""The search over shops among the others: first plans, plans that it is given, and teams."""

import math
from pathlib import Path

import numpy as np
import pytest

from lpgtd.grounding import ground
from lpgtd.pddl import parse
from lpgtd.plans.checked import checked
from lpgtd.search.control.searcher import Searcher
from lpgtd.search.scheduling.model.suitability import is_plain, roles_in_shop
from lpgtd.search.scheduling.search import may_be_shop
from lpgtd.settings import Settings
from support.problems.plants import Works
from support.problems.shops import anneal, metric_of, scheduled, shop_of

EXAMPLES = Path(__file__).parents[3] / "examples"

# The lamp is lit and put out again, which no single achiever of a goal shows.
ODD_ACTIONS = """(:durative-action light :parameters () :duration (= ?duration 1)
    :condition (at start (not (lit))) :effect (and (at end (lit)) (at end (increase (lights) 1))))
  (:durative-action douse :parameters () :duration (= ?duration 1)
    :condition (at start (lit)) :effect (and (at end (not (lit))) (at end (scale-up (smoke) 2))))"""


def with_odd_job(works):
    domain = works.domain_text().replace("(:predicates", "(:predicates (lit)")
    domain = domain.replace("(:functions", "(:functions (lights) (smoke)")
    problem = works.problem_text().replace("(:init", "(:init (= (lights) 0) (= (smoke) 1)")
    problem = problem.replace("(:goal (and", "(:goal (and (= (+ (lights) (smoke)) 6)")
    return parse(f"{domain[:-1]} {ODD_ACTIONS})", problem)


def plans_of(problem, work, **settings):
    """Each validated metric, and the Searcher."""
    task = ground(problem)
    searcher, metrics = Searcher(task, Settings(**settings)), []
    while searcher.work < work and not searcher.stopped:
        if solution := searcher.run(0):
            metrics.append(checked(problem, solution.plan(task)).metric)
    return metrics, searcher


def test_a_large_shop_with_waits_gets_its_first_plan_from_the_dispatch_rule():
    works = Works(1, ("setups", "shifts", "waits"), jobs=30, steps=3, machines=4)
    metrics, searcher = plans_of(works.problem(), 250_000_000)
    assert metrics and searcher.counts()["shop: dispatch"].gains


def test_an_odd_job_does_not_turn_the_search_off():
    works = Works(2, ("blocking", "setups"), jobs=6, steps=3, machines=3)
    least = anneal(shop_of(works.problem()), 100_000_000).best_cost
    metrics, searcher = plans_of(with_odd_job(works), 600_000_000)
    assert metrics[-1] <= least + 0.1
    assert any(each.gains for name, each in searcher.counts().items() if "shop: " in name)


def test_a_share_of_zero_switches_it_off():
    _, searcher = plans_of(Works(3, ("setups",)).problem(), 100_000_000, shop_share=0)
    assert not any(name.startswith("shop") for name in searcher.counts())


@pytest.mark.parametrize(
    ("rules", "plain"), [((), True), (("setups",), False), (("waits",), False)]
)
def test_only_a_shop_without_side_constraints_is_left_to_sequencing(rules, plain):
    assert is_plain(roles_in_shop(ground(Works(4, rules).problem()))) == plain


def test_a_fleet_that_waits_for_no_machine_is_no_shop():
    texts = [
        (EXAMPLES / "deliveries" / f"{name}.pddl").read_text() for name in ("domain", "problem")
    ]
    assert not may_be_shop(ground(parse(*texts)))


@pytest.mark.parametrize("rules", [("setups", "shifts"), ("modes", "stock"), ("waits", "due")])
def test_a_plan_is_read_back_at_its_own_cost_and_two_give_a_valid_child(rules):
    problem = Works(5, rules, jobs=10, steps=3, machines=3).problem()
    shops = [anneal(shop_of(problem, k), 3_000_000 * k) for k in (1, 10)]
    parents, shop = [scheduled(each, each.proposal()) for each in shops], shops[0]
    for parent in parents:
        assert shop.read(parent).cost == pytest.approx(parent.cost, abs=0.1)
    children = list(filter(None, (shop.recombine(*parents) for _ in range(10))))
    assert any(all(not np.array_equal(c.actions, p.actions) for p in parents) for c in children)
    for child in children:
        assert metric_of(problem, shop, scheduled(shop, child)) == pytest.approx(
            child.cost, abs=0.1
        )


@pytest.mark.parametrize("setting", [{"noise": 0.9}, {"tabu": 0}])
def test_noise_and_tabu_change_the_search(setting):
    problem = Works(6, ("setups",), jobs=8, steps=3, machines=3).problem()
    usual, other = (anneal(shop_of(problem, **each), 20_000_000) for each in ({}, setting))
    assert usual.counts() == anneal(shop_of(problem), 20_000_000).counts() != other.counts()
    assert other.best_cost < math.inf
