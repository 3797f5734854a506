"""Planning with continuous effects."""

import pytest

import lpgtd
from lpgtd.grounding import ground
from lpgtd.search.control.searcher import Searcher
from lpgtd.solving.incumbent import validator
from support.problems.batteries import BATTERIES, DRIVE, JOBS, WORK, Battery, durative, roads

SEPARATIONS = 0.01


def best(battery):
    """The metric of the first plan that is as good as the optimum, or else of the last."""
    metric = None
    for plan in lpgtd.Run(battery.problem(), time_limit=60, explain=False):
        if (metric := plan.metric) <= battery.optimum + SEPARATIONS:
            break
    return metric


@pytest.mark.parametrize("name", BATTERIES)
def test_the_known_optimum_is_reached(name):
    assert best(BATTERIES[name]) == pytest.approx(BATTERIES[name].optimum, abs=SEPARATIONS)


def test_an_action_may_wait_for_a_value_midway():
    heat = durative("heat", "", "(= ?duration 10)", "", "(increase (charge) (* #t 2))")
    cast = durative("cast", "", "(= ?duration 9)", "(at start (>= (charge) 7))", "(at end (warm))")
    once = heat.replace("(and )", "(at start (unplugged))").replace(
        "(increase", "(at start (not (unplugged))) (increase"
    )
    battery = Battery(once + cast, "(= (charge) 0)", "(warm)", 12.5)
    assert best(battery) == pytest.approx(12.5, abs=SEPARATIONS)


def test_the_goal_that_the_battery_cannot_afford_is_dropped():
    goals = "(preference drill (done drill)) (preference scan (done scan))"
    costs = "(+ (total-time) (* 20 (is-violated drill)) (* 10 (is-violated scan)))"
    battery = Battery(WORK, f"(= (charge) 20) {JOBS}", goals, 16, f"(:metric minimize {costs})")
    assert best(battery) == pytest.approx(16, abs=SEPARATIONS)


def test_the_linear_program_claims_the_cost_that_the_validator_finds():
    problem = BATTERIES["two loads in the sun"].problem()
    task = ground(problem, free_durations=True)
    searcher = Searcher(task)
    solution = next(filter(None, (searcher.run(0) for _ in range(1000))))
    assert validator(problem, task)(solution).metric == pytest.approx(solution.cost)


def test_a_battery_that_is_too_low_gives_no_plan():
    battery = Battery(DRIVE, "(= (charge) 11) " + roads(("a", "b", 4, 3)), "(at b)", 0)
    assert not list(lpgtd.Run(battery.problem(), time_limit=0.5, explain=False))


def test_a_plan_is_repaired_after_the_battery_has_run_lower():
    battery = BATTERIES["a charge of chosen length"]
    old = next(iter(lpgtd.Run(battery.problem(), time_limit=60)))
    lower = battery._replace(init=battery.init.replace("17", "13")).problem()
    new = next(iter(lpgtd.Run(lower, time_limit=60, from_plan=old)))
    assert lpgtd.validate(lower, new).valid
