"""Actions inside envelopes, beside copies of themselves, and at the same time as each other."""

import pytest

from lpgtd.audit import audit
from lpgtd.grounding import ground
from lpgtd.plans.format import parse_plan
from lpgtd.plans.validator import validate
from lpgtd.search.control.searcher import Searcher
from support.problems.answers import solve
from support.problems.ground_tasks import action, durative, problem

OPEN = "(at start (not (s))) (at start (p)) (at end (not (p))) (at end (g))"


def envelope(invariant):
    return durative("day", 10, f"(at start (s)) (over all {invariant})", OPEN)


def once(name, thing, duration, effects):
    condition = f"(over all (p)) (at start (on {thing}))"
    effects = f"(at start (not (on {thing}))) (at end (done {thing})) {effects}"
    return durative(name, duration, condition, effects)


def inside(slow, quick):
    return once("slow", "a", 6, slow) + once("quick", "b", 2, quick)


START = "(s) (on a) (on b) (= (x) 4) (= (y) 4)"
BOTH = "(and (g) (done a) (done b))"
INVARIANTS = {
    "a bound": ("(>= (x) 0)", "(at end (increase (x) 5))", "(at end (decrease (x) 7))"),
    "a sum": ("(<= (+ (x) (y)) 9)", "(at end (decrease (x) 3))", "(at start (increase (y) 4))"),
    "a product": ("(<= (* (x) (y)) 20)", "(at end (assign (x) 1))", "(at end (scale-up (y) 3))"),
    "an implication": ("(imply (q) (r))", "(at end (r))", "(at end (q))"),
    "a quantifier": ("(forall (?x - thing) (imply (done ?x) (h)))", "(at end (h))", ""),
    "a loan that breaks it meanwhile": (
        "(>= (x) 0)",
        "(at end (increase (x) 5))",
        "(at start (decrease (x) 7)) (at end (increase (x) 7))",
    ),
}


@pytest.mark.parametrize(("invariant", "slow", "quick"), INVARIANTS.values(), ids=INVARIANTS)
def test_what_harms_an_invariant_waits_for_what_helps_it(invariant, slow, quick):
    solve(problem(envelope(invariant) + inside(slow, quick), START, BOTH), 10)


def test_a_change_waits_for_the_timed_value_that_makes_room():
    actions = envelope("(<= (+ (x) (y)) 9)") + once("quick", "b", 2, "(at end (increase (x) 4))")
    solve(problem(actions, f"{START} (at 7 (= (y) 0))", "(and (g) (done b))"), 10)


def test_an_atom_that_an_envelope_needs_is_not_borrowed_inside_it():
    borrow = durative(
        "borrow", 2, "(at start (q))", "(at start (not (q))) (at end (q)) (at end (h))"
    )
    actions = envelope("(q)") + borrow + once("quick", "b", 2, "")
    solve(problem(actions, f"{START} (q)", "(and (g) (h) (done b))"), 12)


@pytest.mark.parametrize("copies", [2, 3, 7])
@pytest.mark.parametrize("part", ["over all", "at start"])
def test_copies_of_an_action_run_at_once(copies, part):
    lend = durative("lend", 10, "", "(at start (increase (x) 1)) (at end (decrease (x) 1))")
    use = durative("use", 4, f"({part} (>= (x) {copies}))", "(at end (g))")
    solve(problem(lend + use, "(= (x) 0)"), 10)


def test_an_action_overlaps_itself_to_act_twice_on_what_its_end_destroys():
    effects = "(at end (not (p))) (at end (increase (x) 1))"
    solve(problem(durative("a", 5, "(at start (p))", effects), "(p) (= (x) 0)", "(>= (x) 2)"), 5)


def test_each_run_of_an_action_keeps_its_own_duration():
    grow = durative("grow", "(+ 2 (x))", "", "(at end (increase (x) ?duration))")
    solve(problem(grow, "(= (x) 0)", "(= (x) 4)"), 2)


def test_each_run_of_an_action_keeps_what_held_at_its_start():
    effects = "(at end (not (p))) (when (at start (p)) (at end (increase (x) 1)))"
    solve(problem(durative("a", 5, "", effects), "(p) (= (x) 0)", "(>= (x) 3)"), 5)


def test_an_action_runs_although_the_condition_over_all_of_an_effect_fails_midway():
    effects = "(at end (g)) (when (over all (p)) (at end (h)))"
    actions = durative("a", 5, "(at start (p))", effects)
    lapsing = problem(actions, "(p) (at 2 (not (p)))", "(and (g) (not (h)))")
    solve(lapsing, 5)
    assert audit(lapsing, parse_plan("0: (a) [5]"), seconds=0.01).fault is None


def test_an_effect_fires_in_no_time_whatever_its_condition_over_all():
    effects = "(at end (g)) (when (over all (p)) (at end (h)))"
    actions = durative("a", 0, "", effects) + action("b", "(h)", "(p)")
    lapsing = problem(actions, "", "(and (g) (not (h)))")
    task = ground(lapsing, split_all=True)
    for seed in range(5):
        assert validate(lapsing, Searcher(task, seed=seed).run(5).plan(task)).valid


