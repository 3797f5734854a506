"""The coordinator's logic, with a clock and a validator that the test controls."""

import random
from collections import Counter

import numpy as np
import pytest

from lpgtd import Plan, Settings
from lpgtd.plans.checked import InvalidPlanError
from lpgtd.search.control.recombination.milestones import Milestones
from lpgtd.search.control.recombination.pairing import Origin, Pairing
from lpgtd.solution import Solution
from lpgtd.solving.incumbent import VALIDATION_SHARE, Incumbent
from lpgtd.solving.outcome import improves
from lpgtd.solving.task_search import Stop
from lpgtd_ray.coordination.coordinator import REPEAT_SECONDS, Coordinator
from lpgtd_ray.coordination.messages import Offspring, Orders, Report
from lpgtd_ray.coordination.origins import Origins
from lpgtd_ray.coordination.pace import Pace
from lpgtd_ray.coordination.population import Population
from lpgtd_ray.portfolio import DEFAULT, Portfolio


def solution(cost, actions=range(10)):
    ticks = np.zeros(len(actions), np.int64)
    return Solution(np.array(actions, np.int32), ticks, ticks, cost)


def offspring(cost, place):
    """Two of them are as far apart as their places."""
    one = np.zeros(1, np.int32)
    return Offspring(solution(cost), Milestones(one, one, np.array([place])))


class World:
    def __init__(self, workers=4, validation=0.0, invalid=(), eager=False, **options):
        options["pace"] = Pace(0.0, 25)
        self.now = 0.0
        self.validated = []
        self._validation, self._invalid = validation, invalid
        self.incumbent = Incumbent(self._check, eager=eager, clock=lambda: self.now)
        options.setdefault("portfolio", Portfolio())
        self.coordinator = Coordinator(self.incumbent, clock=lambda: self.now, **options)
        for worker in range(workers):
            self.coordinator.enlist(worker, seed=1)
            self.report(worker)

    def _check(self, candidate):
        self.now += self._validation
        self.validated.append(candidate.cost)
        if candidate.cost in self._invalid:
            raise InvalidPlanError("invalid")
        return Plan((), round(candidate.cost, 6))

    def report(self, worker, cost=None, **fields):
        found = None if cost is None else solution(cost)
        self.coordinator.receive(worker, Report(1 + worker, "node", solution=found, **fields))

    def enlist(self, worker):
        return self.coordinator.enlist(worker, seed=1).orders

    def orders(self):
        """Each worker's orders, after validating if that is due."""
        self.coordinator.settle()
        merged = {}
        for workers, orders in self.coordinator.take_mail():
            for worker in workers:
                merged[worker] = merged.get(worker, Orders()).then(orders)
        return merged


def with_first_plan(**options):
    world = World(**options)
    world.report(0, 50)
    world.orders()
    world.now += 0.1
    return world


def test_all_get_the_bound_of_each_better_plan_and_keep_their_own_plans():
    world = with_first_plan()
    world.report(2, 40)
    assert world.orders() == dict.fromkeys(range(4), Orders(40))
    world.report(1, 45)
    assert world.orders() == {}


def test_the_bound_is_repeated():
    world = with_first_plan()
    world.now += REPEAT_SECONDS
    assert world.orders() == dict.fromkeys(range(4), Orders(50))
    assert world.orders() == {}


def test_a_late_worker_gets_the_bound_and_a_replaced_one_its_own_plan_too():
    world = with_first_plan()
    world.report(1, 60)
    assert world.enlist(9) == Orders(50)
    assert (world.enlist(1).bound, world.enlist(1).offer.cost) == (50, 60)


def test_without_sharing_workers_hear_nothing_of_each_other():
    world = World(share=False)
    for number in range(10):
        world.report(1, 50 - number)
        world.now += REPEAT_SECONDS
        assert world.orders() == {}
    assert world.incumbent.cost == 41
    assert world.enlist(2) == Orders()
    assert world.enlist(1).offer.cost == 41  # its own


def test_a_stale_worker_without_a_plan_has_the_best_one_to_fall_back_on():
    world = with_first_plan()
    world.report(1, stale=True)
    assert world.orders()[1].parents.parents[0].cost == 50


