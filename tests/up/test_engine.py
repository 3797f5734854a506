"""The unified-planning engine, through the library and judged by its validator."""

from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest
from unified_planning import shortcuts as up
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.io import PDDLReader
from unified_planning.model.timing import ClosedTimeInterval
from unified_planning.plans import PlanKind
from unified_planning.test.examples import get_example_problems

from lpgtd_ray.up import LpgtdEngine

up.get_environment().factory.add_engine("lpgtd-ray", "lpgtd_ray.up", "LpgtdEngine")
up.get_environment().credits_stream = None

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
LIBRARY = get_example_problems()
SUPPORTED = [name for name, each in LIBRARY.items() if LpgtdEngine.supports(each.problem.kind)]
CONTINUOUS = [
    name
    for name in SUPPORTED
    if any("CONTINUOUS_EFFECTS" in feature for feature in LIBRARY[name].problem.kind.features)
]
SCHEDULING = {name for name in SUPPORTED if LIBRARY[name].problem.kind.has_scheduling()}
START, END, AT = up.StartTiming(), up.EndTiming(), up.GlobalStartTiming


def solve(problem, timeout=20, **parameters):
    with up.OneshotPlanner(name="lpgtd-ray", params=parameters) as planner:
        return planner.solve(problem, timeout=timeout)


def valid(problem, plan):
    timed = plan.kind == PlanKind.TIME_TRIGGERED_PLAN
    name = "up_time_triggered_validator" if timed else "sequential_plan_validator"
    with up.PlanValidator(name=name) as validator:
        validator.skip_checks = problem.kind.has_undefined_initial_numeric()  # not in its kind
        return bool(validator.validate(problem, plan))


def solved(problem, **parameters):
    result = solve(problem, **parameters)
    assert result.plan is not None, result.log_messages
    assert valid(problem, result.plan)
    return result.plan


def example(name):
    files = (str(EXAMPLES / name / file) for file in ("domain.pddl", "problem.pddl"))
    return PDDLReader().parse_problem(*files)


def flag(problem, name, initially=False):
    return problem.add_fluent(name, default_initial_value=initially)()


def task(problem, name, duration, *results):
    """A durative action that makes `results` true at its end."""
    action = up.DurativeAction(name)
    action.set_fixed_duration(duration)
    for result in results:
        action.add_effect(END, result, True)
    problem.add_action(action)
    return action


def starts(plan):
    return {instance.action.name: start for start, instance, _ in plan.timed_actions}


@pytest.mark.parametrize("name", sorted(set(SUPPORTED) - set(CONTINUOUS) - SCHEDULING))
def test_each_supported_example_of_the_library_is_solved(name):
    assert solved(LIBRARY[name].problem)


@pytest.mark.parametrize("name", ["robot_continuous", "robot_conditional_effects"])
def test_examples_that_the_library_cannot_validate_get_its_own_plans(name):
    (reference,) = LIBRARY[name].valid_plans
    assert name in CONTINUOUS
    assert str(solve(LIBRARY[name].problem).plan) == str(reference)


def test_what_is_not_supported_is_not_claimed():
    assert {"matchcellar", "travel", "robot_loader_weak_bridge"} <= set(SUPPORTED)
    for name in (
        "basic_undef_bool",
        "boiling_water",
    ):
        assert name not in SUPPORTED
        with pytest.warns(UserWarning, match="cannot establish"):
            assert solve(LIBRARY[name].problem).status == Status.UNSUPPORTED_PROBLEM


def test_anytime_plans_get_better():
    problem = example("harbour")
    with up.AnytimePlanner(name="lpgtd-ray") as planner:
        *better, last = planner.get_solutions(problem, timeout=2)
    assert all(each.status == Status.INTERMEDIATE and valid(problem, each.plan) for each in better)
    makespans = [max(s + d for s, _, d in each.plan.timed_actions) for each in better]
    assert all(a > b for a, b in pairwise(makespans))
    assert (last.status, last.plan) == (Status.SOLVED_SATISFICING, better[-1].plan)


def test_repair_keeps_the_old_steps():
    problem = example("harbour")
    fewer = problem.clone()
    fewer.clear_goals()
    fewer.add_goal(problem.fluent("departed")(problem.object("tanker")))
    old = solved(fewer)
    with up.PlanRepairer(name="lpgtd-ray") as repairer:
        new = repairer.repair(problem, old).plan
    assert valid(problem, new)
    assert {str(step[1]) for step in old.timed_actions} < {str(s[1]) for s in new.timed_actions}


