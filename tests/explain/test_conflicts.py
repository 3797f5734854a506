"""Goals that can each be reached, but not together."""

import time

import pytest

import lpgtd
from lpgtd.deadline import Deadline
from lpgtd.explain.analysis.oddities import odd_objects
from lpgtd.explain.analysis.unreachable import Analysis
from lpgtd.explain.failure import Explanation
from lpgtd.explain.model.places import Places
from lpgtd.explain.model.world import World
from lpgtd.explain.trials import exhaustive
from lpgtd.explain.trials.planner import Answer
from lpgtd.grounding import ground
from lpgtd.search.control.searcher import Searcher
from lpgtd.solving.run import trial
from support.problems.studio import studio

SHORT_NIGHT = "(at 10 (not", "(at 8 (not"
THIRD_GOAL = "(printed party))", "(printed party) (lamp-cold))"


def explained(problem, proved=False):
    """Trials end by their own limits of CPU time, so that a busy machine finds the same."""

    def solve(variant, seconds):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(time, "monotonic", time.thread_time)
            outcome = trial(variant, 0.2, 0.001)
        return Answer(outcome.plan, outcome.status is lpgtd.Status.UNSOLVABLE)

    explanation = Explanation(problem, Deadline(60))
    explanation.find_causes(solve, 0.0, Deadline(600), proved)
    return explanation


def has_no_plan(problem):
    explanation = Explanation(problem, Deadline(60))
    assert not explanation.proof
    explanation.search_all(Deadline(60))
    return bool(explanation.proof)


def test_a_deadline_is_named_with_the_goals_that_it_parts():
    found = explained(studio(*SHORT_NIGHT, *THIRD_GOAL))
    conflict, deadline, *others = found.findings
    assert conflict.proved
    assert (
        conflict.message == "no plan reaches the goals (printed beach) and (printed party) together"
    )
    assert [note.message for note in conflict.notes] == [
        "each of the two has a plan",
        "without (printed beach), there is a plan for all other goals",
    ]
    assert (
        deadline.message == "these goals have a plan if the last time window of night never closes"
    )
    assert "(night) is true from 2 to 8" in str(deadline)
    assert "these goals have a plan if tank-free is not deleted by mix and develop" in [
        other.message for other in others
    ]
    assert (found.goals_reached, found.goals) == (2, 3)


def test_what_is_only_not_found_is_not_called_proved(monkeypatch):
    monkeypatch.setattr(exhaustive, "MOST_ACTIONS", 0)
    explanation = Explanation(studio(*SHORT_NIGHT), Deadline(60))
    explanation.find_causes(lambda *_: Answer(), 0.0, Deadline(60), False)
    (conflict,) = explanation.findings
    assert not conflict.proved and not explanation.proof
    assert conflict.message.endswith("which does not prove that there is none")


def test_a_lock_that_is_not_given_back_comes_first():
    found = explained(
        studio("(at end (developed ?f)) (at end (tank-free))", "(at end (developed ?f))")
    )
    assert found.findings[1].kind == "never-returned"
    assert "if develop keeps (tank-free) true" in found.findings[1].message


def test_a_stock_that_runs_out_is_named_with_its_numbers():
    found = explained(
        studio("(developer) 7", "(developer) 6", "(<= (developer) 2)", "(< (developer) 0)")
    )
    stock = next(finding for finding in found.findings if finding.kind == "resource")
    assert stock.message == "there is a plan if actions ignore their conditions on developer"
    assert "as (developer) is" in str(stock)


@pytest.mark.parametrize(("closes", "proved"), [(8.9, True), (9, False), (10, False)])
def test_exhaustive_search_proves_a_window_too_short_for_two(closes, proved):
    assert has_no_plan(studio("(at 10 (not", f"(at {closes} (not")) == proved


@pytest.mark.parametrize(("lasts", "proved"), [(4.5, True), (3.5, False)])
def test_exhaustive_search_proves_an_envelope_too_short_for_two(lasts, proved):
    once = " (at end (lamp-cold))", ""
    in_turn = "(at start (developed ?f))", "(at start (developed ?f)) (at start (tank-free))"
    holding = (
        ":effect (at end (printed ?f))",
        ":effect (and (at start (not (tank-free))) (at end (tank-free)) (at end (printed ?f)))",
    )
    assert (
        has_no_plan(
            studio(*once, *in_turn, *holding, "(print-time beach) 2", f"(print-time beach) {lasts}")
        )
        == proved
    )


def test_exhaustive_search_lets_an_action_overlap_itself():
    domain = """(define (domain well) (:predicates (day)) (:functions (buckets))
      (:durative-action draw :parameters () :duration (= ?duration 4) :condition (over all (day))
        :effect (at end (increase (buckets) 1))))"""
    problem = """(define (problem p) (:domain well)
      (:init (day) (at 5 (not (day))) (= (buckets) 0)) (:goal (>= (buckets) 3)))"""
    analysis = Analysis(lpgtd.parse(domain, problem), Deadline(60))
    assert not exhaustive.has_no_plan(analysis.reach, analysis.world.goals[0].formula, Deadline(60))


def test_a_run_ends_with_the_proof_long_before_its_limit():
    outcome = lpgtd.Run(studio(*SHORT_NIGHT), time_limit=600).finish()
    assert outcome.status is lpgtd.Status.UNSOLVABLE
    assert outcome.findings[0].kind == "conflict"


def test_a_run_can_do_without_explanations():
    outcome = lpgtd.Run(studio(" (suits party)", ""), explain=False).finish()
    assert (outcome.status, outcome.findings) == (lpgtd.Status.UNSOLVABLE, ())


def test_a_missing_value_that_closes_the_only_quick_way_is_a_remedy():
    quick = """(:functions (rush-time ?f - film))
      (:durative-action rush :parameters (?f - film) :duration (= ?duration (rush-time ?f))
        :effect (at end (developed ?f))) (:durative-action mix"""
    found = explained(studio(*SHORT_NIGHT, "(:durative-action mix", quick))
    assert found.findings[1].message.startswith("there is a plan if :init gives a value to (rush-")


def test_a_fault_in_the_explanation_leaves_the_result(monkeypatch, caplog):
    monkeypatch.setattr(Explanation, "find_causes", lambda *_: 1 / 0)
    outcome = lpgtd.Run(studio(" (suits party)", "")).finish()
    assert outcome.status is lpgtd.Status.UNSOLVABLE
    assert "no explanation: ZeroDivisionError" in caplog.text


@pytest.mark.parametrize("search", ["walkplan", "forward"])
def test_search_counts_the_goals_that_a_partial_plan_leaves_open(search):
    domain = """(define (domain fair) (:predicates (ridden ?r)) (:functions (tickets))
      (:action ride :parameters (?r) :precondition (>= (tickets) 1)
        :effect (and (ridden ?r) (decrease (tickets) 1))))"""
    problem = """(define (problem p) (:domain fair) (:objects a b c d e)
      (:init (= (tickets) 3)) (:goal (forall (?r) (ridden ?r))))"""
    searcher = Searcher(ground(lpgtd.parse(domain, problem)), lpgtd.Settings(search))
    while searcher.steps < 200 and not searcher.stopped:
        assert searcher.run(0.001) is None
    assert searcher.open_goals == 2


def test_an_object_that_lacks_what_all_its_like_have_is_named():
    more = (
        "beach party - film",
        "beach party a b - film",
        "(suits party)",
        "(suits party) (suits a)",
    )
    world = World(problem := studio(*more))
    (odd,) = odd_objects(world, Places(problem))
    assert str(odd).startswith("problem:2:27: :init has no fact (suits b), but has one for every")
