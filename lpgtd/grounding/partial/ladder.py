"""The partial Tasks of a problem, from the smallest up."""

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count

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
from lpgtd.grounding.partial.maps import with_thin_maps
from lpgtd.grounding.partial.restrictions import with_few_partners, without_stopovers
from lpgtd.partial import FixedStep, PartialTask
from lpgtd.pddl.model import Problem
from lpgtd.task import Task

log = logging.getLogger(__name__)

LARGE = 50_000  # actions; a smaller problem is grounded whole
TOP_LEVEL = 1000  # of the Task that has curves and leaves out no action

# Each gives a problem whose plans are plans of the original, or None if it leaves nothing out at
# that level. Level 0 is the smallest, and from some level on each gives None.
REDUCTIONS: list[Callable[[Problem, int, Kept], Problem | None]] = [
    with_thin_maps,
    with_few_partners,
    without_stopovers,
]


def ground_part(
    problem: Problem, epsilon: float, first_level: int = 0, kept: Kept = ()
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
    estimate = Families(base).estimate() if most_actions(base) > LARGE else 0
    for level in count(first_level):
        part = _reduced(base, level, kept) if estimate > LARGE else None
        if part is not None and level == 0 and not _is_large(base):
            part, estimate = None, 0
        if part is None and not (priced or (steps and level == 0)):
            return None
        log.info("grounding a part of the problem, at level %d", level)
        with suppress(UnsolvableError):
            task = ground(part or base, epsilon)
            if task.actions:
                rung = TOP_LEVEL if priced and part is None else level
                return _as_partial(task, rung, estimate, steps, priced)
        if part is None:
            break
    return None


def _reduced(problem: Problem, level: int, kept: Kept) -> Problem | None:
    part = problem
    for reduce in REDUCTIONS:
        part = reduce(part, level, kept) or part
    return None if part is problem else part


def _is_large(problem: Problem) -> bool:
    """Counts the reachable actions, which can be far fewer than the estimate, up to LARGE."""
    formulas = Formulas(problem, Database(problem))
    try:
        explore(problem, normalise(problem, formulas.database), formulas, most=LARGE)
    except InputError:
        return True
    return False


def _as_partial(
    task: Task, level: int, estimate: float, steps: tuple[FixedStep, ...], priced: bool
) -> PartialTask:
    """The Task without the claims that hold only for the part."""
    objective = replace(task.objective, lower_bound=-math.inf)
    fields = vars(replace(task, exhaustive=False, objective=objective))
    return PartialTask(**fields, level=level, estimate=estimate, fixed=steps, priced=priced)
