"""The debug mode: holds each deduction of grounding and search against a known valid plan.

replay     runs the plan on a Model, with the Model's own conditions and effects
stages     does so after each stage of grounding
searching  checks the Task's mutexes and bound, and forward search
"""

from lpgtd.audit.report import Fault, Report
from lpgtd.audit.searching import check_search
from lpgtd.audit.stages import StageAudit
from lpgtd.bounds.assignment import route_bound
from lpgtd.errors import InputError
from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan
from lpgtd.plans.validator import validate

__all__ = ["Report", "audit"]


def audit(problem: Problem, plan: Plan, tolerance: float = 0.001, seconds: float = 1.0) -> Report:
    """Stops at the first deduction that would cut the plan off. The plan must be valid.

    Forward search gets about `seconds` of counted work.
    """
    verdict = validate(problem, plan, tolerance)
    if verdict.failure:
        raise InputError(f"the plan must be valid, but {verdict.failure}")
    report = Report()
    try:
        _check_routes(problem, verdict.metric, tolerance * len(plan.steps))
        for split_all in (False, True)[: 1 + problem.temporal]:
            stages = StageAudit(problem, plan, tolerance, report)
            task = stages.ground(split_all)
            actions, cost = stages.sequence(task), stages.cost_limit(task)
            if actions is not None and check_search(task, actions, cost, seconds, report):
                return report
        report.skipped = "search, since no Task has the plan as a sequence that it can schedule"
    except Fault as fault:
        report.fault = str(fault)
    return report


def _check_routes(problem: Problem, metric: float | None, rounding: float) -> None:
    if metric is not None and (bound := route_bound(problem)) > metric + rounding:
        raise Fault("lower bound", f"that of routes is {bound}, and the plan's metric is {metric}")