def test_copies_start_together_although_an_effect_reads_what_they_raise():
    effects = "(at start (increase (x) 1)) (when (over all (>= (x) 1)) (at end (g)))"
    solve(problem(durative("a", 5, "(over all (>= (x) 2))", effects), "(= (x) 0)"), 5)


def test_two_actions_without_duration_that_delete_and_add_one_atom_stay_apart():
    effects = "(at start (not (p))) (at start (p)) (at end ({}))"
    actions = durative("a", 0, "", effects.format("g")) + durative("b", 0, "", effects.format("h"))
    solve(problem(actions, "(p)", "(and (g) (h))"), 0.001)


def test_three_runs_overlap_although_start_and_end_of_each_are_mutex():
    effects = "(at end (not (p))) (at end (increase (x) ?duration))"
    grow = durative("grow", "(+ 2 (x))", "(at start (p))", effects)
    solve(problem(grow, "(p) (= (x) 0)", "(= (x) 6)"), 2)


def test_an_envelope_overlaps_itself_to_meet_a_deadline():
    ask = durative("ask", 5, "(at end (q))", "(at start (p)) (at end (increase (x) 1))")
    actions = ask + action("answer", "(p)", "(q)")
    solve(problem(actions, "(= (x) 0)", "(>= (x) 2)"), 5)


CARRY = durative(
    "carry",
    "(size ?x)",
    "(at start (link ?x ?y)) (at start (near ?x ?x)) (over all (on ?y))",
    "(at start (not (near ?x ?x))) (at start (on ?x)) (at end (not (on ?x))) (at end (done ?x))",
    "?x ?y - thing",
)
SIZES = "(= (size a) 4) (= (size b) 4) (= (size c) 4)"
READY = f"{SIZES} (near a a) (near b b) (near c c)"
LIFT = durative(
    "lift",
    3,
    "(at start (on ?x)) (over all (>= (x) 3))",
    "(at start (not (on ?x))) (at start (increase (x) 1)) (at end (decrease (x) 1)) (at end (g))",
    "?x - thing",
)
TOGETHER = {
    "two": (CARRY, f"{READY} (link a b) (link b a)", "(done a)", 4),
    "three in a ring": (CARRY, f"{READY} (link a b) (link b c) (link c a)", "(done a)", 4),
    "one of which is ready late": (
        CARRY + durative("come", 7, "", "(at end (near b b))"),
        f"{SIZES} (near a a) (link a b) (link b a)",
        "(done a)",
        11,
    ),
    "with unlike durations": (
        CARRY.replace("(at end (not (on ?x)))", ""),
        READY.replace("(size b) 4", "(size b) 6") + " (link a b) (link b a)",
        "(done a)",
        6,
    ),
    "through a number": (LIFT, "(on a) (on b) (on c) (= (x) 0)", "(g)", 3),
    "only at their ends": (
        durative("a", 2, "(over all (p))", "(at end (not (q))) (at end (g))")
        + durative("b", 5, "(over all (q))", "(at end (not (p))) (at end (h))"),
        "(p) (q)",
        "(and (g) (h))",
        5,
    ),
}


@pytest.mark.parametrize(("actions", "init", "goal", "best"), TOGETHER.values(), ids=TOGETHER)
def test_actions_start_or_end_together(actions, init, goal, best):
    solve(problem(actions, init, goal), best)


@pytest.mark.parametrize(("shifts", "tasks"), [(3, 6), (5, 10), (8, 0)])
def test_envelopes_are_joined_by_short_clips(shifts, tasks):
    shift = durative(
        "shift",
        5,
        "(at start (q)) (at start (p))",
        "(at start (not (q))) (at start (on ?x)) (at start (not (on t0)))"
        " (at start (increase (x) 1)) (at end (q)) (at end (not (on ?x)))",
        "?x - thing",
    )
    clip = durative(
        "clip",
        0.2,
        "(at start (link ?x ?y)) (at start (on ?x)) (at end (on ?y))",
        "(at start (p)) (at end (not (p)))",
        "?x ?y - thing",
    )
    task = durative(
        "task",
        2,
        "(at start (r)) (over all (on ?x)) (at start (near ?x ?x))",
        "(at start (not (r))) (at end (r)) (at start (increase (y) 1))",
        "?x - thing",
    )
    chain = " ".join(f"(link t{k} t{k + 1}) (near t{k + 1} t{k + 1})" for k in range(shifts))
    init = f"(q) (r) (on t0) (= (x) 0) (= (y) 0) {chain}"
    goal = f"(and (>= (x) {shifts}) (>= (y) {tasks}))"
    objects = " ".join(f"t{k}" for k in range(shifts + 1))
    solve(problem(shift + clip + task, init, goal, objects=objects), 5 * shifts)
