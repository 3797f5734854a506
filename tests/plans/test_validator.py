import subprocess
import sys

import pytest

from lpgtd.pddl import load, parse
from lpgtd.plans.checked import InvalidPlanError, checked
from lpgtd.plans.format import parse_plan, read_plan
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator import validate


def durative(name, condition="", effect="", duration="(= ?duration 2)"):
    parts = f":duration {duration} :condition (and {condition}) :effect (and {effect})"
    return f"(:durative-action {name} :parameters () {parts})"


def instant(name, condition="", effect="", parameters=""):
    parts = f":precondition (and {condition}) :effect (and {effect})"
    return f"(:action {name} :parameters ({parameters}) {parts})"


def problem(actions, init="", goal="", metric="(total-time)", objects=""):
    return parse(
        f"""(define (domain d) (:types box cat) (:constants a b - box tom - cat)
        (:predicates (p) (q) (big ?v) (on ?v) (link ?v ?w) (path ?v ?w) (lit))
        (:functions (x) (y) (size ?v)) {actions})""",
        f"""(define (problem p) (:domain d) (:objects {objects}) (:init {init})
        (:goal (and {goal})) (:metric minimize {metric}))""",
    )


def judge(actions, plan, *rest, **more):
    return validate(problem(actions, *rest, **more), parse_plan(plan.replace(",", "\n")))


def cause(*arguments, **more):
    failure = judge(*arguments, **more).failure
    return failure and failure.cause


ADD, DELETE = instant("add", effect="(p)"), instant("delete", effect="(not (p))")


@pytest.mark.parametrize(
    ("tag", "valid_starts", "invalid_starts"),
    [
        ("at start", [5.001, 8.999], [4, 5, 5.00005, 9]),
        ("over all", [5, 7], [4.999, 7.001]),
        ("at end", [3.001, 6.999], [3, 7]),
    ],
)
@pytest.mark.parametrize("timed", [True, False])
def test_only_over_all_conditions_may_touch_the_edges(tag, valid_starts, invalid_starts, timed):
    actions = ADD + DELETE + durative("use", f"({tag} (p))")
    init, others = ("(at 5 (p)) (at 9 (not (p)))", "") if timed else ("", "5: (add), 9: (delete),")
    for start in valid_starts + invalid_starts:
        assert judge(actions, f"{others}{start}: (use) [2]", init).valid == (start in valid_starts)


@pytest.mark.parametrize(
    ("first", "second", "mutex"),
    [
        (("", "(p)"), ("", "(p)"), False),
        (("", "(not (p))"), ("", "(not (p))"), False),
        (("", "(p)"), ("", "(not (p))"), True),
        (("", "(p) (not (p))"), ("", "(p)"), False),
        (("", "(p) (not (p))"), ("", "(not (p)) (p)"), True),
        (("(p)", ""), ("", "(p)"), True),
        (("(or (p) (q))", ""), ("", "(q)"), True),
        (("(forall (?v - box) (imply (big ?v) (on ?v)))", ""), ("", "(on a)"), True),
        (("(forall (?v - box) (imply (big ?v) (on ?v)))", ""), ("", "(on tom)"), False),
        (("(forall (?v) (not (link ?v ?v)))", ""), ("", "(link a b)"), False),
        (("(not (lit))", ""), ("", "(on b)"), True),
        (("", "(when (p) (q))"), ("", "(p)"), True),
        (("", "(when (q) (not (p)))"), ("(p)", ""), False),
        (("", "(increase (x) 1)"), ("", "(decrease (x) 2)"), False),
        (("", "(increase (x) 1)"), ("", "(assign (x) 2)"), True),
        (("", "(scale-up (x) 2)"), ("", "(scale-up (x) 2)"), True),
        (("", "(increase (x) 1)"), ("", "(assign (y) (x))"), True),
    ],
)
def test_mutex_rules(first, second, mutex):
    actions = "(:derived (lit) (exists (?v - box) (on ?v)))"
    actions += instant("one", *first) + instant("two", *second)
    assert judge(actions, "1: (one), 1: (two)", "(p) (= (x) 1)").valid != mutex


