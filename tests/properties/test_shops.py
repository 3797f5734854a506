"""The search over shops on random mixtures of side constraints.

LPGTD_SEEDS=0:1000 runs other seeds than the usual few.
"""

import math
import os

import pytest

from lpgtd.search.scheduling.decoding.plans import proposal_of
from support.problems.plants import Works, optimum
from support.problems.shops import anneal, metric_of, scheduled, shop_of

RARE = (148, 226, 234)  # the stock runs out unless the jobs that add to it go first
SEEDS = (*range(*map(int, os.environ.get("LPGTD_SEEDS", "0:40").split(":"))), *RARE)
SEPARATIONS = 0.1  # the most that they add to a cost


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tiny_mixture_gets_the_cost_that_brute_force_finds(seed):
    plant = Works(seed)
    least, problem = optimum(plant), plant.problem()
    shop = anneal(shop_of(problem), 100_000_000, least + SEPARATIONS)
    if math.isinf(least):
        assert math.isinf(shop.best_cost)
    else:
        metric = metric_of(problem, shop, scheduled(shop, shop.proposal()))
        assert metric == pytest.approx(least, abs=SEPARATIONS), plant.rules


@pytest.mark.parametrize("seed", SEEDS)
def test_every_list_on_the_way_costs_what_the_validator_says(seed):
    """Its cost was found from a part of the list before it, and is found anew from the start."""
    plant = Works(seed, jobs=5, steps=3, machines=3)
    problem = plant.problem()
    shop, fresh = shop_of(problem), shop_of(problem)
    seen = 0
    for turn in range(1, 30):
        current = anneal(shop, turn * 400_000).annealer.current
        if current.lateness or current.excess():
            current = shop.annealer.best
        if turn % 5 == 4 and current.cost < math.inf:
            seen, predicted, copy = seen + 1, current.cost, fresh.annealer.best
            copy.copy(current)
            proposal = proposal_of(fresh.decoder, copy)
            assert proposal.cost == pytest.approx(predicted), plant.rules
            metric = metric_of(problem, fresh, scheduled(fresh, proposal))
            assert metric == pytest.approx(predicted, abs=SEPARATIONS), plant.rules
    assert seen, plant.rules
