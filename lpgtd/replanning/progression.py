"""What the past leaves of trajectory constraints and preferences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING

from lpgtd.errors import InputError
from lpgtd.pddl import lifted
from lpgtd.pddl.model import TRUE, Constraint, Not, Or, Parameter, Preference
from lpgtd.plans.validator.execution import Execution
from lpgtd.plans.validator.state import Row

if TYPE_CHECKING:
    from lpgtd.plans.validator.trajectories import Monitor

_MET, _BROKEN = (Constraint("at end", (), (formula,)) for formula in (TRUE, Or(())))


def progressed(
    execution: Execution, origin: float
) -> tuple[tuple[Constraint, ...], tuple[Preference, ...]]:
    """With times from `origin` on. Raises InputError if a hard constraint is past saving."""
    problem, monitors = execution.world.problem, iter(execution.monitors)
    hard: list[Constraint] = []
    for constraint, monitor in zip(problem.constraints, monitors, strict=False):
        for row, left in _instances(constraint, (), (), monitor, origin):
            if _BROKEN in left:
                raise InputError(
                    f"the past has broken the constraint {monitor.constraint.show(row)}"
                )
            hard += left
    soft: list[Preference] = []
    for preference in problem.preferences:
        own = [next(monitors) for _ in preference.constraints]
        soft += _preferences(preference, own, execution, origin)
    return tuple(hard), tuple(soft)


def _preferences(
    preference: Preference, monitors: list[Monitor], execution: Execution, origin: float
) -> Iterator[Preference]:
    """One that is settled stays, so that the metric can name it."""
    if all(each.operator == "at end" for each in preference.constraints):
        yield preference
        return
    for outer in product(*(execution.world.types[each.types] for each in preference.variables)):
        left = [
            each
            for constraint, monitor in zip(preference.constraints, monitors, strict=True)
            for _, own in _instances(constraint, preference.variables, outer, monitor, origin)
            for each in own
        ]
        yield Preference(
            preference.name, (), (_BROKEN,) if _BROKEN in left else (*(left or [_MET]),)
        )


def _instances(
    constraint: Constraint,
    outer: Sequence[Parameter],
    objects: Row,
    monitor: Monitor,
    origin: float,
) -> Iterator[tuple[Row, list[Constraint]]]:
    """Each instance with what is left of it. Those without a history keep their own variables."""
    names = [each.name for each in (*outer, *constraint.variables)]
    if constraint.operator in ("always", "at end") and not (outer or monitor.broken):
        yield (), [constraint]
        return
    types = monitor.constraint.scope.types
    for own in product(*(types[each.types] for each in constraint.variables)):
        binding = dict(zip(names, row := objects + own, strict=True))
        formulas = tuple(lifted.renamed(each, binding) for each in constraint.formulas)
        ground = Constraint(constraint.operator, constraint.times, formulas)
        yield row, [_BROKEN] if row in monitor.broken else _left(ground, monitor, row, origin)


def _left(ground: Constraint, monitor: Monitor, row: Row, origin: float) -> list[Constraint]:
    operator, times, formulas, _ = ground
    match operator:
        case "sometime" | "within" | "sometime-before" if row in monitor.seen:
            return []
        case "within":
            return [_within(times[0] - origin, ground)]
        case "at-most-once" if row in monitor.seen:
            return [Constraint("always", (), (Not(formulas[0]),))]
        case "sometime-after" if row in monitor.waiting:
            return [ground, Constraint("sometime", (), formulas[1:])]
        case "always-within" if row in monitor.waiting:
            return [ground, _within(monitor.waiting[row] + times[0] - origin, ground)]
        case "hold-during" if times[1] <= origin:
            return []
        case "hold-during" | "hold-after":
            return [ground._replace(times=tuple(max(round(t - origin, 9), 0.0) for t in times))]
    return [ground]


def _within(time: float, ground: Constraint) -> Constraint:
    return Constraint("within", (round(time, 9),), ground.formulas[-1:]) if time >= 0 else _BROKEN
