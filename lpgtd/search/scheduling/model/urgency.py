"""When each activity should start at the latest, for the dispatch rule."""

import numpy as np

from lpgtd.search.scheduling.model.charges import last_free_end
from lpgtd.search.scheduling.model.prices import prices_of
from lpgtd.search.scheduling.model.roles import Roles
from lpgtd.task import FOREVER, Task, Ticks


def latest_starts(roles: Roles) -> Ticks:
    """So that it and its successors meet the last windows and due dates of their cheapest modes.

    An activity without any is due with the last one that has.
    """
    task, prices, activities = roles.task, prices_of(roles).extra, roles.activities
    shortest = [int(task.timing.duration[modes].min()) for modes in activities.modes]
    due = [
        max((_last_end(task, mode) for mode in modes if prices[mode] <= 0), default=FOREVER)
        for modes in activities.modes
    ]
    horizon = max((each for each in due if each < FOREVER >> 1), default=0)
    latest = [min(end, horizon) - ticks for end, ticks in zip(due, shortest, strict=True)]
    for activity in reversed(range(len(activities))):
        for earlier in activities.predecessors[activity]:
            latest[earlier] = min(latest[earlier], latest[activity] - shortest[earlier])
    return np.array(latest, np.int64)


def _last_end(task: Task, action: int) -> int:
    windows, duration = task.windows, int(task.timing.duration[action])
    sets = (
        (windows.during[action], 0),
        (windows.at_start[action], duration),
        (windows.at_end[action], 0),
    )
    closes = (int(windows.close[windows.start[k + 1] - 1]) + rest for k, rest in sets if k >= 0)
    return min([last_free_end(task, action), *closes])
