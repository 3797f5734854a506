"""What time costs a tour, apart from the makespan: late calls, and overtime at its end."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core.curves import TimeCosts
from lpgtd.search.scheduling.routes.structure.analysis import Structure

if not cython.compiled:
    from lpgtd.bits import INFINITY


class Charges:
    def __init__(self, found: Structure) -> None:
        self.curves = TimeCosts(found.task.objective.curves)
        action = found.closings.items
        self.exist = self.curves.exist or len(action) > 0
        self.closing_start: Any = found.closings.start
        self.action: Any = action
        self.first: Any = found.spans.first[action]
        self.last: Any = found.spans.last[action]
        self.duration: Any = np.asarray(found.rates.duration)[action]
        self.cost: Any = np.asarray(found.rates.cost)[action]

    def closing(self, route: int, finish: int) -> float:
        """The least cost of ending the day when the tour is over; infinite if it is too late."""
        first, end = self.closing_start[route], self.closing_start[route + 1]
        least = INFINITY if first < end else 0.0
        for k in range(first, end):
            if self.cost[k] >= least:
                break
            if finish <= self.last[k]:
                start = max(finish, self.first[k])
                charge = self.curves.cost(self.action[k], start, self.duration[k])
                least = min(least, self.cost[k] + charge)
        return least
