"""Timed literals as windows and events, and the temporal half of ReachabilityInformation."""

import numpy as np
import pytest

from lpgtd.errors import UnsolvableError
from lpgtd.grounding.simplification.earliest import Reachability
from lpgtd.task import FOREVER, Kind, Rows, Windows
from support.problems.ground_tasks import action, durative, find, grounded, names, windows


def holds(atom, *stretches):
    return " ".join(f"(at {first} {atom}) (at {last} (not {atom}))" for first, last in stretches)


def during(task, name):
    return windows(task, task.windows.during[find(task, name)])


def test_figure_2_compiles_three_timed_conditions_into_one_window():
    init = "(p) (at 50 (not (p))) " + holds("(p)", (100, 150)) + holds("(q)", (35, 80))
    init += holds("(r)", (40, 60), (120, 180))
    a = durative("a", 20, "(at start (p)) (at end (q)) (over all (r))", "(at end (g))")
    task = grounded(a, init)
    assert during(task, "a") == [(40, 60)]
    assert task.facts == 1


def test_compute_eft_and_compute_lft_on_the_example_of_appendix_a():
    none = np.zeros(0, np.int32)
    sets = Windows(np.array([0, 1], np.int32), np.array([25]), np.array([100]), none, none, none)
    reachability = Reachability(Rows(), Rows(), np.zeros(0, np.int64), sets, 0)
    assert reachability.compute_eft(0, 0, 50) == 75
    assert reachability.compute_lft(0) == 100
    assert reachability.compute_eft(0, 500, 50) == 550
    assert (reachability.compute_eft(-1, 7, 50), reachability.compute_lft(-1)) == (57, FOREVER)


def test_a_start_keeps_epsilon_from_every_timed_literal_but_over_all_does_not():
    init = holds("(p)", (2, 9)) + "(at 5 (p))"
    actions = "".join(
        durative(name, 1, f"({part} (p))", "(at end (g))")
        for name, part in (("point", "at start"), ("span", "over all"))
    )
    task = grounded(actions, init)
    assert during(task, "point") == [(2.001, 5.999), (5.001, 9.999)]
    assert during(task, "span") == [(2, 9)]


def test_short_windows_are_dropped_and_equal_sets_are_shared():
    work = durative("work", "(size ?x)", "(over all (not (p)))", "(at end (g))", "?x - thing")
    init = "(= (size a) 1) (= (size b) 2) (= (size c) 4) (p) (at 1 (not (p))) (at 3 (p))"
    task = grounded(work, init + "(at 10 (not (p))) (at 20 (p))")
    assert during(task, "work a") == [(1, 3), (10, 20)]
    assert during(task, "work c") == [(10, 20)]
    assert len(task.windows.start) - 1 == 2
    assert task.timing.earliest.tolist() == [1_000_000, 1_000_000, 10_000_000]


@pytest.mark.parametrize("part", ["at start", "over all", "at end"])
def test_many_windows_are_not_copied_for_each_duration(part):
    things = [f"t{k}" for k in range(50)]
    init = " ".join(f"(= (size {thing}) {1 + 10 * k})" for k, thing in enumerate(things))
    init += holds("(p)", *((1000 * k, 1001 * k) for k in range(1, 601)))
    work = durative("work", "(size ?x)", f"({part} (p))", "(at end (g))", "?x - thing")
    task = grounded(work, init, objects=" ".join(things))
    assert task.actions == 50
    assert len(task.windows.open) <= 3 * 600


def test_a_duration_that_depends_on_the_state_keeps_three_sets():
    work = durative("work", "(x)", "(at start (p)) (at end (q))", "(at end (g))")
    init = "(= (x) 1)" + holds("(p)", (1, 2)) + holds("(q)", (3, 4))
    task = grounded(work + action("slow", "", "(increase (x) 1)"), init)
    number = find(task, "work")
    assert task.windows.during[number] == -1
    assert windows(task, task.windows.at_start[number]) == [(1.001, 1.999)]
    assert windows(task, task.windows.at_end[number]) == [(3.001, 3.999)]


