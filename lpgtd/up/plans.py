"""Plans to and from the library."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

from unified_planning import plans
from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
from unified_planning.engines.plan_validator import TimeTriggeredPlanValidator
from unified_planning.exceptions import UPException
from unified_planning.model import Problem
from unified_planning.plans import ActionInstance, PlanKind

from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator import validate
from lpgtd.up.times import Timed, decimal, exact_times, rounded, simplest
from lpgtd.up.translation import Translation


def imported(plan: plans.Plan, translation: Translation) -> Plan:
    """A plan to start from. It may be for an earlier version of the problem, so names count."""
    name = translation.formulas.name
    if plan.kind == PlanKind.SEQUENTIAL_PLAN:
        timed = [(number, instance, None) for number, instance in enumerate(plan.actions)]
    else:
        timed = plan.timed_actions
    known = {(each.action.name, *each.values.values()): each for each in translation.instances}
    steps = list(translation.pins)
    for start, instance, duration in timed:
        given, length = instance.actual_parameters, None if duration is None else float(duration)
        found = known.get((instance.action.name, *(a for a in given if not a.is_object_exp())))
        objects = tuple(name("object", str(each)) for each in given if each.is_object_exp())
        own = found.operators[0].name if found else name("action", instance.action.name)
        steps.append(Step(float(start), own, objects, length))
    return Plan(tuple(sorted(steps, key=lambda step: step.start)))


def exported(plan: Plan, translation: Translation) -> plans.Plan | None:
    """The plan for the library, or None if it breaks a rule that PDDL does not have."""
    try:
        return _validated(plan, translation)
    except (UPException, ZeroDivisionError):  # to the library, (or true undefined) is an error
        return None


def _validated(plan: Plan, translation: Translation) -> plans.Plan | None:
    source = translation.source
    if not translation.problem.temporal:
        instances = [step.instance for step in timed_steps(plan, translation, decimal)]
        sequence = plans.SequentialPlan(instances, source.environment)
        return sequence if is_accepted(source, sequence) else None
    flowing = translation.problem.continuous
    for reading in (simplest, decimal) if flowing else (rounded,):
        steps = exact_times(list(timed_steps(plan, translation, reading)), source, flowing)
        if not source.self_overlapping and _overlaps_itself(steps):
            continue
        result = plans.TimeTriggeredPlan([tuple(step) for step in steps], source.environment)
        if flowing:  # the library's validator ignores continuous effects
            tolerance = min(float(translation.epsilon), 0.001)
            valid = validate(translation.problem, imported(result, translation), tolerance).valid
        else:
            valid = is_accepted(source, result)
        if valid:
            return result
    return None


def is_accepted(problem: Problem, plan: plans.Plan) -> bool:
    """By the library's validator."""
    source = problem.clone()
    source.clear_quality_metrics()  # it cannot evaluate them all
    is_sequence = plan.kind == PlanKind.SEQUENTIAL_PLAN
    validator = (SequentialPlanValidator if is_sequence else TimeTriggeredPlanValidator)(
        environment=source.environment
    )
    validator.skip_checks = True  # the kind has been checked
    return bool(validator.validate(source, plan).status == ValidationResultStatus.VALID)


def timed_steps(
    plan: Plan, translation: Translation, fraction: Callable[[float], Fraction]
) -> Iterator[Timed]:
    """Without pins, and with the segments of each action joined."""
    name, source = translation.formulas.name, translation.source
    firsts = {each.operators[0].name: each for each in translation.instances}
    objects = {name("object", each.name): each for each in source.all_objects}
    durations: dict[tuple[str, tuple[str, ...]], deque[float]] = defaultdict(deque)
    for step in plan.steps:
        durations[step.name, step.arguments].append(step.duration or 0.0)
    for step in (each for each in plan.steps if each.name in firsts):
        action, values, operators, _ = firsts[step.name]
        named = map(objects.__getitem__, step.arguments)
        arguments = [values[each] if each in values else next(named) for each in action.parameters]
        length = sum(fraction(durations[each.name, step.arguments].popleft()) for each in operators)
        duration = None if step.duration is None else Fraction(length)
        yield Timed(fraction(step.start), ActionInstance(action, arguments), duration)


def _overlaps_itself(steps: list[Timed]) -> bool:
    runs = defaultdict(list)
    for step in steps:
        runs[step.instance.action.name, step.instance.actual_parameters].append(step)
    return any(b.start < a.end for run in runs.values() for a, b in pairwise(run))