def test_names_that_differ_only_in_case_or_symbols():
    problem = up.Problem("odd names")
    for name in ("Go (fast)", "go (fast)", "go [fast]"):
        problem.add_goal(done := flag(problem, f"did {name}"))
        task(problem, name, 1, done)
    assert len(starts(solved(problem))) == 3


def test_durations_are_exact_fractions():
    problem = up.Problem()
    speed = problem.add_fluent("speed", up.RealType(), default_initial_value=3)
    warm, done = flag(problem, "warm"), flag(problem, "done")
    task(problem, "heat", up.Div(1, speed), warm).add_increase_effect(END, speed, 4)
    work = task(problem, "work", up.Div(2, speed), done)
    work.add_condition(up.OpenTimeInterval(START, END), warm)
    problem.add_goal(done)
    durations = [duration for _, _, duration in solved(problem).timed_actions]
    assert durations == [Fraction(1, 3), Fraction(2, 7)]


def test_an_open_duration_excludes_its_bounds():
    problem = up.Problem()
    problem.add_goal(done := flag(problem, "done"))
    task(problem, "wait", 1, done).set_open_duration_interval(2, 3)
    assert 2 < solved(problem).timed_actions[0][2] < 3


def test_an_action_does_not_overlap_itself():
    problem = up.Problem()
    count = problem.add_fluent("count", up.IntType(), default_initial_value=0)
    task(problem, "make", 5).add_increase_effect(END, count, 1)
    problem.add_goal(up.GE(count, 2))
    (first, _, _), (second, _, _) = solved(problem).timed_actions
    assert second >= first + 5


def test_two_actions_do_not_set_one_atom_at_once():
    problem = up.Problem()
    noisy = flag(problem, "noisy")
    for name in "ab":
        problem.add_goal(done := flag(problem, f"did_{name}"))
        task(problem, name, 1, done, noisy)
    assert len(set(starts(solved(problem)).values())) == 2


def test_timed_goals_and_timed_increases():
    problem = up.Problem()
    stock = problem.add_fluent("stock", up.IntType(), default_initial_value=0)
    sold, quiet = flag(problem, "sold"), flag(problem, "quiet", True)
    sell = task(problem, "sell", 2, sold, quiet)
    sell.add_condition(START, up.GE(stock, 5))
    sell.add_effect(START, quiet, False)
    problem.add_increase_effect(AT(4), stock, 5)
    problem.add_timed_goal(ClosedTimeInterval(AT(5), AT(9)), quiet)
    problem.add_timed_goal(ClosedTimeInterval(AT(12), up.GlobalEndTiming()), sold)
    assert 9 <= starts(solved(problem))["sell"] < 10


def test_bounds_hold_when_one_action_updates_a_fluent_twice():
    problem = up.Problem()
    tank = up.UserType("tank")
    full, empty = problem.add_object("full", tank), problem.add_object("empty", tank)
    level = problem.add_fluent("level", up.IntType(0, 4), t=tank, default_initial_value=0)
    problem.set_initial_value(level(full), 3)
    pour = up.InstantaneousAction("pour", source=tank, target=tank)
    pour.add_decrease_effect(level(pour.source), 2)
    pour.add_increase_effect(level(pour.target), 2)
    problem.add_action(pour)
    too_much = problem.clone()
    problem.add_goal(up.GE(level(empty), 2))
    too_much.add_goal(up.GE(level(empty), 4))
    assert len(solved(problem).actions) == 1
    assert solve(too_much, timeout=1).plan is None


def test_a_formula_may_be_assigned_to_an_atom():
    problem = up.Problem()
    problem.add_goal(lit := flag(problem, "lit"))
    toggle = up.InstantaneousAction("toggle")
    toggle.add_effect(lit, up.Not(lit))
    problem.add_action(toggle)
    assert len(solved(problem).actions) == 1


def test_the_cheapest_plan_is_found_when_asked_for():
    problem = up.Problem()
    problem.add_goal(there := flag(problem, "there"))
    costs = {up.InstantaneousAction(name): cost for name, cost in [("fly", 9), ("walk", 2)]}
    for action in costs:
        action.add_effect(there, True)
    problem.add_actions(costs)
    problem.add_quality_metric(up.MinimizeActionCosts(costs))
    assert str(solved(problem, first=False, timeout=1).actions) == "[walk]"


