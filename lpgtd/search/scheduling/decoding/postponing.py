"""A backward pass over a timetable, for costs that fall with time.

Each step moves to its cheapest time before the steps after it and the makespan, and to the latest
among equals, which leaves room for those before it. Halves of split actions stay.
"""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.decoding.timetable import Timetable

if not cython.compiled:
    from lpgtd.bits import FOREVER, TOLERANCE, span_of


class Postponer:
    def __init__(self, table: Timetable) -> None:
        self.table = table
        self.plant, self.task = self.table.plant, self.table.task
        self.start = buffers.ticks(self.plant.capacity + 1)
        self.due = buffers.ticks(self.plant.slots + 1)

    def postpone(self) -> float:
        """Fills `start`, and returns what the curves cost at those times."""
        for slot in range(self.plant.slots):
            self.due[slot] = FOREVER
        charges = 0.0
        for step in range(self.table.size - 1, -1, -1):
            action = self.table.steps[step].action
            span = span_of(self.task.kind[action], self.table.steps[step].duration)
            start = self.table.steps[step].start
            if self.task.partner[action] < 0 and not self.plant.is_pooled[action]:
                start = self._cheapest(action, span, start, self._latest(action, span))
            self.start[step] = start
            charges += self.plant.curves.cost(action, start, span)
            for k in range(self.plant.read_start[action], self.plant.read_start[action + 1]):
                entry = self.plant.read[k]
                time = start + self.table.offset(entry, span)
                self.due[entry >> 2] = min(self.due[entry >> 2], time)
        self.table.work += 30 * self.table.size + self.plant.slots
        return charges

    def _latest(self, action: int, span: int) -> int:
        latest: int = self.table.steps[self.table.size].makespan - span
        for k in range(self.plant.write_start[action], self.plant.write_start[action + 1]):
            entry = self.plant.write[k]
            latest = min(latest, self.due[entry >> 2] - self.table.offset(entry, span))
        return latest

    def _cheapest(self, action: int, span: int, earliest: int, latest: int) -> int:
        """Tries both ends of each piece of the action's curves."""
        best = first = earliest
        least = self.plant.curves.cost(action, earliest, span)
        while first <= latest:
            turn = FOREVER
            if self.plant.curves.has_curve(action):
                turn = self.plant.curves.next_turn(action, first, span)
            for side in range(2):
                if side == 0:
                    start = self.table.windows.first_start(action, first, span)
                else:
                    start = self.table.windows.last_start(action, min(turn - 1, latest), span)
                cost = self.plant.curves.cost(action, max(start, 0), span)
                if best < start <= latest and cost <= least + TOLERANCE:
                    best, least = start, cost
            self.table.work += 30
            first = turn
        return best
