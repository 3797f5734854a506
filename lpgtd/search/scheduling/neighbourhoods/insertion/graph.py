"""The alternative graph (Mascis and Pacciarelli 2002): jobs' lags, and an order per resource.

Inserting a hold raises heads along the longest paths. If that comes back to where it began, there
is a positive cycle: the jobs block each other, or one would wait too long.
"""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.neighbourhoods.insertion.jobs import JobShapes

if not cython.compiled:
    from lpgtd.bits import FOREVER

MOST_PASSES = 30
TRAIL_PER_LEADER = 200


class AlternativeGraph:
    def __init__(self, shapes: JobShapes) -> None:
        self.shapes = shapes
        self.plant, self.picture = self.shapes.plant, self.shapes.picture
        self.table = self.picture.decoder.table
        self.head = buffers.ticks(self.plant.activities)
        self.tail = buffers.ticks(self.plant.activities)
        self.first = buffers.ints(self.plant.resources)
        self.last = buffers.ints(self.plant.resources)
        self.next = buffers.ints(len(self.shapes.holds))
        self.raised = buffers.ints(TRAIL_PER_LEADER * self.plant.size)
        self.old_head = buffers.ticks(TRAIL_PER_LEADER * self.plant.size)
        self.limit = FOREVER
        self.mark = 0

    def load(self, order: Any, is_removed: Any) -> bool:
        """Takes the picture's orders, without the holds of the jobs that are removed."""
        for resource in range(self.plant.resources):
            self.first[resource] = self.last[resource] = -1
        for hold in range(self.shapes.hold_count):
            self.next[hold] = -1
            if not is_removed[self.plant.job[self.shapes.holds[hold].begin.leader]]:
                resource = self.shapes.holds[hold].resource
                if self.last[resource] < 0:
                    self.first[resource] = hold
                else:
                    self.next[self.last[resource]] = hold
                self.last[resource] = hold
        for position in range(self.plant.size):
            leader = order[position]
            self.head[leader] = self._opening(leader, 0)
            self.tail[leader] = self.shapes.reach[leader]
        self.table.work += 8 * self.plant.size
        return self._find_heads(order) and self._find_tails(order)

    def _find_heads(self, order: Any) -> bool:
        self.mark = 0
        for position in range(self.plant.size):
            if not self._spread(order[position], -1):
                return False
            # Only a greatest lag leads back to a leader that has had its turn.
            k = 0
            while k < self.mark:
                leader = self.raised[k]
                if self.picture.position[leader] <= position and not self._spread(leader, -1):
                    return False
                k += 1
            self.mark = 0
        return True

    def _find_tails(self, order: Any) -> bool:
        for _ in range(MOST_PASSES if self.plant.task.has_splits else 1):
            changed = False
            for position in range(self.plant.size - 1, -1, -1):
                leader = order[position]
                tail = self.tail[leader]
                arc = self.shapes.first_arc[leader]
                while arc >= 0:
                    tail = max(
                        tail, self.shapes.arcs[arc].lag + self.tail[self.shapes.arcs[arc].target]
                    )
                    arc = self.shapes.arcs[arc].following
                hold = self.shapes.first_ending[leader]
                while hold >= 0:
                    following = self.next[hold]
                    if following >= 0:
                        later = self.shapes.holds[following].begin.leader
                        tail = max(tail, self.lag(hold, following) + self.tail[later])
                    hold = self.shapes.holds[hold].following
                changed |= tail > self.tail[leader]
                self.tail[leader] = tail
            self.table.work += 9 * self.plant.size
            if not changed:
                break
        return True

    def lag(self, hold: int, following: int) -> int:
        """From the leader that ends one hold to the one that begins the next, with the set-up."""
        lag: int = self.shapes.holds[hold].end.offset - self.shapes.holds[following].begin.offset
        tool, wanted = self.shapes.holds[hold].tool, self.shapes.holds[following].tool
        if tool >= 0 and wanted >= 0 and self.plant.variable[tool] == self.plant.variable[wanted]:
            lag += self.plant.distance[self.plant.column[wanted] + self.plant.rank[tool]]
        return lag

    def _opening(self, leader: int, time: int) -> int:
        """The leader's first start from this time on that its windows allow."""
        if not self.plant.task.has_windows:
            return time
        step = self.picture.step_of[leader]
        self.table.work += 12
        action, duration = self.picture.steps[step].action, self.picture.steps[step].duration
        return self.table.windows.first_start(action, time, duration)

    def insert(self, hold: int, previous: int) -> bool:
        """Puts a hold behind another, or first for -1. Even after a failure, `remove` it."""
        resource = self.shapes.holds[hold].resource
        if previous < 0:
            following = self.first[resource]
            self.first[resource] = hold
            fits = True
        else:
            following = self.next[previous]
            self.next[previous], self.next[hold] = hold, -1
            fits = self._add_arc(previous, hold)
        self.next[hold] = following
        return fits and (following < 0 or self._add_arc(hold, following))

    def remove(self, hold: int, previous: int, mark: int) -> None:
        """Takes back the last insertion. `mark` is from before it."""
        if previous < 0:
            self.first[self.shapes.holds[hold].resource] = self.next[hold]
        else:
            self.next[previous] = self.next[hold]
        self.next[hold] = -1
        for k in range(self.mark - 1, mark - 1, -1):
            self.head[self.raised[k]] = self.old_head[k]
        self.mark = mark

    def _add_arc(self, hold: int, following: int) -> bool:
        source = self.shapes.holds[hold].end.leader
        time = self.head[source] + self.lag(hold, following)
        k = self.mark
        if not self._raise(self.shapes.holds[following].begin.leader, time, source):
            return False
        while k < self.mark:
            if not self._spread(self.raised[k], source):
                return False
            k += 1
        return True

    def _spread(self, leader: int, guard: int) -> bool:
        """Raises what follows the leader. False past the limit, or if that would raise `guard`."""
        head = self.head[leader]
        self.table.work += 16
        arc = self.shapes.first_arc[leader]
        while arc >= 0:
            if not self._raise(
                self.shapes.arcs[arc].target, head + self.shapes.arcs[arc].lag, guard
            ):
                return False
            arc = self.shapes.arcs[arc].following
        hold = self.shapes.first_ending[leader]
        while hold >= 0:
            following = self.next[hold]
            if following >= 0:
                later = self.shapes.holds[following].begin.leader
                if not self._raise(later, head + self.lag(hold, following), guard):
                    return False
            hold = self.shapes.holds[hold].following
        return True

    def _raise(self, leader: int, time: int, guard: int) -> bool:
        if time <= self.head[leader]:
            return True
        time = self._opening(leader, time)
        if (
            leader == guard
            or time + self.tail[leader] > self.limit
            or self.mark == len(self.raised)
        ):
            return False
        self.raised[self.mark] = leader
        self.old_head[self.mark] = self.head[leader]
        self.mark += 1
        self.head[leader] = time
        return True
