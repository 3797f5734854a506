"""Flows at very late times, with very large or small amounts, and with open or empty durations."""

import pytest

import lpgtd
from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.search.control.searcher import Searcher
from support.oracle.searching import least_metric
from support.problems.batteries import BATTERIES, Battery, durative
from support.problems.switches import steps

ONCE = "(at start (unplugged))", "(at start (not (unplugged)))"
both_tasks = pytest.mark.parametrize("free", [False, True], ids=["in turns", "overlapping"])


def pump(duration, condition="", effect="(increase (charge) (* #t 2))"):
    return durative("pump", "", duration, f"{ONCE[0]} {condition}", f"{ONCE[1]} {effect}")


def tank(actions, goal, init="", metric="(total-time)"):
    more = f"(:metric minimize {metric})"
    return Battery(actions, f"(= (charge) 0) {init}", goal, 0, more).problem()


@both_tasks
@pytest.mark.parametrize("opens", [5, 2 * 10**10, 1_790_000_000_000])
@pytest.mark.parametrize("guard", ["", "(over all (<= (charge) 99))"], ids=["sum", "watched"])
def test_a_flow_counts_the_same_at_any_time(opens, guard, free):
    needs, init = f"(over all (sunny)) {guard}", f"(at {opens} (sunny))"
    slow = pump("(= ?duration 20)", needs, "(at end (warm)) (increase (charge) (* #t 2))")
    flat = "(at end (warm)) (at end (increase (charge) 7))"
    quick = durative("buy", "", "(= ?duration 1)", needs, flat)
    assert least_metric(tank(slow + quick, "(warm)", init, "(charge)"), 7, 100, free) == 7
    enough = tank(pump("(<= ?duration 40)", needs), "(>= (charge) 30)", init)
    assert least_metric(enough, opens + 15.01, 100, free) == pytest.approx(opens + 15, abs=0.01)


@both_tasks
@pytest.mark.parametrize(
    "duration",
    ["(>= ?duration 4)", "(>= ?duration (sun))", "(and (>= ?duration 1) (>= ?duration 4))"],
)
def test_a_flow_may_have_only_a_least_duration(duration, free):
    lamp = durative("lamp", "", "(= ?duration 3)", "(over all (<= (charge) 8))", "(at end (sunny))")
    effect = "(at end (warm)) (increase (charge) (* #t 2))"
    actions = lamp + pump(duration, "(at start (not (sunny))) (at end (sunny))", effect)
    problem = tank(actions, "(warm)", "(= (sun) 4)", "(+ (total-time) (charge))")
    if free:
        assert least_metric(problem, 12.01, 100, free) == pytest.approx(12, abs=0.01)
    else:  # the lamp must watch the flow, which taking turns rules out
        assert ground(problem).objective.lower_bound <= 12


@both_tasks
@pytest.mark.parametrize("duration", ["(= ?duration 0)", "(<= ?duration 0)", "(= ?duration (sun))"])
def test_nothing_flows_in_no_time(duration, free):
    effect = "(at end (warm)) (increase (charge) (* #t 1000))"
    fill = durative("fill", "", duration, "(at start (<= (charge) 30))", effect)
    problem = tank(fill, "(warm)", "(= (sun) 0)", "(- 0 (charge))")
    assert lpgtd.validate(problem, steps("0 fill [0.00005]")).metric == 0
    assert least_metric(problem, -1, 30, free) == 0


@pytest.mark.parametrize("size", [1e-5, 1, 1.1e6, 1e9 / 3])
def test_the_size_of_the_amounts_does_not_change_the_best_plan(size):
    """The job needs 3 * 7, the battery holds 5, and the sun gives 2.3 for as long as it takes."""
    work = BATTERIES["two loads in the sun"]
    amounts = {"(charge)": 5, "(capacity)": 5, "(sun)": 2.3, "(load drill)": 3}
    init = " ".join(f"(= {name} {amount * size:.9f})" for name, amount in amounts.items())
    problem = work._replace(init=f"{init} (sunny) (= (takes drill) 7)", goal="(done drill)")
    assert least_metric(problem.problem(), 7.01, 200, True) == pytest.approx(7, abs=0.01)


def test_a_short_flow_needs_no_room_for_a_whole_unit_of_time():
    actions = pump("(<= ?duration 9)", "(over all (<= (charge) 0.5))")
    problem = tank(actions, "(>= (charge) 0.5)")
    assert least_metric(problem, 0.25, 100, free_durations=True) == 0.25


@pytest.mark.parametrize(
    "above", ["(> (charge) 0)", "(not (<= (charge) 0))", "(forall (?j - job) (> (charge) 0))"]
)
def test_a_slow_flow_leaves_a_strict_bound_at_once_whatever_else_happens(above):
    effect = "(at end (warm)) (increase (charge) (* #t 0.0000001))"
    actions = pump("(= ?duration 1000)", f"(over all {above})", effect)
    for init in ("", "(at 0.001 (sunny))"):
        assert lpgtd.validate(tank(actions, "(warm)", init), steps("0 pump [1000]")).valid
        idle = tank(actions.replace("0.0000001", "0"), "(warm)", init)
        assert not lpgtd.validate(idle, steps("0 pump [1000]")).valid


def test_a_condition_over_all_that_is_also_one_at_end_holds_at_the_end():
    needs = "(over all (< (charge) 6)) (at end (< (charge) 6))"
    problem = tank(pump("(<= ?duration 9)", needs), "(> (charge) 1)", metric="(- 0 (charge))")
    assert -6 < least_metric(problem, -5.99, 100, free_durations=True) <= -5.99


def test_search_counts_only_the_rest_of_a_flow_after_an_assignment():
    vent = durative(
        "vent", "", "(= ?duration 1)", "", "(at end (assign (charge) 0)) (at end (sunny))"
    )
    needs = "(at start (not (sunny))) (at end (sunny))"
    actions = vent + pump("(= ?duration 5)", needs, "(at end (warm)) (increase (charge) (* #t 2))")
    problem = tank(actions, "(and (warm) (<= (charge) 1))", metric="(+ (total-time) (charge))")
    task = ground(problem, free_durations=True)
    searcher = Searcher(task)
    solution = next(filter(None, (searcher.run(0) for _ in range(100))))
    assert checked(problem, solution.plan(task)).metric == pytest.approx(solution.cost)
    assert solution.cost == pytest.approx(5, abs=0.01)
