"""Each predicted cost against the real one, and the best place against all places."""

import math
import random

import pytest

from models.routing.idioms import IDIOMS
from support.problems.routing import idiom_problem, itinerary, parts_of

SEEDS = [1, 2]


def shuffled_jobs(parts, seed):
    jobs = list(range(len(parts.structure.wishes)))
    random.Random(seed).shuffle(jobs)
    return jobs


def written(tours):
    plan = itinerary()
    tours.transcript.write(plan)
    return plan


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("idiom", IDIOMS)
def test_the_price_of_a_place_in_a_tour_is_the_real_rise_in_cost(idiom, seed):
    parts = parts_of(idiom_problem(idiom, seed))
    tours, placed = parts.tours, 0
    tours.load(itinerary())
    cost = parts.cost(itinerary())
    for job in shuffled_jobs(parts, seed):
        if tours.placement.find(job):
            assert tours.placement.apply()
            penalty = parts.structure.wishes[job].penalty
            cost += tours.placement.price - (penalty if math.isfinite(penalty) else 0)
            assert parts.cost(written(tours)) == pytest.approx(cost)
            placed += 1
    assert placed >= len(parts.structure.wishes) / 3


@pytest.mark.parametrize("metric", ["(total-time)", "(+ (spent) (* 3 (total-time)))"])
@pytest.mark.parametrize("idiom", ["stock", "visits", "couriers", "reloads"])
def test_the_best_tours_cost_what_was_predicted_but_for_separations(idiom, metric):
    parts = parts_of(idiom_problem(idiom, 3, metric=metric))
    parts.tours.run(2_000_000)
    real = parts.cost(parts.tours.best)
    assert real == pytest.approx(parts.tours.best_cost + parts.offset, abs=0.2)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("idiom", ["stock", "open-ended", "visits", "couriers", "parcels"])
def test_the_rating_of_a_chain_is_the_real_rise_in_cost(idiom, seed):
    parts, plan = parts_of(idiom_problem(idiom, seed)), itinerary()
    cost = parts.cost(plan)
    for job in shuffled_jobs(parts, seed):
        if math.isfinite(rise := parts.chains.insert_best(plan, job)):
            cost += rise
            assert parts.cost(plan) == pytest.approx(cost)
    assert plan.size >= len(parts.structure.wishes) / 2


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_both_searches_find_the_best_of_all_places_that_decode(seed):
    parts, stops = parts_of(idiom_problem("stock", seed)), []
    jobs = parts.structure.stops.job
    for job in shuffled_jobs(parts, seed):
        before = parts.cost(itinerary(stops))
        own = [stop for stop in range(len(jobs)) if jobs[stop] == job]
        tried = [[*stops[:k], stop, *stops[k:]] for stop in own for k in range(len(stops) + 1)]
        sound = [each for each in tried if parts.decoder.decode(itinerary(each), False)]
        costs = [parts.cost(itinerary(each)) for each in sound]
        least = min(costs, default=math.inf) - before
        parts.tours.load(itinerary(stops))
        parts.tours.placement.find(job)
        assert parts.tours.placement.price == pytest.approx(least)
        assert parts.chains.insert_best(itinerary(stops), job) == pytest.approx(least)
        stops = sound[costs.index(min(costs))] if sound else stops
