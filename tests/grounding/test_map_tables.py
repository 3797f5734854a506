"""A complete map is a table in a partial Task, and vehicles of one kind are ground once."""

import math

import numpy as np
import pytest

import lpgtd
from lpgtd.grounding.partial import ladder, moves
from lpgtd.grounding.partial.ladder import FIRST_LEVEL, ground_part
from lpgtd.replanning.old_plan import actions_of
from lpgtd.search.control.searcher import Searcher
from lpgtd.search.core.view import TaskView
from lpgtd.search.scheduling.routes.structure.analysis import analyse
from lpgtd.solving.incumbent import validator
from support.problems.routing import IDIOMS, idiom_problem

COMPLETE = [name for name in IDIOMS if name != "couriers"]
DOMAIN = """(define (domain rounds) (:requirements :adl :durative-actions :fluents)
(:types van place)
(:predicates (at ?v - van ?p - place) (idle ?v - van) (due ?p - place) (done ?p - place)
  (closed ?a ?b - place) (seen ?p - place) (pump))
(:functions (way ?a ?b - place) (toll ?a - place) (speed ?v - van) (spent))
(:durative-action drive :parameters (?v - van ?a ?b - place) :duration (= ?duration {duration})
  :condition (and (at start (at ?v ?a)) {needs})
  :effect (and (at start (not (at ?v ?a))) (at end (at ?v ?b))
    (at end (increase (spent) {cost})) {effects}))
(:durative-action serve :parameters (?v - van ?p - place) :duration (= ?duration 5)
  :condition (and (over all (at ?v ?p)) (at start (due ?p)) {serving})
  :effect (and (at start (not (due ?p))) (at end (done ?p)) {served})))"""
PLACES = 6


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(ladder, "LARGE", 20)
    monkeypatch.setattr(moves, "MANY_MOVES", 20)


def rounds(facts="", way=lambda a, b: 10 * abs(a - b) + 1, metric="(spent)", **parts):
    plain = {"duration": "(way ?a ?b)", "cost": "(way ?a ?b)"}
    domain = DOMAIN.format(
        **dict.fromkeys(["needs", "effects", "serving", "served"], "") | plain | parts
    )
    places = range(PLACES)
    init = [f"(= (way p{a} p{b}) {way(a, b)})" for a in places for b in places if way(a, b) >= 0]
    init += [f"(due p{k}) (= (toll p{k}) {k})" for k in places]
    init += [f"(at v{k} p0) (idle v{k}) (= (speed v{k}) 2)" for k in range(4)]
    return lpgtd.parse(
        domain,
        f"""(define (problem day) (:domain rounds)
        (:objects v0 v1 v2 v3 - van {" ".join(f"p{k}" for k in places)} - place)
        (:init (pump) (= (spent) 0) {" ".join(init)} {facts})
        (:goal (and {" ".join(f"(done p{k})" for k in places)})) (:metric minimize {metric}))""",
    )


def best_of(problem, task, turns=60):
    """Every solution must be valid."""
    searcher, check = Searcher(task), validator(problem, task)
    found = [(check(each), each.cost) for _ in range(turns) if (each := searcher.run(0))]
    return found[-1]


@pytest.mark.parametrize("name", COMPLETE)
def test_a_vehicle_has_actions_for_each_place_and_not_each_pair(name):
    problem = idiom_problem(name, 1, 40)
    one, every = (ground_part(problem, 0.001, level) for level in (FIRST_LEVEL, 0))
    vans, places = len(problem.objects["van"]), len(problem.objects["place"])
    assert [len(each) for each in one.names.twins.values()] == [vans]
    assert one.has_tables and every.has_tables and not every.names.twins
    assert one.actions <= 5 * places and every.actions <= 5 * places * vans


@pytest.mark.parametrize("name", COMPLETE)
@pytest.mark.parametrize("level", [FIRST_LEVEL, 0])
def test_the_plans_of_a_part_are_valid_and_cost_what_it_says(name, level):
    problem = idiom_problem(name, 1, 30)
    plan, cost = best_of(problem, ground_part(problem, 0.001, level))
    if level == 0 or name != "prizes":  # the tours predict a cost but for a constant
        assert plan.metric == pytest.approx(cost, abs=0.5)
    assert plan.metric < math.inf


@pytest.mark.parametrize(
    ("parts", "metric"),
    [
        ({}, 55),
        ({"cost": "(+ (way ?a ?b) (toll ?a))"}, 65),
        ({"duration": "(/ (way ?a ?b) (speed ?v))"}, 55),
        ({"needs": "(at start (not (closed ?a ?b)))", "facts": "(closed p0 p1)"}, 75),
        ({"needs": "(at start (> (way ?a ?b) 15))"}, 115),
        ({"way": lambda a, b: -1 if a + 1 == b == 1 else 10 * abs(a - b) + 1, "duration": "7"}, 75),
        ({"way": lambda a, b: 1 if abs(a - b) == 1 or {a, b} == {0, 5} else 100}, 5),
    ],
)
def test_a_table_keeps_what_a_move_reads_about_its_origin(parts, metric):
    problem = rounds(**parts)
    task = ground_part(problem, 0.001, 0)
    assert task.has_tables
    assert best_of(problem, task)[0].metric == metric


def test_a_move_of_no_length_may_borrow_its_vehicle():
    lock = {
        "needs": "(at start (idle ?v))",
        "effects": "(at start (not (idle ?v))) (at end (idle ?v))",
    }
    problem = rounds(way=lambda a, b: 10 * abs(a // 2 - b // 2), **lock)
    assert best_of(problem, ground_part(problem, 0.001, 0))[0].metric == 20


def test_a_leg_may_pass_through_other_places():
    task = ground_part(rounds(way=lambda a, b: (a - b) ** 2), 0.001, 0)
    legs = analyse(TaskView(task)).legs
    assert legs.cost[np.isfinite(legs.cost)].max() == PLACES - 1
    assert len(legs.cost) == 1 + (PLACES + 1) ** 2  # the vehicles share one table


@pytest.mark.parametrize(
    "parts",
    [
        {"effects": "(at start (seen ?a))", "serving": "(at start (not (seen ?p)))"},
        {"serving": "(at start (forall (?w - van) (or (= ?w ?v) (not (at ?w ?p)))))"},
        {"way": lambda a, b: 1 if b == a + 1 else -1},
    ],
)
def test_other_moves_stay_actions(parts):
    task = ground_part(rounds(**parts), 0.001, 0)
    assert task is None or not task.has_tables


@pytest.mark.parametrize("facts", ["(at 9 (not (idle v3)))", "(= (speed v3) 3)"])
def test_whatever_tells_a_vehicle_apart_makes_another_kind(facts):
    twins = ground_part(rounds(facts), 0.001).names.twins
    assert sorted(twins.values()) == [("v0", "v1", "v2"), ("v3",)]


def test_twins_that_get_in_each_others_way_leave_it_to_the_next_task(caplog):
    pump = {"serving": "(at start (pump))", "served": "(at start (not (pump))) (at end (pump))"}
    problem = rounds(way=lambda a, b: 1, metric="(total-time)", **pump)
    assert ground_part(problem, 0.001).names.twins
    assert lpgtd.plan(problem, first=True).metric >= 5 * PLACES
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_a_plan_under_repair_gets_its_departures():
    problem = rounds()
    plan = lpgtd.plan(problem, first=True)
    task = ground_part(problem, 0.001, kept=[(step.name, step.arguments) for step in plan.steps])
    drives = sum(step.name == "drive" for step in plan.steps)
    assert not task.names.twins and drives
    assert len(actions_of(plan, task)) == len(plan.steps) + drives