def test_a_small_team_fills_its_population_afresh_and_then_gets_its_members():
    world, given = with_first_plan(workers=2), []
    for number in range(20):
        world.report(1, stale=True, offspring=offspring(60 + number, number / 10))
        given.append(world.orders()[1].parents)
    assert [each.origin for each in given[:4]] == [Origin.FRESH] * 4
    later = [each.parents for each in given[5:] if each.origin is not Origin.FRESH]
    assert later
    assert all(len({parent.cost for parent in parents}) == 6 for parents in later)
    assert min(parent.cost for parents in later for parent in parents) >= 60


def with_plans(costs, **options):
    world = World(workers=len(costs), **options)
    for worker, cost in enumerate(costs):
        world.report(worker, cost)
    world.orders()
    return world


def called(world, now):
    """The cost of the plan that each worker is then told to go on from."""
    world.now = now
    orders = world.orders().items()
    return {worker: each.parents.parents[0].cost for worker, each in orders if each.parents}


def test_in_the_second_half_ever_more_workers_follow_the_best_plan_and_the_worst_go_first():
    world = with_plans([90, 80, 60, 70, 50])  # the anchor is the worst, and stays with its plan
    assert [called(world, now) for now in (12, 15, 17.5, 20, 24)] == [
        {},
        {1: 50},
        {3: 50},
        {2: 50},
        {},
    ]


def test_followers_get_a_better_plan_once_and_only_after_a_while():
    world = with_plans([50, 80, 60, 70])
    assert called(world, 23) == {1: 50, 2: 50, 3: 50}
    world.report(2, 45)
    assert called(world, 23.1) == {}
    assert called(world, 24) == {1: 45, 3: 45}
    assert called(world, 24.9) == {}


def test_a_stale_follower_goes_on_from_the_best_plan_and_never_afresh():
    world = with_plans([50, 80])
    called(world, 23)
    for number in range(10):
        world.report(1, stale=True, offspring=offspring(60 + number, number / 10))
        origin, parents = world.orders()[1].parents
        assert (origin is not Origin.FRESH, parents[0].cost) == (True, 50)


def test_without_sharing_nobody_follows():
    assert called(with_plans([50, 80], share=False), 24) == {}


@pytest.mark.parametrize("paying", Origin)
def test_the_origin_whose_plans_beat_their_parents_is_chosen_most(paying):
    origins = Origins(random.Random(1))
    for origin in [*Origin] * 10:
        origins.note(origin, origin is paying)
    assert Counter(origins.choose() for _ in range(100))[paying] > 80


def test_an_invalid_plan_is_no_parent():
    world = with_first_plan(workers=16, invalid={40})
    for cost in (40, 60, 70):
        world.report(1, cost, offspring=offspring(cost, cost / 100))
    world.orders()
    world.report(2, stale=True)
    assert {parent.cost for parent in world.orders()[2].parents.parents} == {60, 70}


def test_the_finder_of_an_invalid_plan_goes_on_from_the_best_valid_one():
    world = with_first_plan(invalid={40})
    world.report(1, 40)
    ((finder, orders),) = world.orders().items()
    assert (finder, orders.rejected, orders.offer.cost) == (1, True, 50)


def test_an_invalid_plan_is_no_bound_and_the_next_best_takes_its_place(caplog):
    world = World(invalid={30})
    world.report(1, 30, stop=Stop.OPTIMAL, bound=30)
    world.report(2, 40)
    orders = world.orders()
    assert {each.bound for each in orders.values()} == {40}
    assert [worker for worker in orders if orders[worker].rejected] == [1]
    assert world.coordinator.stop is None
    assert "dropped" in caplog.text


def test_slow_validation_keeps_to_its_share_and_ends_with_the_best_plan():
    world = World(workers=1, validation=0.5)
    cost = 10_000
    while world.now < 60:
        world.now, cost = world.now + 0.01, cost - 1
        world.report(0, cost)
        world.orders()
    assert world.validated[0] == 9999  # the first plan did not wait
    assert 3 <= len(world.validated) <= 1 + 60 * VALIDATION_SHARE / 0.5
    world.report(0, cost - 1)
    assert world.coordinator.settle(now=True).plan.metric == cost - 1


