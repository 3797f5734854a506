"""The engine solves the problem that the library means, or refuses it."""

from fractions import Fraction
from itertools import product

import pytest
from unified_planning import shortcuts as up
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.model import ContingentProblem, Event, Process, SensingAction
from unified_planning.model.htn import HierarchicalProblem
from unified_planning.model.multi_agent import MultiAgentProblem
from unified_planning.plans import ActionInstance, SequentialPlan

from lpgtd_ray.up import LpgtdEngine

START, END = up.StartTiming(), up.EndTiming()
THROUGHOUT = up.ClosedTimeInterval(START, END)


def unchecked():
    engine = LpgtdEngine()
    engine.skip_checks = True
    return engine


def tank(level=None):
    problem = up.Problem()
    return problem, problem.add_fluent("level", level or up.RealType(), default_initial_value=0)()


def with_event(problem, level):
    event = Event("leak")
    event.add_effect(level, 1)
    problem.add_event(event)


def with_process(problem, level):
    process = Process("rain")
    process.add_increase_continuous_effect(level, 1)
    problem.add_process(process)


def with_simulated_effect(problem, level):
    action = up.InstantaneousAction("guess")
    action.set_simulated_effect(up.SimulatedEffect([level], lambda *_: [up.Int(1)]))
    problem.add_action(action)


def with_timed_simulated_effect(problem, level):
    action = up.DurativeAction("guess")
    action.set_simulated_effect(END, up.SimulatedEffect([level], lambda *_: [up.Int(1)]))
    problem.add_action(action)


def with_discrete_time(problem, level):
    problem.add_action(up.DurativeAction("wait"))
    problem.discrete_time = True


def with_sensing(problem, level):
    problem.add_action(SensingAction("look"))


def with_unknown_atom(problem, level):
    problem.add_fluent("unknown")


@pytest.mark.parametrize("goal", [0, 1], ids=["met", "unmet"])
@pytest.mark.parametrize(
    ("add", "feature"),
    [
        (with_event, "EVENTS"),
        (with_process, "PROCESSES"),
        (with_simulated_effect, "SIMULATED_EFFECTS"),
        (with_timed_simulated_effect, "SIMULATED_EFFECTS"),
        (with_discrete_time, "DISCRETE_TIME"),
        (with_sensing, "CONTINGENT"),
        (with_unknown_atom, "UNDEFINED_INITIAL_SYMBOLIC"),
    ],
)
def test_what_is_not_translated_is_refused_in_every_mode(add, feature, goal):
    problem, level = tank()
    problem.add_goal(up.Equals(level, goal))
    add(problem, level)
    engine = unchecked()
    anytime = engine.get_solutions(problem)
    for result in (engine.solve(problem), engine.repair(problem, SequentialPlan([])), *anytime):
        assert result.status == Status.UNSUPPORTED_PROBLEM
        assert feature in result.log_messages[0].message


@pytest.mark.parametrize("kind", [ContingentProblem, HierarchicalProblem, MultiAgentProblem])
def test_other_classes_of_problem_are_refused(kind):
    assert unchecked().solve(kind("other")).status == Status.UNSUPPORTED_PROBLEM


def dials(values):
    """Two objects, each with a value, and an action `set` that the goal needs."""
    problem, level = tank(up.IntType(0, 9))
    dial = up.UserType("dial")
    shows = problem.add_fluent("shows", up.IntType(0, 9), d=dial)
    for name, value in zip("ab", values, strict=True):
        problem.set_initial_value(shows(problem.add_object(name, dial)), value)
    action = up.InstantaneousAction("set", one=dial, other=dial)
    action.add_effect(done := problem.add_fluent("done", default_initial_value=False), True)
    problem.add_action(action)
    problem.add_goal(done)
    return problem, action, level, shows


def aliased(action, level, shows):
    action.add_precondition(up.Equals(action.one, action.other))
    action.add_effect(shows(action.one), 5)
    action.add_effect(shows(action.other), 5)


def repeated(action, level, shows):
    action.add_effect(level, 5)
    action.add_effect(level, 5)


