"""The assignment bound never passes the cost of the best routes, which are found by enumeration."""

import math
import random
from itertools import pairwise, permutations, product

import numpy as np
import pytest

import lpgtd
from lpgtd.bounds.assignment import least_assignment, route_bound
from support.problems.tours import tour, vans_problem


def best_cost(far, windows, vans, back):
    size = len(windows) + 1
    way = np.array(
        [
            [far.get((a, b), math.inf) * (a != b) if a != b else 0 for b in range(size)]
            for a in range(size)
        ]
    )
    for via in range(size):
        way = np.minimum(way, way[:, via, None] + way[via])

    def cost(route):
        time = 0.0
        for a, b in pairwise([0, *route]):
            time = max(time + way[a, b], windows[b][0])
            if time >= windows[b][1]:
                return math.inf
            time += 5
        return 2 * sum(way[a, b] for a, b in pairwise([0, *route, *[0] * back]))

    return min(
        sum(
            cost([c for c, owner in zip(order, owners, strict=True) if owner == van])
            for van in range(vans)
        )
        for order in permutations(windows)
        for owners in product(range(vans), repeat=len(windows))
    )


@pytest.mark.parametrize("seed", range(60))
def test_no_routes_are_cheaper(seed):
    rng = random.Random(seed)
    far = {pair: rng.randint(1, 30) for pair in permutations(range(5), 2) if rng.random() < 0.8}
    windows = {k: (opens := rng.randint(1, 60), opens + rng.randint(5, 90)) for k in range(1, 5)}
    vans, back = rng.randint(1, 2), rng.random() < 0.5
    best, bound = (
        best_cost(far, windows, vans, back),
        route_bound(vans_problem(far, windows, vans, back)),
    )
    assert bound <= best
    assert bound > 0 or math.isinf(best)


@pytest.mark.parametrize(
    "more",
    [
        "(:action jump :parameters (?v - van ?p - place) :effect (at ?v ?p))",
        "(:action post :parameters (?p - place) :effect (served ?p))",
        "(:action haggle :parameters () :effect (decrease (bill) 1))",
    ],
)
def test_a_way_round_the_roads_or_the_bill_leaves_no_bound(more):
    assert route_bound(vans_problem({(0, 1): 5}, {1: (1, 99)})) == 10
    assert route_bound(vans_problem({(0, 1): 5}, {1: (1, 99)}, more=more)) == -math.inf


def test_a_run_reports_it():
    assert lpgtd.Run(tour(6)[0], gap=0, time_limit=60).finish().bound == 60


@pytest.mark.parametrize("seed", range(10))
def test_the_assignment_is_the_least(seed):
    cost = np.random.default_rng(seed).choice([0, 1, 2, 5, 9, np.inf], (6, 6))
    assert least_assignment(cost) == min(
        cost[range(6), each].sum() for each in permutations(range(6))
    )
