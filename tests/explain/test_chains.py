"""A goal that can never hold gets its cause, its chain and their places."""

import pytest

import lpgtd
from lpgtd.deadline import Deadline
from lpgtd.explain.analysis import fixpoint
from lpgtd.explain.analysis.unreachable import Analysis
from support.problems.studio import studio

# An edit, the kind of the first finding, and words in it.
MISTAKES = [
    (("(:init (tank-free)", "(:init"), "missing-fact", ":init lacks (tank-free), and no step can"),
    ((" (suits party)", ""), "missing-fact", ":init lacks (suits party), and nothing adds it"),
    (("(at end (developed ?f)) ", ""), "never-added", ":init lacks (developed beach), and nothing"),
    (("(= (bath-time party) 3)", ""), "missing-value", "(bath-time party) has no value in :init"),
    (("(= (developer) 7)", ""), "missing-value", "(developer) has no value in :init, and never"),
    (("(dose party) 4", "(dose party) 9"), "unmet-bound", "above 8 and (dose party) is always 9"),
    (
        ("(bath-time party) 3", "(bath-time party) 8.5"),
        "short-window",
        "(develop party) lasts 8.5, by (bath-time party), and needs (night) throughout, but the"
        " longest window of that lasts 8",
    ),
    (
        ("(print-time party) 1", "(print-time party) 6"),
        "short-envelope",
        "needs (lamp-on) throughout, but that never stays true for more than 5",
    ),
    (
        ("(exposed party)", "(at 8 (exposed party))"),
        "missed-window",
        "(develop party) needs (exposed party), which cannot hold before 8",
    ),
    (
        ("(over all (night))", "(over all (tank-free))"),
        "deleted-invariant",
        "(develop beach) needs (tank-free) over all, but its own start undoes it",
    ),
    (
        ("(at start (suits ?f))", "(at start (not (exposed ?f)))"),
        "contradiction",
        "needs (exposed beach) to be both true and false",
    ),
    (
        ("(at start (suits ?f))", "(at start (not (suits ?f)))"),
        "never-deleted",
        ":init has (suits beach), and nothing deletes it",
    ),
    (("(bath-time party) 3", "(bath-time party) -3"), "impossible-duration", "is always -3"),
    (
        ("?duration (print-time ?f)", "?duration (/ 1 (- 2 (print-time ?f)))"),
        "division-by-zero",
        "(print beach)",
    ),
    (
        ("(printed party))", "(night))"),
        "undone-goal",
        "(night) can hold only from 2 to 10, and the",
    ),
]


def findings(problem):
    with pytest.raises(lpgtd.UnsolvableError) as raised:
        lpgtd.plan(problem, time_limit=20)
    assert str(raised.value.findings[0]) in str(raised.value)
    return raised.value.findings


@pytest.mark.parametrize(("edit", "kind", "words"), MISTAKES, ids=[case[1] for case in MISTAKES])
def test_the_first_finding_names_the_mistake(edit, kind, words):
    first = findings(studio(*edit))[0]
    assert (first.kind, first.proved) == (kind, True)
    assert words in str(first)
    assert first.position is not None


def test_the_chain_runs_from_the_goal_to_the_cause_with_source_lines():
    assert str(findings(studio(" (suits party)", ""))[0]).splitlines() == [
        "problem:3:3: the goal (printed party) can never hold:"
        " :init lacks (suits party), and nothing adds it",
        "  domain:26:31: (printed party) could come from (print party),"
        " which needs (developed party) at start",
        "  domain:13:55: (developed party) could come from (develop party),"
        " which needs (suits party) at start",
        "  with (suits party) in :init, there is a plan",
    ]


def test_two_mistakes_get_a_finding_each():
    first, second, *_ = findings(studio(" (suits party)", "", "(= (print-time beach) 2)", ""))
    assert "(printed beach) can never hold: (print-time beach)" in first.message
    assert "(printed party) can never hold: :init lacks (suits party)" in second.message


def test_a_chain_passes_through_disjunctions_and_derived_predicates():
    rule = "(:derived (ready ?f - film) (or (suits ?f) (printed ?f))) (:durative-action mix"
    edits = "(:durative-action mix", rule, "(at start (suits ?f))", "(at start (ready ?f))"
    text = str(findings(studio(*edits, " (suits party)", ""))[0])
    assert ":init lacks (suits party)" in text
    assert "domain:6:3: (ready party) could hold through" in text


def test_a_problem_too_large_for_a_fixpoint_still_gets_its_chain(monkeypatch):
    monkeypatch.setattr(fixpoint, "ACTIONS_PER_SECOND", 0)
    report = lpgtd.check(studio(" (suits party)", ""))
    assert not report.thorough
    assert ":init lacks (suits party)" in report.findings[0].message


def test_a_bound_from_the_start_holds_at_the_end_only_under_a_lock():
    unlocked = "(at start (not (tank-free))) (at end (tank-free))\n", "\n"
    assert lpgtd.check(studio("(dose party) 4", "(dose party) 9")).unsolvable
    assert not lpgtd.check(studio("(dose party) 4", "(dose party) 9", *unlocked)).unsolvable


def test_an_action_that_may_take_no_time_needs_nothing_over_all():
    brief = (
        "(= ?duration (print-time ?f))",
        "(<= ?duration 9)",
        "(tank-free) (lamp-cold) (e",
        "(tank-free) (e",
    )
    assert not lpgtd.check(studio(*brief)).unsolvable


def test_a_continuous_effect_can_meet_a_bound():
    flow = "(at end (increase (developer) 6))", "(increase (developer) (* #t 20))"
    assert not Analysis(
        studio(*flow, "(dose party) 4", "(dose party) 9"), Deadline(20)
    ).failed_goals