def test_a_failure_names_the_step_the_time_and_the_ground_condition():
    actions = durative("hold", "(over all (forall (?v - box) (imply (big ?v) (on ?v))))")
    actions += instant("drop", effect="(not (on ?v))", parameters="?v")
    verdict = judge(actions, "0: (drop a), 1: (hold) [2], 2.5: (drop b)", "(big b) (on b)")
    assert str(verdict.failure) == (
        "step 2, (hold), fails at time 2.500: "
        "its over-all condition (or (not (big b)) (on b)) is false"
    )


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        ("(fly a)", "the domain has no action named fly"),
        ("(lift)", "lift takes 1 argument, not 0"),
        ("(lift tom)", "there is no box named tom"),
        ("-1: (lift a)", "its start and duration must not be negative"),
        ("(lift a)", "its precondition (< (size a) 3) does not hold, as (size a) is 3"),
        ("(lift b)", "its precondition (< (size b) 3) does not hold, as (size b) is undefined"),
        ("(wait) [3.002]", "its duration must be at most 3, not 3.002"),
        ("(wait)", "its duration must be at least 1, not 0"),
        ("(wait) [3.0005]", "after the last step, the goal (exists (?v) (on ?v)) is false"),
        ("4: (add)", "it adds (p) while a timed literal deletes it"),
    ],
)
def test_causes(plan, expected):
    actions = ADD + instant("lift", "(< (size ?v) 3)", parameters="?v - box")
    actions += durative("wait", duration="(and (>= ?duration 1) (<= ?duration (size a)))")
    init = "(= (size a) 3) (at 4 (not (p)))"
    assert cause(actions, plan, init, "(exists (?v) (on ?v))") == expected


@pytest.mark.parametrize(
    ("condition", "effect", "valid"),
    [
        ("(not (> (y) 0))", "", False),
        ("(forall (?v - box) (>= (size ?v) 0))", "", False),
        ("(or (> (y) 0) (p))", "", True),
        ("(= (+ 0.1 0.2) 0.3)", "", True),
        ("(> (+ 0.1 0.2) 0.3)", "", False),
        ("(or (> (y) 0) (p))", "(increase (y) 1)", False),
        ("", "(increase (y) 1)", True),  # a counter that nothing reads starts at 0
        ("", "(assign (y) 1)", True),
        ("", "(scale-down (x) (x))", False),
        ("", "(when (> (y) 0) (q))", False),
        ("", "(when (and (q) (> (y) 0)) (q))", True),
        ("", "(assign (x) 1) (increase (x) 1)", False),
    ],
)
def test_numbers(condition, effect, valid):
    assert judge(instant("go", condition, effect), "(go)", "(p) (= (x) 0)").valid == valid


def test_effects_read_the_state_before_and_count_each_binding_once():
    count = "(forall (?v - box) (when (exists (?w) (or (link ?v ?w) (p))) (increase (x) (y))))"
    actions = instant("go", effect=f"(assign (y) 100) {count}")
    init = "(p) (link a a) (link a b) (= (x) 0) (= (y) 3)"
    assert judge(actions, "(go)", init, metric="(x)").metric == 6


@pytest.mark.parametrize(
    ("effect", "fires_if_deleted_at"),
    [
        ("(when (at start (p)) (at end (q)))", {2, 4}),
        ("(when (over all (p)) (at end (q)))", {4}),
        ("(at end (when (p) (q)))", {0, 4}),
    ],
)
def test_conditional_effects_of_durative_actions(effect, fires_if_deleted_at):
    actions = ADD + DELETE + durative("go", effect=effect)
    for time in (0, 2, 4):
        plan = f"1: (go) [2], {time}: (delete), {time + 1.5}: (add)"
        assert judge(actions, plan, "(p)", "(q)").valid == (time in fires_if_deleted_at)


