"""Scheduling problems, inner timings, plain parameters, and the validator, through the library."""

import runpy
from itertools import pairwise
from pathlib import Path

import pytest
from unified_planning import shortcuts as up
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines import ValidationResultStatus
from unified_planning.model.scheduling import SchedulingProblem
from unified_planning.plans import SequentialPlan
from unified_planning.test.examples import get_example_problems

from lpgtd_ray.up import LpgtdEngine

LIBRARY = get_example_problems()
CLAIMED = {name for name, each in LIBRARY.items() if LpgtdEngine.supports(each.problem.kind)}


def solved(problem, **params):
    return LpgtdEngine(**{"first": False, "patience": 0.3, "time_limit": 10, **params}).solve(
        problem
    )


def times(problem):
    result = solved(problem)
    assert result.plan, result.log_messages
    value = {point: node.constant_value() for point, node in result.plan.assignment.items()}
    return {each.name: (value[each.start], value[each.end]) for each in problem.activities}


def two(first=3, second=4):
    problem = SchedulingProblem("two")
    return problem, problem.add_activity("a", first), problem.add_activity("b", second)


def test_the_engine_claims_most_examples():
    assert len(CLAIMED) >= 59


@pytest.mark.parametrize(
    ("name", "end"),
    [("sched:basic", 37), ("sched:resource_set", 10), ("sched:symbolic", 10)],
)
def test_the_scheduling_examples_end_with_their_known_schedules(name, end):
    assert max(last for _, last in times(LIBRARY[name].problem).values()) == end


@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        (lambda a, b: [up.LE(a.end, b.start)], {"a": (0, 3), "b": (3, 7)}),
        (lambda a, b: [up.LT(a.end, b.start)], {"a": (0, 3), "b": (4, 8)}),
        (
            lambda a, b: [up.LE(a.start + 2, b.start), up.LE(5, a.start)],
            {"a": (5, 8), "b": (7, 11)},
        ),
        (lambda a, b: [up.Equals(a.end, b.start), up.GE(b.start, 9)], {"a": (6, 9), "b": (9, 13)}),
        (lambda a, b: [up.Equals(a.start, b.start), up.GE(b.end, 9)], {"a": (5, 8), "b": (5, 9)}),
        (
            lambda a, b: [up.Or(up.LE(a.end, b.start), up.LE(b.end, a.start)), up.LE(b.end, 4)],
            {"a": (4, 7), "b": (0, 4)},
        ),
    ],
)
def test_constraints_on_times(constraints, expected):
    problem, a, b = two()
    for constraint in constraints(a, b):
        problem.add_constraint(constraint)
    assert times(problem) == expected


def test_the_job_shop_with_operators_keeps_its_three_operators_busy():
    spans = times(LIBRARY["sched:jobshop-ft06-operators"].problem).values()
    assert max(sum(a <= start < b for a, b in spans) for start, _ in spans) == 3
    assert max(end for _, end in spans) <= 70


def test_a_resource_is_free_at_once_and_up_to_a_pause():
    problem, a, b = two()
    machine = problem.add_resource("machine", 1)
    a.uses(machine), b.uses(machine)
    problem.add_decrease_effect(7, machine, 1)
    problem.add_increase_effect(50, machine, 1)
    spans = sorted(times(problem).values())
    assert (spans[0][0], spans[1][1]) == (0, 7)
    assert all(one[1] == other[0] for one, other in pairwise(spans))


def test_what_is_not_supported_has_a_reason_and_a_missed_deadline_no_plan():
    problem, a, b = two()
    problem.add_constraint(up.LE(up.Plus(a.start, b.start), 5))
    result = solved(problem)
    assert result.status == Status.UNSUPPORTED_PROBLEM
    assert "the constraint" in result.log_messages[0].message
    problem, a, _ = two()
    a.add_deadline(2)
    assert solved(problem).status == Status.UNSOLVABLE_INCOMPLETELY


def test_a_step_fits_into_what_the_middle_of_another_opens():
    problem = up.Problem("gate")
    gate, through = (problem.add_fluent(name, default_initial_value=False) for name in "gt")
    cycle, passing = up.DurativeAction("cycle"), up.DurativeAction("pass")
    cycle.set_fixed_duration(10)
    cycle.add_effect(up.StartTiming(3), gate, True)
    cycle.add_effect(up.EndTiming() - 2, gate, False)
    passing.set_fixed_duration(4)
    passing.add_condition(up.ClosedTimeInterval(up.StartTiming(), up.EndTiming()), gate)
    passing.add_effect(up.EndTiming(), through, True)
    problem.add_actions([cycle, passing])
    problem.add_goal(through)
    (first, _, length), (second, _, _) = solved(problem).plan.timed_actions
    assert length == 10
    assert 3 < second - first < 4


def test_integer_parameters_take_part_in_arithmetic_and_params_take_settings():
    problem, index = up.Problem("ladder"), up.IntType(0, 4)
    on = problem.add_fluent("on", up.BoolType(), default_initial_value=False, i=index)
    climb = up.InstantaneousAction("climb", i=up.IntType(0, 3))
    climb.add_precondition(on(climb.i))
    climb.add_effect(on(climb.i + 1), True)
    problem.add_action(climb)
    problem.set_initial_value(on(0), True)
    problem.add_goal(on(4))
    plan = solved(problem, noise=0.2, neighbours=5).plan
    assert [str(each) for each in plan.actions] == [f"climb({k})" for k in range(4)]
    assert LpgtdEngine().validate(problem, plan).status == ValidationResultStatus.VALID
    short = LpgtdEngine().validate(problem, SequentialPlan(plan.actions[1:]))
    assert short.status == ValidationResultStatus.INVALID


@pytest.mark.parametrize("name", sorted(CLAIMED - {"basic_undef_numeric"}))
def test_our_validator_agrees_with_the_examples_or_says_that_it_cannot_tell(name):
    """The plan that basic_undef_numeric calls valid takes 1 to 2, where its goal is 1."""
    engine, case = LpgtdEngine(), LIBRARY[name]
    engine.skip_checks = True
    for plans, wrong in ((case.valid_plans, "INVALID"), (case.invalid_plans, "VALID")):
        for result in (engine.validate(case.problem, plan) for plan in plans):
            assert result.status.name != wrong, result.log_messages


def test_the_example_goes_from_orders_to_dates(capsys):
    runpy.run_path(Path(__file__).parents[2] / "examples/orders/schedule.py")
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 12
    assert lines[0].startswith("Mon 22 Mar 08:00 to ")
