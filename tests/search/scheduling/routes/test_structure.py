"""What the analysis finds, and what the search makes of transfers, fuel, drivers and set-ups."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from lpgtd.grounding import ground
from lpgtd.pddl import parse
from lpgtd.search.core.best import Best
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.search import Context
from lpgtd.search.core.view import TaskView
from lpgtd.search.scheduling.routes.search import Routes
from lpgtd.search.scheduling.routes.structure.analysis import analyse
from lpgtd.settings import Settings
from models.routing.idioms import IDIOMS
from support.problems.routing import idiom_problem, parts_of, schemas

FREIGHT = """
(define (domain freight) (:requirements :typing :fluents :negative-preconditions)
  (:types truck place crate driver)
  (:predicates (at ?t - truck ?p - place) (lies ?c - crate ?p - place) (on ?c - crate ?t - truck)
    (road ?t - truck ?a ?b - place) (pump ?p - place) (stands ?d - driver ?p - place)
    (steers ?d - driver ?t - truck) (manned ?t - truck) (lane ?a ?b - place))
  (:functions (fuel ?t - truck) (spent))
  (:action drive :parameters (?t - truck ?a ?b - place ?d - driver)
    :precondition (and (at ?t ?a) (road ?t ?a ?b) (steers ?d ?t) (>= (fuel ?t) 1))
    :effect (and (not (at ?t ?a)) (at ?t ?b) (decrease (fuel ?t) 1) (increase (spent) 10)))
  (:action walk :parameters (?d - driver ?a ?b - place)
    :precondition (and (stands ?d ?a) (lane ?a ?b))
    :effect (and (not (stands ?d ?a)) (stands ?d ?b) (increase (spent) 3)))
  (:action get-in :parameters (?d - driver ?t - truck ?p - place)
    :precondition (and (stands ?d ?p) (at ?t ?p) (not (manned ?t)))
    :effect (and (not (stands ?d ?p)) (steers ?d ?t) (manned ?t)))
  (:action tank :parameters (?t - truck ?p - place) :precondition (and (at ?t ?p) (pump ?p))
    :effect (and (assign (fuel ?t) 3) (increase (spent) 1)))
  (:action lift :parameters (?c - crate ?t - truck ?p - place)
    :precondition (and (lies ?c ?p) (at ?t ?p)) :effect (and (not (lies ?c ?p)) (on ?c ?t)))
  (:action lower :parameters (?c - crate ?t - truck ?p - place)
    :precondition (and (on ?c ?t) (at ?t ?p)) :effect (and (not (on ?c ?t)) (lies ?c ?p))))"""

LATE = 10**12  # work, after which no search waits for the others


def freight():
    """Two crates go from a to f. They change trucks at c, and the second truck must tank at d."""
    ways = {"road west": "abc", "road east": "cdef", "lane": "abcdef"}
    links = " ".join(
        f"({way} {a} {b}) ({way} {b} {a})"
        for way, places in ways.items()
        for a, b in itertools.pairwise(places)
    )
    return parse(
        FREIGHT,
        f"""(define (problem two) (:domain freight)
        (:objects west east - truck a b c d e f - place one two - crate ann bob - driver)
        (:init {links} (at west a) (at east c) (stands ann a) (stands bob e) (pump d)
          (lies one a) (lies two b) (= (fuel west) 2) (= (fuel east) 1) (= (spent) 0))
        (:goal (and (lies one f) (lies two f))) (:metric minimize (spent)))""",
    )


def routes_of(view):
    return Routes(Context(view, Settings(), 1, Best()))


def best_plan(task, turns=30):
    view = TaskView(task)
    routes, graph = routes_of(view), ActionGraph(view, 1000)
    for _ in range(turns + task.actions // 1000):
        if found := routes.run(2_000_000):
            graph.load(found.actions, len(found.actions))
            assert graph.flaws() == 0 and graph.lateness() == 0
    assert graph.size
    return graph


@pytest.mark.parametrize("idiom", IDIOMS)
def test_vans_are_vehicles_and_orders_are_jobs(idiom):
    instance = IDIOMS[idiom].instance(1, 12)
    found = parts_of(idiom_problem(idiom, 1)).structure
    assert len(found.maps.places) == instance.vans
    assert len(found.wishes) == len(instance.orders)
    assert len(found.homes) == instance.vans * instance.returns
    assert len(set(found.legs.table[: instance.vans, 0])) == 1


def test_drivers_and_trucks_travel_and_crates_do_not():
    found = parts_of(freight()).structure
    task, stops = found.task, found.stops
    assert schemas(task, found.maps.moves) == {"drive", "walk"}
    assert schemas(task, np.flatnonzero(found.maps.handled >= 0)) == {"get-in", "lift", "lower"}
    assert schemas(task, stops.operator[stops.job >= 0]) == {"lift", "lower"}
    assert schemas(task, stops.operator[stops.job < 0]) == {"tank"}


def test_a_plan_with_a_transfer_drivers_and_a_refill_is_optimal():
    assert best_plan(ground(freight())).cost() == 5 * 10 + 2 * 3 + 1


def test_a_task_without_vehicles_has_no_routes():
    lamps = parse(
        "(define (domain lamps) (:predicates (lit ?l)) (:action light :parameters (?l) "
        ":precondition (and) :effect (lit ?l)))",
        "(define (problem p) (:domain lamps) (:objects a b) (:init) (:goal (and (lit a) (lit b))))",
    )
    view = TaskView(ground(lamps))
    assert analyse(view) is None
    routes = routes_of(view)
    assert all(routes.run(2_000_000) is None for _ in range(10))
    assert routes.bid(LATE) is None


def least_distance(instance):
    """By trying every order of the calls, and every way to cut it into tours."""

    def tour(orders):
        place = time = length = 0
        for call in (order.call for order in orders):
            step = instance.distance[place][call.place]
            time, length, place = max(time + step, call.opens), length + step, call.place
            if time > call.closes:
                return math.inf
            time += call.service
        back = instance.distance[place][0]
        fits = sum(order.size for order in orders) <= instance.capacity
        return length + back if fits and time + back <= instance.horizon else math.inf

    assert instance.vans == 2
    return min(
        tour(orders[:cut]) + tour(orders[cut:])
        for orders in itertools.permutations(instance.orders)
        for cut in range(len(orders) // 2 + 1)
    )


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("idiom", ["stock", "visits", "clock"])
def test_small_problems_are_solved_to_the_optimum(idiom, seed):
    least = least_distance(IDIOMS[idiom].instance(seed, 6))
    assert np.isfinite(least)
    assert best_plan(ground(idiom_problem(idiom, seed, 6))).cost() == pytest.approx(least)


def test_with_too_few_vans_it_offers_drafts_and_then_gives_up():
    idiom = IDIOMS["stock"]
    instance = idiom.instance(1, 12)
    short = (sum(order.size for order in instance.orders) - 1) // instance.vans
    task = ground(parse(idiom.domain, idiom.problem(replace(instance, capacity=short))))
    view = TaskView(task)
    routes, graph, flaws = routes_of(view), ActionGraph(view, 1000), []
    for _ in range(1000):
        if routes.bid(LATE) and (draft := routes.run(2_000_000)):
            graph.load(draft.actions, len(draft.actions))
            flaws.append(graph.flaws())
    assert flaws and set(flaws) <= {1, 2}
    assert routes.bid(LATE) is None
