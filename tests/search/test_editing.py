"""Editing finds the preferences that only pay together, and rates plans as the validator does."""

import itertools
import random

import numpy as np
import pytest

import lpgtd
from lpgtd.grounding import ground
from lpgtd.search.control.searcher import Searcher
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.view import TaskView
from lpgtd.search.editing.editor import Editor
from lpgtd.solving.incumbent import validator
from support.problems import oversubscribed

CLINIC = """
(define (domain clinic) (:requirements :typing :adl :preferences :constraints)
  (:types patient talk count)
  (:predicates (due ?p - patient) (in ?p - patient) (home ?p - patient) (given ?t - talk)
               (heard ?p - patient ?t - talk) (beds ?n - count) (next ?n ?m - count))
  (:action admit :parameters (?p - patient ?n ?m - count)
    :precondition (and (due ?p) (beds ?m) (next ?n ?m))
    :effect (and (not (due ?p)) (in ?p) (not (beds ?m)) (beds ?n)))
  (:action discharge :parameters (?p - patient ?n ?m - count)
    :precondition (and (in ?p) (beds ?n) (next ?n ?m))
    :effect (and (not (in ?p)) (home ?p) (not (beds ?n)) (beds ?m)))
  (:action give :parameters (?t - talk) :precondition (not (given ?t))
    :effect (and (given ?t) (forall (?p - patient) (when (in ?p) (heard ?p ?t))))))
"""
VAN = """
(define (domain van) (:requirements :typing :adl :preferences :constraints)
  (:types place parcel)
  (:predicates (van ?p - place) (at ?x - parcel ?p - place) (aboard ?x - parcel))
  (:action drive :parameters (?p ?q - place) :precondition (van ?p)
    :effect (and (not (van ?p)) (van ?q)))
  (:action load :parameters (?x - parcel ?p - place) :precondition (and (van ?p) (at ?x ?p))
    :effect (and (not (at ?x ?p)) (aboard ?x)))
  (:action unload :parameters (?x - parcel ?p - place) :precondition (and (van ?p) (aboard ?x))
    :effect (and (not (aboard ?x)) (at ?x ?p))))
"""


def clinic(size, beds, constraints=""):
    """Each patient wants `beds` talks in a row of a hidden order, so all wishes can be met."""
    talks = random.Random(1).sample(range(size), size)
    wishes = " ".join(
        f"(preference w (and {' '.join(f'(heard p{p} t{t})' for t in talks[p : p + length])}))"
        for p, length in itertools.product(range(size), range(1, beds + 1))
    )

    def names(letter, count):
        return " ".join(f"{letter}{k}" for k in range(count))

    return lpgtd.parse(
        CLINIC,
        f"""(define (problem week) (:domain clinic)
        (:objects {names("p", size)} - patient {names("t", size)} - talk
                  {names("n", beds + 1)} - count)
        (:init (beds n{beds}) {" ".join(f"(due p{p})" for p in range(size))}
               {" ".join(f"(next n{k} n{k + 1})" for k in range(beds))})
        (:goal (and (forall (?p - patient) (home ?p)) {wishes})) {constraints}
        (:metric minimize (is-violated w)))""",
    )


def van(wishes):
    return lpgtd.parse(
        VAN,
        f"""(define (problem day) (:domain van) (:objects a b c d - place x y z - parcel)
        (:init (van a) (at x b) (at y c) (at z d)) {wishes} (:metric minimize (is-violated w)))""",
    )


def first_plan(searcher):
    while not (plan := searcher.run(0)):
        pass
    return plan


def test_wishes_that_hang_on_one_order_are_all_met():
    problem = clinic(12, 4)
    task = ground(problem)
    searcher, check = Searcher(task), validator(problem, task)
    while searcher.work < 3e9 and searcher.bound > 0:
        if plan := searcher.run(0):
            assert check(plan).metric == pytest.approx(plan.cost)
    assert searcher.bound == 0
    assert sum(counts.gains for counts in searcher.searches["editing"].counts().values()) > 0


def test_every_edited_plan_has_the_cost_that_the_action_graph_gives_it():
    constraints = """(:constraints (and (sometime-before (home p0) (home p1))
      (preference w (at-most-once (or (in p2) (in p3))))
      (preference w (always (or (not (in p1)) (and (given t0) (or (home p2) (in p4))))))
      (preference w (at end (exists (?t - talk) (and (heard p0 ?t) (not (heard p1 ?t))))))))"""
    task = ground(clinic(5, 2, constraints))
    assert task.first_derived < task.facts
    view = TaskView(task)
    editor, graph, costs = Editor(view, 1, 100), ActionGraph(view, 100), set()
    editor.guidance.begin(0.5, 0.01)
    editor.load(first_plan(Searcher(task)).actions)
    for _ in range(300):
        editor.run(20_000, 2.0, -1.0)
        graph.load(np.array(editor.plan), editor.size)
        assert (graph.flaws(), graph.cost()) == (0, editor.cost)
        costs.add(editor.cost)
    assert len(costs) > 3


def test_editing_takes_part_only_with_preferences_and_without_time():
    assert "editing" in Searcher(ground(clinic(3, 2))).searches
    assert "editing" not in Searcher(ground(oversubscribed.tour(4)[0])).searches


@pytest.mark.parametrize(
    ("wishes", "is_blind"),
    [
        ("(:goal (forall (?x - parcel) (preference w (at ?x a))))", False),
        (
            """(:goal (forall (?x - parcel) (at ?x a)))
            (:constraints (forall (?p - place) (preference w (at-most-once (van ?p)))))""",
            True,
        ),
    ],
    ids=["jobs", "visits"],
)
def test_routes_yield_where_their_jobs_miss_the_preferences(wishes, is_blind):
    searcher = Searcher(ground(van(wishes)))
    first_plan(searcher)
    routes = searcher.searches["routes"]
    routes.run(10**8)
    assert (routes.bid(searcher.work).share < 1) == is_blind
