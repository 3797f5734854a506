"""The gate that every plan passes before it leaves the program."""

from dataclasses import replace

from lpgtd.collector import collector_paused
from lpgtd.errors import PlannerError
from lpgtd.pddl.model import Problem
from lpgtd.plans.format import format_plan, parse_plan
from lpgtd.plans.plan import Plan
from lpgtd.plans.validator import validate

TOLERANCE = 0.001  # VAL's usual one


class InvalidPlanError(PlannerError):
    """The search made a plan that the validator rejects: a fault of the planner."""


def checked(problem: Problem, plan: Plan, tolerance: float = 0.001) -> Plan:
    """The plan as it will be printed, with its metric and makespan, if that plan is valid."""
    if problem.counts_steps:
        steps = (replace(step, start=float(k)) for k, step in enumerate(plan.steps, 1))
        plan = Plan(tuple(steps))
    with collector_paused():
        printed = parse_plan(format_plan(plan))
        verdict = validate(problem, printed, tolerance)
    if not verdict.valid:
        raise InvalidPlanError(f"the search made an invalid plan: {verdict.failure}")
    return Plan(printed.steps, verdict.metric, verdict.makespan, verdict.violations)
