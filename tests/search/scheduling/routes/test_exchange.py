import random
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import lpgtd
from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.search.control.recombination.pairing import Origin, Pairing
from lpgtd.search.control.searcher import Searcher
from lpgtd.search.scheduling.routes.exchange import Exchange
from support.problems.parents import next_plan, plan_after

JOBS, VANS = 12, 4
EXAMPLE = Path(__file__).parents[4] / "examples" / "deliveries"


def exchange():
    """Any van can do any job, in one stop."""
    route, job = np.divmod(np.arange(VANS * JOBS), JOBS)
    return Exchange(SimpleNamespace(job=job, route=route, hops=0 * job), seed=1)


def stops(*routes):
    return [van * JOBS + job for van, route in enumerate(routes) for job in route]


def routes_of(child):
    return [[stop % JOBS for stop in child if stop // JOBS == van] for van in range(VANS)]


def test_a_child_has_a_whole_route_of_the_second_parent_and_no_job_twice():
    rng, crossover = random.Random(1), exchange()
    for _ in range(30):
        orders = (rng.sample(range(JOBS), JOBS) for _ in range(2))
        first, second = ([order[van::VANS] for van in range(VANS)] for order in orders)
        child = routes_of(crossover.child(stops(*first), stops(*second)))
        jobs = [job for route in child for job in route]
        assert len(jobs) == len(set(jobs))
        assert any(route in second for route in child)
        for route, old in zip(child, first, strict=True):
            assert route in second or route == [job for job in old if job in route]


def test_the_same_routes_on_other_vans_give_the_first_parent():
    routes = [[0, 1, 2], [3, 4], [5, 6, 7], [8, 9, 10, 11]]
    assert routes_of(exchange().child(stops(*routes), stops(*routes[::-1]))) == routes


def test_of_a_single_tour_the_common_legs_stay():
    assert exchange().child([0, 1, 2, 3, 4, 5], [0, 1, 3, 2, 4, 5]) == [0, 4, 5]


def test_a_search_over_routes_makes_valid_plans_of_two_parents():
    problem = lpgtd.load(EXAMPLE / "domain.pddl", EXAMPLE / "problem.pddl")
    task = ground(problem)
    searcher = Searcher(task, seed=3)
    first, second = (plan_after(task, 40, seed) for seed in (1, 2))
    for _ in range(60):
        searcher.run(0)
    for _ in range(3):
        searcher.start_over(Pairing(Origin.CHILD, (first, second)))
        child = next_plan(searcher)
        assert checked(problem, child.plan(task)).metric == pytest.approx(child.cost)
    assert searcher.counts()["routes: exchange"].tries == 3


def test_a_search_over_routes_starts_over_only_between_two_rounds_of_annealing():
    searcher = Searcher(ground(lpgtd.load(EXAMPLE / "domain.pddl", EXAMPLE / "problem.pddl")))
    allowed = []
    for _ in range(300):
        searcher.run(0)
        allowed.append(searcher.can_start_over)
    assert 0 < sum(allowed[100:]) < 50
