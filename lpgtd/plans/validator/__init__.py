"""Checks a plan against the lifted model. It shares no code with grounding or search.

formulas    conditions and expressions in negation normal form, over numbered slots
queries     formulas compiled to indexed joins
state       atoms and values; rules derives the rest on demand
inexact     numbers that carry a bound on their rounding
schemas     operators and the problem, compiled once
footprints  what an event reads and writes, and the mutex rules
execution   the happenings, one after another

Only problems with PDDL3 or continuous effects load the rest:

trajectories  constraints, followed state by state
readers       which constraints a change concerns
flows         fluents that change between happenings
crossings     when comparisons on them change their truth
preferences   what both add to a problem, compiled once
extended      the execution with them
"""

from lpgtd.errors import InputError
from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan
from lpgtd.plans.validator.execution import Execution
from lpgtd.plans.validator.verdict import Failure, Rejection, Verdict

__all__ = ["Failure", "Verdict", "validate"]


def validate(problem: Problem, plan: Plan, tolerance: float = 0.001) -> Verdict:
    """Judges a plan by the rules of PDDL 2.2 and PDDL3.

    As in VAL, a duration may be off by less than `tolerance`, and events within a tenth of it
    are simultaneous.
    """
    try:
        return execution_of(problem, plan, tolerance).run()
    except Rejection as rejection:
        return Verdict(failure=rejection.failure)


def recorded(problem: Problem, plan: Plan, tolerance: float) -> tuple[Execution, Verdict]:
    """The finished execution with its history. Raises InputError if the plan is invalid."""
    try:
        execution = execution_of(problem, plan, tolerance, record=True)
        return execution, execution.run()
    except Rejection as rejection:
        raise InputError(f"the plan is invalid: {rejection.failure}") from None


def execution_of(problem: Problem, plan: Plan, tolerance: float, record: bool = False) -> Execution:
    """The kind of execution that the problem's features need."""
    if not (problem.uses_pddl3 or problem.continuous):
        return Execution(problem, plan, tolerance, record)
    from lpgtd.plans.validator.extended import ExtendedExecution

    return ExtendedExecution(problem, plan, tolerance, record)