def test_unsolvable_is_proved_with_its_reason():
    problem = up.Problem()
    problem.add_goal(flag(problem, "miracle"))
    result = solve(problem)
    assert result.status == Status.UNSOLVABLE_PROVEN
    assert ":init lacks (miracle), and nothing adds it" in result.log_messages[0].message


def test_a_plan_that_the_library_cannot_evaluate_is_not_returned():
    problem = up.Problem()
    unknown = problem.add_fluent("unknown", up.RealType())
    problem.add_goal(done := flag(problem, "done"))
    either = up.Or(up.GT(unknown, 0), up.Not(done))
    task(problem, "guess", 1, done).add_condition(START, either)
    assert solve(problem, timeout=1).status == Status.UNSOLVABLE_INCOMPLETELY


def test_makespan_without_time_is_the_number_of_steps():
    problem = LIBRARY["basic"].problem.clone()
    problem.add_quality_metric(up.MinimizeMakespan())
    assert solve(problem).metrics["metric"] == "1.0"


def test_oversubscription_takes_the_goals_that_gain_most():
    problem = up.Problem()
    coin, gains = flag(problem, "coin", True), {}
    for name, gain in (("tea", 2), ("cake", 5), ("gum", -1)):
        gains[bought := flag(problem, name)] = gain
        buy = up.InstantaneousAction(f"buy_{name}")
        buy.add_precondition(coin)
        buy.add_effect(coin, False)
        buy.add_effect(bought, True)
        problem.add_action(buy)
    problem.add_quality_metric(up.Oversubscription(gains))
    result = solve(problem, first=False)
    assert (str(result.plan.actions), result.metrics["metric"]) == ("[buy_cake]", "5.0")
    assert result.status == Status.SOLVED_OPTIMALLY


def test_temporal_oversubscription_wants_goals_in_their_intervals():
    problem = up.Problem()
    early, late = flag(problem, "early"), flag(problem, "late")
    task(problem, "quick", 2, early)
    task(problem, "slow", 6, late)
    gains = {(ClosedTimeInterval(AT(4), AT(8)), goal): 3 for goal in (early, late)}
    problem.add_quality_metric(up.TemporalOversubscription(gains))
    result = solve(problem, first=False, timeout=0.5)
    assert (list(starts(result.plan)), result.metrics["metric"]) == (["quick"], "3.0")


def test_trajectory_constraints_are_kept():
    problem = up.Problem()
    washed, fed = flag(problem, "washed"), flag(problem, "fed")
    task(problem, "wash", 5, washed)
    task(problem, "eat", 1, fed)
    problem.add_goal(fed)
    problem.add_trajectory_constraint(up.SometimeBefore(fed, washed))
    times = starts(solve(problem).plan)
    assert times["eat"] + 1 > times["wash"] + 5


def test_a_continuous_effect_decides_a_duration():
    problem = up.Problem()
    level = problem.add_fluent("level", up.RealType(), default_initial_value=1)
    fill = up.DurativeAction("fill")
    fill.set_closed_duration_interval(0, 10)
    fill.add_increase_continuous_effect(ClosedTimeInterval(up.StartTiming(), END), level, 2)
    problem.add_action(fill)
    problem.add_goal(up.Equals(level, 8))
    assert LpgtdEngine.supports(problem.kind)
    assert sum(length for _, _, length in solve(problem).plan.timed_actions) == Fraction(7, 2)


def test_a_replanner_keeps_its_plan_and_its_past():
    problem, machine = up.Problem("jobs"), up.Fluent("free")
    problem.add_fluent(machine, default_initial_value=True)
    done = [problem.add_fluent(f"done{k}", default_initial_value=False) for k in range(3)]
    for k, fluent in enumerate(done):
        job = up.DurativeAction(f"job{k}")
        job.set_fixed_duration(10)
        job.add_condition(START, machine)
        job.add_effect(START, machine, False)
        job.add_effect(END, machine, True)
        job.add_effect(END, fluent, True)
        problem.add_action(job)
    problem.add_goal(done[2])
    problem.add_goal(done[1])
    with up.Replanner(problem, name="lpgtd-ray") as replanner:
        old = str(replanner.resolve().plan).splitlines()
        replanner.now = 5
        replanner.add_goal(done[0])
        new = str(replanner.resolve().plan).splitlines()
    assert new[:-1] == old
    assert "job0" in new[-1]