def test_timed_is_a_property_of_a_ground_atom():
    use = durative("use", 1, "(at start (on ?x))", "(at end (done ?x))", "?x - thing")
    spoil = action("spoil", "(link ?x ?x)", "(g) (not (on ?x))", "?x - thing")
    init = "(link b b)" + holds("(on a)", (1, 5)) + holds("(on b)", (2, 6))
    task = grounded(use + spoil, init, "(and (g) (done a) (done b))")
    assert during(task, "use a") == [(1.001, 5.999)]
    first, second = np.flatnonzero(task.kind == Kind.EVENT)
    assert [windows(task, task.windows.during[e]) for e in (first, second)] == [[(2, 2)], [(6, 6)]]
    assert set(task.pre[second]) <= set(task.add[first])
    assert set(task.add[second]) & set(task.goal)
    assert not task.exhaustive


@pytest.mark.parametrize(
    ("condition", "init"),
    [
        ("(or (p) (q))", "(at 3 (p)) (at 4 (q))"),
        ("(or (> (x) 1) (< (x) 0))", "(at 3 (= (x) 1)) (at 4 (= (x) 2))"),
    ],
)
def test_timed_changes_that_are_no_windows_are_events(condition, init):
    task = grounded(action("win", condition, "(g)"), init)
    assert names(task) == ["win", "event", "event"]


TARIFF = "(= (x) 8) (at 10 (= (x) 30)) (at 16 (= (x) 9)) (at 20 (= (x) 11)) (at 26 (= (x) 30))"


@pytest.mark.parametrize(
    ("condition", "more", "expected"),
    [
        ("(over all (<= (x) 12))", "", [(0, 10), (16, 26)]),
        ("(over all (= (x) 9))", "", [(16, 20)]),
        ("(at start (< (x) 12))", "", [(0, 11.999), (16.001, 21.999), (20.001, 27.999)]),
        ("(over all (<= (x) (y)))", "(at 5 (= (y) 10)) (at 18 (= (y) 0))", [(5, 10), (16, 18)]),
    ],
)
def test_a_comparison_on_timed_values_is_a_window(condition, more, expected):
    task = grounded(durative("run", 2, condition, "(at end (g))"), f"{TARIFF} {more}")
    assert task.kind.tolist() == [Kind.WHOLE]
    assert during(task, "run") == expected


def test_timed_values_stay_events_for_an_amount_that_reads_them():
    run = durative(
        "run", 2, "(over all (<= (x) 12))", "(at end (g)) (at end (increase (cost) (x)))"
    )
    task = grounded(run, f"{TARIFF} (= (cost) 0)", metric="minimize (cost)")
    assert names(task) == ["run", *["event"] * 4]
    assert during(task, "run") == [(0, 10), (16, 26)]


def test_a_timed_goal_takes_its_final_value():
    assert len(grounded(action("a", "", "(q)"), "(at 4 (g))").goal) == 0
    with pytest.raises(UnsolvableError, match=r"the goal \(g\) can never hold"):
        grounded(action("a", "", "(q)"), holds("(g)", (1, 2)))


def race(deadline):
    actions = durative("prepare", 5, "", "(at end (q))")
    actions += durative("finish", 2, "(at start (q)) (over all (p))", "(at end (g))")
    return grounded(actions, f"(p) (at {deadline} (not (p)))")


def test_a_missed_window_is_named():
    with pytest.raises(UnsolvableError, match=r"\(finish\).* from 5 on.* lasts 2.* closes at 6"):
        race(6)
    assert race(7.001).timing.earliest.tolist() == [0, 5_001_000]


def test_a_window_that_is_missed_only_by_epsilon_is_no_proof():
    task = race(7.0005)
    assert (task.actions, task.exhaustive) == (0, False)
    assert not set(task.goal) <= set(task.initial)
