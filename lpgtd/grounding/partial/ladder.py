"""The partial Tasks of a problem, from the smallest up."""

from __future__ import annotations

import logging
import math
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING

from lpgtd.errors import InputError, UnsolvableError
from lpgtd.grounding.core.pieces import TimeIsStateError
from lpgtd.grounding.core.relations import Database
from lpgtd.grounding.driver import ground
from lpgtd.grounding.instantiation.clauses import normalise
from lpgtd.grounding.instantiation.explore import explore
from lpgtd.grounding.instantiation.formulas import Formulas
from lpgtd.grounding.partial.clocks import with_clocks_fixed
from lpgtd.grounding.partial.envelopes import Unwrapped, unwrapped
from lpgtd.grounding.partial.families import Families, Kept, most_actions
from lpgtd.partial import FixedStep, PartialTask
from lpgtd.pddl.model import Problem
from lpgtd.task import Task

if TYPE_CHECKING:
    from lpgtd.grounding.partial.parts import Parts

log = logging.getLogger(__name__)

LARGE = 50_000  # actions; a smaller problem is grounded whole
FIRST_LEVEL = -1  # of the Task that has one of each kind of vehicle
TOP_LEVEL = 1000  # of the Task that has curves and leaves out no action


def ground_part(
    problem: Problem, epsilon: float, first_level: int = FIRST_LEVEL, kept: Kept = ()
) -> PartialTask | None:
    """The smallest partial Task from this level on that may hold a plan, or None.

    No reduction leaves out an action of `kept`.
    """
    if first_level > TOP_LEVEL:
        return None
    if priced := with_clocks_fixed(problem, epsilon):
        with suppress(TimeIsStateError):
            task = _smallest_part(priced, epsilon, first_level, kept)
            if task and (task.fixed or _gains_by_curves(task)):
                return task
    plain = not (problem.uses_pddl3 or problem.continuous)  # those may watch an envelope's atoms
    whole = (plain and unwrapped(problem, epsilon)) or Unwrapped(problem, ())
    return _smallest_part(whole, epsilon, first_level, kept)


def _gains_by_curves(task: Task) -> bool:
    """Only the search over shops waits for a lower price. The others need events for that."""
    curves = task.objective.curves
    return len(curves) > 0 and bool(task.resources.is_lent.any() or not curves.falls.any())


def _smallest_part(
    whole: Unwrapped, epsilon: float, first_level: int, kept: Kept
) -> PartialTask | None:
    (base, steps), priced = whole, whole.problem.clocks is not None
    parts = _parts(base, epsilon, kept)
    for level in count(first_level):
        part = parts.at(level) if parts else None
        if part is None and level < 0:
            continue
        if part is None and not (priced or (steps and level == 0)):
            return None
        log.info("grounding a part of the problem, at level %d", level)
        with suppress(UnsolvableError):
            task = ground(part.problem if part else base, epsilon)
            if task.actions:
                rung = TOP_LEVEL if priced and part is None else level
                partial = _as_partial(task, rung, steps, priced)
                return parts.completed(partial, part) if parts else partial
        if part is None:
            break
    return None


def _parts(problem: Problem, epsilon: float, kept: Kept) -> Parts | None:
    """None for a small problem."""
    if most_actions(problem) <= LARGE or (families := Families(problem)).estimate() <= LARGE:
        return None
    from lpgtd.grounding.partial.parts import Parts

    parts = Parts(families, epsilon, kept)
    return parts if parts.has_tables or (parts.has_any() and _is_large(problem)) else None


def _is_large(problem: Problem) -> bool:
    """Counts the reachable actions, which can be far fewer than the estimate, up to LARGE."""
    formulas = Formulas(problem, Database(problem))
    try:
        explore(problem, normalise(problem, formulas.database), formulas, most=LARGE)
    except InputError:
        return True
    return False


def _as_partial(task: Task, level: int, steps: tuple[FixedStep, ...], priced: bool) -> PartialTask:
    """The Task without the claims that hold only for the part."""
    objective = replace(task.objective, lower_bound=-math.inf)
    fields = vars(replace(task, exhaustive=False, objective=objective))
    return PartialTask(**fields, level=level, fixed=steps, priced=priced)
