"""Barges on a canal whose reaches hold one each, with one siding to pass in."""

import pytest

from lpgtd.grounding import ground
from lpgtd.pddl import parse
from lpgtd.plans.checked import checked
from lpgtd.search.control.searcher import Searcher
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.extraction import solution_of
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.view import TaskView
from lpgtd.search.scheduling.routes.traffic.errands import find_errands, work_in
from lpgtd.search.scheduling.routes.traffic.replanning import Replanner
from lpgtd.search.scheduling.routes.traffic.roads import find_roads
from rewrites import rewritten

DOMAIN = """
(define (domain canal) (:requirements :adl :durative-actions :fluents)
  (:types barge reach)
  (:predicates (in ?b - barge ?r - reach) (joins ?r ?s - reach) (vacant ?r - reach)
    (bound ?b - barge ?r - reach) (unloaded ?b - barge))
  (:durative-action sail :parameters (?b - barge ?r ?s - reach) :duration (= ?duration 10)
    :condition (and (at start (in ?b ?r)) (at start (joins ?r ?s)) (at start (vacant ?s)))
    :effect (and (at start (not (in ?b ?r))) (at start (not (vacant ?s)))
      (at end (in ?b ?s)) (at end (vacant ?r))))
  (:durative-action unload :parameters (?b - barge ?r - reach) :duration (= ?duration 25)
    :condition (and (at start (bound ?b ?r)) (over all (in ?b ?r)))
    :effect (at end (unloaded ?b))))
"""
JOINS = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e"), ("b", "siding")]


def texts(goal=""):
    joins = " ".join(f"(joins {r} {s}) (joins {s} {r})" for r, s in JOINS)
    return (
        DOMAIN,
        f"""(define (problem pass) (:domain canal)
          (:objects up down - barge a b c d e siding - reach)
          (:init (in up a) (in down e) (vacant b) (vacant c) (vacant d) (vacant siding) {joins}
            (bound up siding))
          (:goal (and (in up e) (in down a) {goal})) (:metric minimize (total-time)))""",
    )


def replanned(problem):
    """The makespan after replanning the errands of a first plan."""
    task = ground(problem)
    view, searcher = TaskView(task), Searcher(task)
    roads = find_roads(view)
    errands = find_errands(task, roads, work_in(roads, searcher.run(30)))
    replanner = Replanner(roads, errands, Chance(1))
    replanner.run(2_000_000)
    actions, starts = replanner.journeys.steps()
    actions = roads.companions.around(actions, starts, starts + roads.duration[actions])
    graph = ActionGraph(view, len(actions) + 1)
    graph.load(actions, len(actions))
    return replanner.cost, checked(problem, solution_of(graph).plan(task)).metric


@pytest.mark.parametrize("rewrite", [None, "negated", "split", "zero"])
@pytest.mark.parametrize("goal", ["", "(unloaded up)"])
def test_one_barge_waits_in_the_siding(goal, rewrite):
    # `down` has left b by 40; `up` then needs four moves. Unloading fits into its wait, nearly.
    written = (rewritten(texts(goal), rewrite) if rewrite else None) or texts(goal)
    best = 85 if goal else 80
    assert replanned(parse(*written)) == pytest.approx((best, best), abs=0.1)


def test_places_that_hold_any_number_are_no_cells():
    domain, problem = texts()
    task = ground(parse(domain.replace("(at start (vacant ?s))", ""), problem))
    assert find_roads(TaskView(task)) is None
