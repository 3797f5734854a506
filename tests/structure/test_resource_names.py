"""Resources in the user's names, and why a near miss is none."""

import pytest

from lpgtd.explain.model.places import Places
from lpgtd.grounding import ground
from lpgtd.pddl import parse

DOMAIN = """(define (domain yard) (:predicates (idle ?m) (busy ?m) (uses ?j ?m) (done ?j) (wet))
 (:functions (crew) (spent))
 (:durative-action work :parameters (?j ?m)
  :duration (= ?duration {duration})
  :condition (and (at start (uses ?j ?m)) {lock} {check})
  :effect (and (at start (not (idle ?m))) (at end (idle ?m)) (at end (done ?j))
    (at start (busy ?m)) (at end (not (busy ?m)))
    (at start (decrease (crew) 2)) (at end (increase (crew) 2))))
 (:durative-action rest :parameters (?m) :duration (= ?duration 1)
  :condition (and {rest})
  :effect (and (at end (done ?m)) (at end (wet)) {more})))"""
PROBLEM = """(define (problem p) (:domain yard) (:objects a b saw)
 (:init (idle saw) (uses a saw) (uses b saw) (= (crew) 5) (= (spent) 0))
 (:goal (and (done a) (done b) (done saw) (wet))))"""
PLAIN = {
    "duration": "3",
    "lock": "(at start (idle ?m))",
    "check": "(at start (>= (crew) 2))",
    "rest": "",
    "more": "",
}


def yard(**changes):
    return parse(DOMAIN.format(**PLAIN | changes), PROBLEM)


def test_each_resource_has_its_terms_and_its_capacity():
    resources = ground(yard()).resources
    found = [(str(each.terms[0]), each.numeric, each.capacity) for each in resources.subjects]
    assert found == [("(idle saw)", False, 1), ("(crew)", True, 5)]
    assert resources.near_misses == ()


@pytest.mark.parametrize(
    ("changes", "term", "action", "line", "words"),
    [
        ({"duration": "(- 9 (crew))"}, "(crew)", "work", 4, "a duration reads it"),
        ({"check": "(at start (>= (* (crew) (crew)) 4))"}, "(crew)", "work", 5, "not linear"),
        ({"check": "", "rest": "(at start (>= (crew) 2))"}, "(crew)", "work", 8, "there is room"),
        ({"more": "(at end (assign (crew) 4))"}, "(crew)", "rest", 11, "it is set"),
        (
            {"more": "(at end (when (wet) (increase (crew) 1)))"},
            "(crew)",
            "rest",
            11,
            "conditional",
        ),
        ({"more": "(at end (when (wet) (idle ?m)))"}, "(idle saw)", "rest", 11, "conditional"),
        ({"lock": "", "rest": "(at start (idle ?m))"}, "(idle saw)", "work", 6, "without needing"),
    ],
)
def test_a_near_miss_has_its_action_position_and_reason(changes, term, action, line, words):
    problem = yard(**changes)
    (miss,) = ground(problem).resources.near_misses
    assert (str(miss.term), miss.action.name) == (term, action)
    assert words in miss.reason
    assert Places(problem).near_miss(miss).line == line
