"""The validator on trajectory constraints and preferences."""

import pytest

from lpgtd import format_plan, validate
from lpgtd.plans.checked import checked
from support.problems.switches import steps, switches

# A constraint, the initial atoms, the plans that meet it, and those that do not.
CASES = [
    ("(at end (p))", "", ["1 p-on"], ["", "1 p-on, 2 p-off"]),
    ("(always (p))", "(p)", ["", "1 note"], ["1 p-off, 2 p-on"]),
    ("(always (p))", "", [], ["0 p-on"]),
    ("(always (p))", "(p) (at 5 (not (p))) (at 6 (p))", [], ["1 note", "7 note"]),
    ("(always (or (p) (q)))", "(p)", ["1 p-off, 1 q-on"], ["1 p-off, 2 q-on"]),
    ("(sometime (and (p) (q)))", "(p)", ["1 q-on, 2 p-off"], ["1 q-on, 1 p-off"]),
    ("(within 5 (p))", "", ["5 p-on", "4 p-on, 4.5 p-off"], ["5.0005 p-on", "1 note"]),
    ("(within 5 (p))", "(at 3 (p))", [""], []),
    ("(at-most-once (p))", "", ["", "1 p-on, 2 p-on, 3 p-off"], ["1 p-on, 2 p-off, 3 p-on"]),
    ("(at-most-once (p))", "(p)", ["1 p-off"], ["1 p-off, 2 p-on"]),
    ("(sometime-before (p) (q))", "", ["", "1 q-on, 2 q-off, 3 p-on"], ["1 p-on, 1 q-on"]),
    ("(sometime-before (p) (q))", "(p) (q)", [], [""]),
    ("(sometime-after (p) (q))", "", ["1 p-on, 1 q-on"], ["1 p-on, 2 q-on, 3 q-off"]),
    (
        "(always-within 2 (p) (q))",
        "",
        ["1 p-on, 3 q-on", "1 p-on, 2 q-on, 3 q-off, 4.5 q-on"],
        ["1 p-on, 1.5 p-off", "1 p-on, 2 note, 3.5 q-on"],
    ),
    (
        "(hold-during 2 5 (p))",
        "",
        ["1 p-on", "2 p-on, 5 p-off"],
        ["", "3 p-on", "1 p-on, 4.9 p-off", "1 p-on, 3 p-off, 4 p-on"],
    ),
    ("(hold-after 5 (p))", "", ["4 p-on", "5 p-on"], ["", "6 p-on", "4 p-on, 7 p-off, 8 p-on"]),
    ("(forall (?l - lamp) (within 2 (lit ?l)))", "", ["1 light a, 2 light b"], ["1 light a"]),
]


@pytest.mark.parametrize(("constraint", "init", "good", "bad"), CASES)
def test_each_operator_hard_and_soft(constraint, init, good, bad):
    hard = switches(constraint, init)
    soft = switches(f"(preference c {constraint})", init, "minimize (* 7 (is-violated c))")
    for text in (*good, *bad):
        assert validate(hard, steps(text)).valid == (text in good), text
        assert validate(soft, steps(text)).metric == 7 * (text in bad), text


def test_a_failure_names_the_instance_and_the_time():
    problem = switches("(forall (?l - lamp) (within 2 (lit ?l)))")
    failure = validate(problem, steps("1 light a, 3 light b")).failure
    assert str(failure) == "the constraint (within 2 (lit b)) is violated at time 2.000"


def test_a_failure_names_the_first_lapse_although_a_later_one_ends_sooner():
    problem = switches("(forall (?l - lamp) (hold-after 2 (not (lit ?l))))", "(at 5 (not (lit b)))")
    failure = validate(problem, steps("3 light a, 4 light b")).failure
    assert str(failure) == "the constraint (hold-after 2 (not (lit a))) is violated at time 3.000"


def test_forall_outside_a_preference_counts_each_object_and_inside_it_counts_once():
    problem = switches(
        "(preference all (forall (?l - lamp) (sometime (lit ?l))))",
        metric="minimize (+ (* 10 (is-violated each)) (is-violated all))",
        goal="(forall (?l - lamp) (preference each (lit ?l)))",
    )
    plan = checked(problem, steps(""))
    assert plan.metric == 21
    assert "; Violated: each (a), each (b), all\n" in format_plan(plan)


def test_a_preference_without_a_name_costs_one():
    assert (
        validate(switches("(preference (sometime (p)))", metric="maximize 5"), steps("")).metric
        == 4
    )


def test_each_step_violates_a_preference_of_its_condition_once():
    more = """(:action peek :parameters () :precondition (preference c (p)) :effect (noted))
      (:durative-action watch :parameters () :duration (= ?duration 5)
        :condition (and (preference c (over all (p))) (at end (preference d (q))))
        :effect (at end (noted)))"""
    problem = switches(metric="minimize (+ (is-violated c) (* 10 (is-violated d)))", more=more)
    verdict = validate(problem, steps("1 peek, 2 peek, 3 watch [5], 4 note, 5 note"))
    assert (verdict.metric, list(map(str, verdict.violations))) == (13, ["c x3", "d"])
    assert validate(problem, steps("0 p-on, 0 q-on, 1 watch [5], 6 p-off")).metric == 0
    assert "reads (p)" in str(validate(problem, steps("1 peek, 1 p-on")).failure)


def test_without_time_the_state_after_step_k_is_at_time_k():
    problem = switches("(within 2 (p))", timed=False)
    assert not validate(problem, steps("0 note, 1 note, 2 p-on")).valid
    assert [step.start for step in checked(problem, steps("0 note, 1 p-on")).steps] == [1, 2]


def test_one_step_that_clashes_with_a_crowd_of_equal_writes_is_found():
    crowd = ", ".join(["1 p-on"] * 5)
    assert validate(switches(), steps(crowd)).valid
    failure = validate(switches(), steps(f"{crowd}, 1 p-off")).failure
    assert "adds (p) while step 6, (p-off), deletes it" in str(failure)
