"""The price of changing an old plan, as costs and curves of a Task, so that every search sees it.

A step that the old plan has once is **anchored**, unless it only travels or sets up: it pays for
starting later, and any other way to do its work pays too. The other steps follow from those.
"""

from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.pieces import Pieces
from lpgtd.grounding.core.windows import Intervals, Narrowing
from lpgtd.grounding.output.curves import joined_curves
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.view import TaskView
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, flags
from lpgtd.structure.transitions import find_transitions
from lpgtd.task import FOREVER, Curves, Ints, Kind, Part, Role, Task, Ticks

MOVE_SHARE = 0.2  # of the price, for each trip and set-up, old or new
DELAY_SHARE = 0.5  # of the price, on top, for a delay as long as the old plan


def with_price(task: Task, actions: Ints, starts: Ticks, price: float, no_sooner: bool) -> Task:
    """`actions` and `starts` are the old plan. With `no_sooner`, anchored steps wait."""
    travels = _only_travels(task)
    once = (
        (np.bincount(actions, minlength=task.actions) == 1) & ~travels & (task.kind <= Kind.START)
    )
    anchored, times = actions[once[actions]], starts[once[actions]]
    others = _rivals(task, anchored) & ~flags(actions, task.actions)
    stays = times <= _last_starts(task, anchored)
    others[anchored[~stays]] = True  # they have no window left after their old time
    anchored, times = anchored[stays], times[stays]
    objective = replace(
        task.objective, cost=task.objective.cost + price * (others + MOVE_SHARE * travels)
    )
    if task.temporal and len(anchored):
        objective = replace(objective, curves=_curves(task, anchored, times, price))
        task = _no_sooner(task, anchored, times) if no_sooner else task
    return replace(
        task, objective=objective, tight=False, exhaustive=task.exhaustive and not no_sooner
    )


def cost_of(task: Task, actions: Ints) -> float:
    """The size of the cost of a sequence, whatever its flaws."""
    graph = ActionGraph(TaskView(task), len(actions) + 1)
    graph.load(actions, len(actions))
    return float(abs(np.nan_to_num(graph.cost()))) or 1.0


def _is_setting(task: Task) -> Array:
    """Per fact: whether it is a place or a set-up."""
    return np.asarray(
        np.append(task.variables.role, Role.CARGO)[task.variables.of_fact] <= Role.SETUP
    )


def _only_travels(task: Task) -> Array:
    """Per action: whether it is a move or a changeover that reaches no goal besides."""
    transitions = find_transitions(task)
    wanted = flags(np.append(task.goal, task.preferences.goal.items), task.facts) & ~_is_setting(
        task
    )
    reaches = arrays.row_sums(task.add.start, wanted[task.add.items])[: task.actions] > 0
    return np.asarray(flags(transitions.action[transitions.is_move], task.actions) & ~reaches)


def _rivals(task: Task, anchored: Ints) -> Array:
    """Per action: whether it brings about something that one anchored step alone does."""
    partners = task.timing.partner[anchored]
    given = arrays.gather(task.add, np.append(anchored, partners[partners >= 0]))[1]
    own = (np.bincount(given, minlength=task.facts) == 1) & ~flags(task.initial, task.facts)
    own &= ~_is_setting(task)
    return np.asarray(arrays.row_sums(task.add.start, own[task.add.items])[: task.actions] > 0)


def _curves(task: Task, anchored: Ints, times: Ticks, price: float) -> Curves:
    old, length = task.objective.curves, max(int(times.max()), 1)
    curves = [
        Pieces(old.time[span], old.value[span], old.slope[span])
        for span in map(slice, old.first[:-1], old.first[1:])
    ]
    at_start, at_end = (
        each.copy() if len(old) else np.full(task.actions, -1, np.int32)
        for each in (old.at_start, old.at_end)
    )
    values = np.array([0.0, price, price * (1 + DELAY_SHARE)])
    slopes = np.array([0.0, DELAY_SHARE * price / length, 0.0])
    for action, time in zip(anchored.tolist(), times.tolist(), strict=True):
        late = Pieces(np.array([0, time + 1, time + 1 + length]), values, slopes)
        curves.append(late.plus(curves[at_start[action]]) if at_start[action] >= 0 else late)
        at_start[action] = len(curves) - 1
    return joined_curves(curves, at_start, at_end)


def _last_starts(task: Task, anchored: Ints) -> Ticks:
    windows = task.windows
    closes = np.append(windows.close, FOREVER)[np.append(windows.start[1:] - 1, -1)]
    duration = task.timing.duration[anchored]
    last = np.minimum(closes[windows.during[anchored]], closes[windows.at_end[anchored]]) - duration
    return np.asarray(np.minimum(last, closes[windows.at_start[anchored]]))


def _no_sooner(task: Task, anchored: Ints, times: Ticks) -> Task:
    narrowing, kept = Narrowing(task.windows), times > 0
    for action, time in zip(anchored[kept].tolist(), times[kept].tolist(), strict=True):
        narrowing.narrow(Part.AT_START, action, Intervals(np.array([time]), np.array([FOREVER])))
    return replace(task, windows=narrowing.result()) if kept.any() else task
