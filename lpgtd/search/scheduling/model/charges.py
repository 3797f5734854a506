"""What the curves of a Task mean for its activities."""

import math
from functools import cache

import numpy as np

from lpgtd.search.scheduling.model.roles import Roles
from lpgtd.task import FOREVER, TOLERANCE, Curves, Task

KNOCK_ON = 5.0  # times the root of their number: the activities' charges that one move changes


def _curves_of(roles: Roles, modes: list[int]) -> set[int]:
    curves = roles.task.objective.curves
    if not len(curves):
        return set()
    return {*curves.at_start[modes].tolist(), *curves.at_end[modes].tolist()} - {-1}


def waiters(roles: Roles) -> list[int]:
    """The activities that may gain by waiting."""
    falls = roles.task.objective.curves.falls
    found = (_curves_of(roles, modes) for modes in roles.activities.modes)
    return [activity for activity, each in enumerate(found) if falls[list(each)].any()]


def is_settled_by_time(roles: Roles, modes: list[int]) -> bool:
    """Whether these modes have a curve and hold nothing, as on-time and late shipping do."""
    claims = roles.task.resources.claims
    return bool(_curves_of(roles, modes)) and not any(
        roles.loans[mode] or len(claims[mode]) for mode in modes
    )


def last_free_end(task: Task, action: int) -> int:
    """The action's last end before a curve of it rises for good from 0, or FOREVER."""
    curves, duration = task.objective.curves, int(task.timing.duration[action])
    if not len(curves):
        return FOREVER
    owned = (curves.at_start[action], duration), (curves.at_end[action], 0)
    ends = (_last_free(curves, curve) + rest for curve, rest in owned if curve >= 0)
    return min([FOREVER, *ends])


def _last_free(curves: Curves, curve: int) -> int:
    pieces = slice(*curves.first[curve : curve + 2])
    time, value, slope = curves.time[pieces], curves.value[pieces], curves.slope[pieces]
    last = int(np.flatnonzero(value <= value.min() + TOLERANCE)[-1])
    return int(time[last] if slope[last] > 0 else np.append(time, FOREVER)[last + 1])


def typical_charge(roles: Roles, ticks: float) -> float:
    """By how much a delay of this length changes the cost of an activity that has curves."""
    change = cache(lambda curve: _change(roles.task.objective.curves, curve, ticks))
    found = (_curves_of(roles, modes) for modes in roles.activities.modes)
    changes = [max(map(change, each)) for each in found if each]
    return sum(changes) / len(changes) if changes else 0.0


def knock_on(roles: Roles, unit: float, ticks: float) -> float:
    """How many units a typical move changes. One delay reaches many curves, but one makespan."""
    charged = sum(bool(_curves_of(roles, modes)) for modes in roles.activities.modes)
    share = min(abs(typical_charge(roles, ticks) / unit), 1.0)
    return 1.0 + share * KNOCK_ON * math.sqrt(charged)


def _change(curves: Curves, curve: int, ticks: float) -> float:
    """The curve's total variation, spread over the time from its first change to its last."""
    pieces = slice(*curves.first[curve : curve + 2])
    time, steps = curves.time[pieces], np.abs(np.diff(curves.value[pieces]))
    begins = np.where(curves.slope[pieces][:-1] != 0, time[:-1], time[1:])[steps > 0]
    span = time[1:][steps > 0].max(initial=0) - begins.min(initial=time[-1])
    return float(steps.sum() * ticks / max(span, ticks))