def conditional(action, level, shows):
    action.add_precondition(up.Not(up.Equals(action.one, action.other)))
    for dial in (action.one, action.other):
        action.add_effect(level, shows(dial), up.GT(shows(dial), 0))
    action.add_effect(shows(action.one), 0)


def quantified(action, level, shows):
    one, other = (up.Variable(name, action.one.type) for name in "uv")
    action.add_effect(
        level, shows(one), up.GT(shows(one), 0) & up.GE(shows(other), 0), [one, other]
    )
    action.add_effect(shows(action.one), 0)


@pytest.mark.parametrize("values", [(3, 3), (3, 4), (0, 4)], ids=str)
@pytest.mark.parametrize("assign", [aliased, repeated, conditional, quantified])
def test_two_assignments_clash_only_where_the_library_says_so(assign, values):
    problem, action, level, shows = dials(values)
    assign(action, level, shows)
    with up.PlanValidator(name="sequential_plan_validator") as validator:
        steps = (ActionInstance(action, pair) for pair in product(problem.all_objects, repeat=2))
        solvable = any(validator.validate(problem, SequentialPlan([step])) for step in steps)
    assert solvable == (values != (3, 4) or assign in (aliased, repeated))
    expected = Status.SOLVED_SATISFICING if solvable else Status.UNSOLVABLE_PROVEN
    assert LpgtdEngine().solve(problem).status == expected


def test_a_quantified_effect_may_repeat_itself_in_time():
    problem, level = tank()
    dial = up.UserType("dial")
    on = problem.add_fluent("on", d=dial, default_initial_value=True)
    problem.add_objects(up.Object(name, dial) for name in "ab")
    action, each = up.DurativeAction("set"), up.Variable("each", dial)
    action.set_fixed_duration(1)
    action.add_effect(END, level, 5, on(each), [each])
    problem.add_action(action)
    problem.add_goal(up.Equals(level, 5))
    assert len(LpgtdEngine().solve(problem).plan.timed_actions) == 1


@pytest.mark.parametrize(("old", "new"), [(2**60, 2**60 + 1), (0, Fraction(1, 10**12))])
def test_nothing_is_proved_of_numbers_that_floating_point_confuses(old, new):
    problem, level = tank()
    problem.set_initial_value(level, old)
    action = up.InstantaneousAction("raise")
    action.add_effect(level, new)
    problem.add_action(action)
    problem.add_goal(up.GT(level, old))
    assert LpgtdEngine().solve(problem).status != Status.UNSOLVABLE_PROVEN


def filling(problem, name, fluent, rate):
    action = up.DurativeAction(name)
    action.add_increase_continuous_effect(THROUGHOUT, fluent, rate)
    problem.add_action(action)
    return action


def durations(problem):
    return [duration for _, _, duration in LpgtdEngine().solve(problem).plan.timed_actions]


@pytest.mark.parametrize("bounds", [(1, 5), (Fraction(10, 3),) * 2], ids=["free", "fixed"])
def test_a_flow_lasts_an_exact_fraction(bounds):
    problem, level = tank(up.RealType(0, 10))
    filling(problem, "fill", level, 3).set_closed_duration_interval(*bounds)
    problem.add_goal(up.Equals(level, 10))
    assert durations(problem) == [Fraction(10, 3)]


def test_a_duration_is_exact_in_what_has_flowed_before():
    problem, level = tank(up.RealType(0, 10))
    problem.set_initial_value(level, 10)
    drain, rest = up.DurativeAction("drain"), up.DurativeAction("rest")
    drain.set_fixed_duration(Fraction(10, 3))
    drain.add_decrease_continuous_effect(THROUGHOUT, level, 2)
    drained, rested = (problem.add_fluent(name, default_initial_value=False) for name in "dr")
    drain.add_effect(END, drained, True)
    rest.set_fixed_duration(level / 7)
    rest.add_condition(START, drained)
    rest.add_effect(END, rested, True)
    problem.add_actions([drain, rest])
    problem.add_goal(rested)
    assert durations(problem) == [Fraction(10, 3), Fraction(10, 21)]