def test_eager_validation_skips_no_plan():
    world = World(validation=0.5, eager=True)
    for cost in (9, 8, 7):
        world.report(0, cost)
        world.orders()
    assert world.validated == [9, 8, 7]


def test_a_gain_too_small_to_print_is_a_bound_but_no_new_plan():
    world = World()
    world.report(0, 5.0)
    first = world.coordinator.settle().plan
    world.report(0, 5.0 - 1e-8)
    assert not improves(world.coordinator.settle().plan, first, maximize=False)
    assert world.incumbent.cost < 5.0


def test_an_optimal_plan_is_validated_at_once_and_ends_the_search():
    world = World(validation=1.0)
    world.report(0, 50)
    world.orders()
    world.report(1, 30, stop=Stop.OPTIMAL, bound=30)
    assert world.coordinator.stop is None
    world.orders()
    assert world.coordinator.stop is Stop.OPTIMAL


def test_one_worker_out_of_memory_does_not_end_the_search_but_all_do():
    world = World(workers=2)
    world.report(0, stop=Stop.OUT_OF_MEMORY)
    assert world.coordinator.stop is None
    world.report(1, stop=Stop.OUT_OF_MEMORY)
    assert world.coordinator.stop is Stop.OUT_OF_MEMORY


def test_one_exhausted_worker_ends_a_search_without_a_plan():
    world = World()
    world.report(2, stop=Stop.EXHAUSTED)
    assert world.coordinator.stop is Stop.EXHAUSTED


@pytest.mark.parametrize(("progress", "kept"), [(0.0, [40, 60, 70, 80]), (1.0, [40, 41, 60, 70])])
def test_the_population_prefers_distance_at_first_and_cost_at_the_end(progress, kept):
    population = Population(random.Random(1))
    for cost, place in [(60, 0.3), (41, 0.01), (80, 0.9), (70, 0.6), (40, 0.0)]:
        population.add(offspring(cost, place), progress)
    assert [plan.cost for plan in population.plans] == kept
    pairs = [population.parents(solution(1), tournament=2)[:2] for _ in range(200)]
    assert all(first is not second for first, second in pairs)
    assert Counter(first.cost for first, _ in pairs).most_common(1)[0][0] == 40


def test_the_population_takes_no_copy_and_grows_with_the_team():
    population = Population(random.Random(1))
    population.resize(64)
    for number in range(100):
        population.add(offspring(100 - number // 2, number // 2 / 50), progress=1.0)
    assert [plan.cost for plan in population.plans] == list(range(51, 51 + 32))


def test_workers_that_search_forward_favour_one_strategy_after_another():
    portfolio = Portfolio()
    forward = [n for n in range(16) if portfolio.entry(n).searches_forward]
    assert [portfolio.focus(n) for n in forward] == [None, None, *range(len(forward) - 2)]


def test_the_portfolio_starts_with_the_defaults_and_deals_overrides_in_turn():
    assert Portfolio().entry(0) == Settings()
    assert len({(each.noise, each.tabu) for each in DEFAULT}) == len(DEFAULT)
    portfolio = Portfolio([Settings(tabu=1), Settings(tabu=2)], "walkplan", noise=[0.1, 0.2, 0.3])
    entries = [portfolio.entry(worker) for worker in range(4)]
    assert [(each.noise, each.tabu) for each in entries] == [(0.1, 1), (0.2, 2), (0.3, 1), (0.1, 2)]
    assert {each.search for each in entries} == {"walkplan"}


def test_merged_orders_keep_the_lowest_bound_and_an_offer_that_is_not_recalled():
    plan = solution(9)
    assert Orders(9, plan, rejected=True).then(Orders(7)) == Orders(7, plan, rejected=True)
    assert Orders(offer=plan).then(Orders(rejected=True)) == Orders(rejected=True)


def test_of_parents_and_an_offer_the_later_one_holds():
    offer, parents = Orders(offer=solution(7)), Orders(parents=Pairing(Origin.COPY, (solution(9),)))
    assert (offer.then(parents), parents.then(offer)) == (parents, offer)
    assert parents.then(Orders(5)).parents == parents.parents
