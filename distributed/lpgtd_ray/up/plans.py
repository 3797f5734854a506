"""Plans to and from the library, whose times are exact fractions where ours are millionths."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from unified_planning import plans
from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
from unified_planning.engines.plan_validator import TimeTriggeredPlanValidator
from unified_planning.exceptions import UPException
from unified_planning.model import DurativeAction, Problem
from unified_planning.model.walkers import StateEvaluator
from unified_planning.plans import ActionInstance, PlanKind

from lpgtd.plans.format import format_number
from lpgtd.plans.plan import Plan, Step
from lpgtd_ray.up.translation import Translation


class _Timed(NamedTuple):
    start: Fraction
    instance: ActionInstance
    duration: Fraction | None

    @property
    def end(self) -> Fraction:
        return self.start + (self.duration or 0)


def imported(plan: plans.Plan, translation: Translation) -> Plan:
    """A plan to start from. It may be for an earlier version of the problem, so names count."""
    name = translation.formulas.name
    if plan.kind == PlanKind.SEQUENTIAL_PLAN:
        timed = [(number, instance, None) for number, instance in enumerate(plan.actions)]
    else:
        timed = plan.timed_actions
    steps = [
        Step(
            float(start),
            name("action", instance.action.name),
            tuple(name("object", str(argument)) for argument in instance.actual_parameters),
            None if duration is None else float(duration),
        )
        for start, instance, duration in timed
    ]
    return Plan(tuple(sorted(steps + translation.pins, key=lambda step: step.start)))


def exported(plan: Plan, translation: Translation) -> plans.Plan | None:
    """The plan for the library, or None if it breaks a rule that PDDL does not have."""
    try:
        return _validated(plan, translation)
    except (UPException, ZeroDivisionError):  # to the library, (or true undefined) is an error
        return None


def _validated(plan: Plan, translation: Translation) -> plans.Plan | None:
    source = translation.source.clone()
    source.clear_quality_metrics()  # the library's validators cannot evaluate them all
    steps = list(_steps(plan, translation))
    if translation.problem.temporal:
        steps = _exact(steps, source)
        if not source.self_overlapping and _overlaps_itself(steps):
            return None
        result = plans.TimeTriggeredPlan([tuple(step) for step in steps], source.environment)
        validator = TimeTriggeredPlanValidator(environment=source.environment)
    else:
        result = plans.SequentialPlan([step.instance for step in steps], source.environment)
        validator = SequentialPlanValidator(environment=source.environment)
    validator.skip_checks = True  # the kind has been checked
    valid = validator.validate(source, result).status == ValidationResultStatus.VALID
    return result if valid else None


def _steps(plan: Plan, translation: Translation) -> Iterator[_Timed]:
    name, source = translation.formulas.name, translation.source
    actions = {name("action", action.name): action for action in source.actions}
    objects = {name("object", each.name): each for each in source.all_objects}
    for step in plan.steps:
        if step.name in actions:  # not a pin
            instance = ActionInstance(actions[step.name], [objects[a] for a in step.arguments])
            duration = None if step.duration is None else Fraction(format_number(step.duration))
            yield _Timed(Fraction(format_number(step.start)), instance, duration)


def _overlaps_itself(steps: list[_Timed]) -> bool:
    runs = defaultdict(list)
    for step in steps:
        runs[step.instance.action.name, step.instance.actual_parameters].append(step)
    return any(b.start < a.end for run in runs.values() for a, b in pairwise(run))


def _exact(steps: list[_Timed], source: Problem) -> list[_Timed]:
    """Undoes the rounding of durations such as 1/3, so that what coincided still does."""
    durations = list(_exact_durations(steps, source))
    links = defaultdict(list)
    for step, duration in zip(steps, durations, strict=True):
        if duration is not None:
            links[step.start].append((step.end, duration))
            links[step.end].append((step.start, -duration))
    fixed = [Fraction(timing.delay) for timing in source.timed_effects]
    anchors = [Fraction(0), *fixed, *(step.start for step in steps)]
    exact: dict[Fraction, Fraction] = {}
    for anchor in anchors:
        reached = [(Fraction(format_number(float(anchor))), anchor)]
        for instant, time in reached:  # grows, as a queue
            if instant not in exact:
                exact[instant] = time
                reached += ((other, time + span) for other, span in links[instant])
    pairs = zip(steps, durations, strict=True)
    return [_Timed(exact[step.start], step.instance, duration) for step, duration in pairs]


def _exact_durations(steps: list[_Timed], source: Problem) -> Iterator[Fraction | None]:
    """Each duration, moved into its bounds as they stand just before the step."""
    states, evaluator = _states(steps, source), StateEvaluator(source)
    for start, instance, duration in steps:
        if duration is not None:
            action, before = instance.action, states[max(t for t in states if t < start)]
            binding = dict(zip(action.parameters, instance.actual_parameters, strict=True))
            low, high = (
                Fraction(evaluator.evaluate(bound.substitute(binding), before).constant_value())
                for bound in (action.duration.lower, action.duration.upper)
            )
            duration = min(max(duration, low), high)
        yield duration


def _states(steps: list[_Timed], source: Problem) -> dict[Fraction, object]:
    """The state after each happening. The validator tells them all only if nothing can fail."""
    lenient = source.clone()
    lenient.clear_goals()
    lenient.clear_timed_goals()
    lenient.clear_trajectory_constraints()
    for action in lenient.actions:
        if isinstance(action, DurativeAction):
            action.clear_conditions()
            action.set_closed_duration_interval(0, 2**63)
        else:
            action.clear_preconditions()
    timed = [
        (start, ActionInstance(lenient.action(each.action.name), each.actual_parameters), duration)
        for start, each, duration in steps
    ]
    validator = TimeTriggeredPlanValidator(environment=source.environment)
    validator.skip_checks = True
    return dict(
        validator.validate(lenient, plans.TimeTriggeredPlan(timed, source.environment)).trace
    )