def test_the_start_and_end_of_a_zero_duration_are_one_happening():
    harmless = durative("go", "(over all (p))", "(at end (q))", "(= ?duration 0)")
    assert judge(harmless, "1: (go) [0]", goal="(q)").valid
    at_odds = durative("go", "(at start (p))", "(at end (not (p)))", "(= ?duration 0)")
    assert "reads (p) while the end of step 1" in cause(at_odds, "1: (go) [0]", "(p)")


def test_timed_changes_after_the_plan_count_for_the_goal_but_not_the_makespan():
    init = "(at 7 (not (p))) (at 8 (= (x) 4)) (at 9 (q))"
    assert judge(ADD, "1: (add)", init, "(q) (= (x) 4)").makespan == 1
    assert not judge(ADD, "1: (add)", init, "(p)").valid


def test_windows_that_meet_are_one():
    init = "(p) (at 1 (p)) (at 1 (not (p)))"
    assert judge(durative("go", "(over all (p))"), "0: (go) [2]", init).valid


def test_the_least_tolerance_still_allows_for_six_decimals():
    task = problem(durative("go", "(over all (p))"), "(p) (at 2.6666667 (not (p)))")
    assert validate(task, parse_plan("0.666667: (go) [2]"), tolerance=1e-6).valid
    assert not validate(task, parse_plan("0.666668: (go) [2]"), tolerance=1e-6).valid


def test_total_time_of_a_sequence_is_its_length():
    assert judge(ADD, "0: (add), 0: (add), 7: (add) [1]").metric == 3


def test_an_undefined_metric_leaves_the_plan_valid():
    verdict = judge(ADD, "(add)", metric="(x)")
    assert (verdict.valid, verdict.metric) == (True, None)


def test_recursive_rules_are_joined_and_follow_the_state():
    """A product over these objects would have 27 million bindings in each round."""
    names = [f"n{number}" for number in range(300)]
    rule = """(:derived (path ?v ?w) (or (link ?v ?w)
        (exists (?u) (and (big ?v) (path ?v ?u) (link ?u ?w)))))"""
    actions = rule + instant("cut", "(path n0 n299)", "(not (link n150 n151))")
    init = "(big n0)" + "".join(f"(link n{n} n{n + 1})" for n in range(299))
    task = problem(actions, init, "(path n0 n150) (not (path n0 n151))", objects=" ".join(names))
    assert validate(task, parse_plan("(cut)")).valid
    assert validate(task, parse_plan("(cut) (cut)")).failure.number == 2


def test_a_long_chain_of_rules_needs_no_deep_recursion():
    predicates = "".join(f"(d{number})" for number in range(301))
    rules = "".join(f"(:derived (d{number + 1}) (d{number}))" for number in range(300))
    domain = f"(define (domain d) (:predicates {predicates}) {rules} {instant('go', '', '(d0)')})"
    task = parse(domain, "(define (problem p) (:domain d) (:init) (:goal (d300)))")
    assert validate(task, parse_plan("(go)")).valid


def test_checked_judges_the_plan_as_printed():
    task = problem(durative("go", effect="(at end (p))"), goal="(p)")
    plan = checked(task, Plan((Step(1 / 3, "go", (), 2.0),)))
    assert (plan.steps[0].start, plan.metric, plan.makespan) == (0.333333, 2.333333, 2.333333)
    with pytest.raises(InvalidPlanError, match=r"the goal \(p\) is false"):
        checked(task, Plan(()))


def test_it_imports_nothing_of_grounding_or_search():
    code = "import sys, lpgtd.plans.checked; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"lpgtd.grounding", "lpgtd.search", "lpgtd.task", "numpy"} & set(modules)


def test_the_reference_plans_of_the_shared_cases(shared):
    paths = sorted(shared.glob("cases/*/reference.plan"))
    assert paths
    for path in paths:
        task = load(path.with_name("domain.pddl"), path.with_name("problem.pddl"))
        assert validate(task, read_plan(path)).valid, path
