"""When actions can take place at the earliest and at the latest, by their windows and by events."""

from typing import NamedTuple

import numpy as np

from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array
from lpgtd.task import FOREVER, Kind, Task


class Spans(NamedTuple):
    """Per action: bounds on its start."""

    first: Array
    last: Array
    gapless: Array  # whether it may start at any time in between


def find_spans(task: Task, duration: Array) -> Spans:
    first, last = np.zeros(task.actions, np.int64), np.full(task.actions, FOREVER)
    gapless, windows = np.ones(task.actions, np.bool_), task.windows
    if len(windows.open):
        # Each kind of window, with whether its opening and its closing bound the action's end.
        kinds = ((windows.during, 0, 1), (windows.at_start, 0, 0), (windows.at_end, 1, 1))
        for sets, opens, closes in kinds:
            bound = np.flatnonzero(sets >= 0)
            low, high = windows.start[sets[bound]], windows.start[sets[bound] + 1] - 1
            opening = windows.open[np.minimum(low, high)] - opens * duration[bound]
            first[bound] = np.maximum(first[bound], opening)
            last[bound] = np.minimum(last[bound], windows.close[high] - closes * duration[bound])
            gapless[bound] &= low == high
    spans = Spans(first, last, gapless)
    if (task.kind == Kind.EVENT).any():
        _bound_by_events(task, spans)
    return spans


def _bound_by_events(task: Task, spans: Spans) -> None:
    """A precondition that only events add, or that an event ends for good, acts as a window."""
    is_event = task.kind[task.owner] == Kind.EVENT
    operator, fact = arrays.pairs(task.add)
    added = np.where(is_event[operator], spans.first[task.owner[operator]], 0)
    opens = arrays.lowest(fact, added, task.facts, FOREVER)
    opens[task.initial] = opens[opens == FOREVER] = 0
    renewed = arrays.highest(fact, np.where(is_event[operator], added, FOREVER), task.facts, 0)
    operator, fact = arrays.pairs(task.delete)
    ended = spans.first[task.owner[operator]] * is_event[operator]
    closes = arrays.highest(fact, ended, task.facts, 0)
    closes[closes <= renewed] = FOREVER
    action, fact = arrays.pairs(task.pre, task.actions)
    action, fact = action[~is_event[action]], fact[~is_event[action]]
    np.maximum.at(spans.first, action, opens[fact])
    np.minimum.at(spans.last, action, closes[fact] - task.timing.epsilon)
