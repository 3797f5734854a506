"""Quick tests for steps that may be hidden. Every Task takes them at its start."""

import numpy as np
from numpy.typing import NDArray

from lpgtd.structure.arrays import row_sums
from lpgtd.task import Kind, Role, Task

NEGLIGIBLE = 0.01  # of the duration of the work that a step serves


def has_short_claims(task: Task) -> bool:
    claims = task.resources.claims
    actions = np.arange(task.actions).repeat(np.diff(claims.start))
    return bool(_is_short(task)[actions[task.resources.claimed > 0]].any())


def has_short_changeovers(task: Task) -> bool:
    """Whether only short actions lead to the values of some place or set-up."""
    variables, is_short = task.variables, _is_short(task)
    variable = variables.of_fact[task.add.items]
    owner = task.owner.repeat(np.diff(task.add.start))
    short, long = (variable[is_short[owner] == each] for each in (True, False))
    moving = np.flatnonzero(variables.role <= Role.SETUP)
    return bool((np.isin(moving, short) & ~np.isin(moving, long)).any())


def _is_short(task: Task) -> NDArray[np.bool_]:
    duration = task.timing.duration
    is_step = (task.timing.formula < 0) & (task.kind <= Kind.INSTANT)
    short: NDArray[np.bool_] = is_step & (duration <= NEGLIGIBLE * duration.max(initial=0))
    return short


def has_goals_without_vehicles(task: Task) -> bool:
    """Whether there are vehicles, and a goal that actions reach wherever those are."""
    is_place, achievers = task.variables.is_place, task.index.achievers
    places = row_sums(task.pre.start, is_place[task.pre.items])
    placed = row_sums(achievers.start, places[achievers.items])
    return bool(is_place.any() and (placed[task.goal] == 0).any())
