"""Search charges for a preference in an action's condition what the metric does."""

import pytest

import lpgtd
from lpgtd.grounding import ground
from lpgtd.search.control.searcher import Searcher
from lpgtd.settings import Settings

INSTANT = "(:action ring :parameters () :precondition (preference calm (awake)) :effect (rung))"
BRIEF = """(:durative-action ring :parameters () :duration ({})
  :condition (and (over all (powered)) (preference calm ({} (awake)))) :effect (at end (rung)))"""


@pytest.mark.parametrize(
    ("action", "paid"),
    [
        (INSTANT, 7),
        (BRIEF.format("<= ?duration 2", "at start"), 7),
        (BRIEF.format("= ?duration 0", "over all"), 0),
    ],
    ids=["instantaneous", "perhaps without duration", "over no time"],
)
def test_a_step_pays_once_for_each_violation(action, paid):
    problem = lpgtd.parse(
        f"""(define (domain bell) (:requirements :preferences :durative-actions :fluents)
              (:predicates (awake) (powered) (rung)) {action})""",
        """(define (problem night) (:domain bell) (:init (powered)) (:goal (rung))
             (:metric minimize (* 7 (is-violated calm))))""",
    )
    searcher = Searcher(ground(problem), Settings("walkplan"))
    for _ in range(10):
        if solution := searcher.run(0):
            searcher.set_bound(solution.cost)
    assert searcher.bound == paid
    assert lpgtd.plan(problem, first=True).metric == paid


def test_a_preference_over_all_may_read_a_recursive_rule():
    problem = lpgtd.parse(
        """(define (domain grid) (:requirements :adl :preferences :durative-actions)
             (:constants hall shed) (:predicates (fed ?x) (wired ?x ?y) (live ?x) (done))
             (:derived (live ?x) (or (fed ?x) (exists (?y) (and (wired ?y ?x) (live ?y)))))
             (:durative-action work :parameters () :duration (= ?duration 1)
               :condition (preference lit (over all (live shed)))
               :effect (and (at start (fed hall)) (at end (done)))))""",
        """(define (problem ring) (:domain grid) (:init (wired hall shed) (wired shed hall))
             (:goal (done)) (:metric minimize (is-violated lit)))""",
    )
    assert lpgtd.plan(problem, first=True).metric == 0
