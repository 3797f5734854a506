"""Reads the shape of each job from a schedule: the lags between its leaders, and what they hold.

All else between jobs is left out, so the shapes only guide a move. The decoder has the last word.
"""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.neighbourhoods.picture import Picture

if not cython.compiled:
    from typing import Any

    from lpgtd.bits import span_of

ARCS_PER_STEP = 8
_POINT = np.dtype([("offset", "i8"), ("leader", "i8")], align=True)
_ARC = np.dtype(
    [("lag", "i8"), ("source", "i4"), ("target", "i4"), ("following", "i4")], align=True
)
_HOLD = np.dtype(
    [("begin", _POINT), ("end", _POINT), ("resource", "i4"), ("tool", "i4"), ("following", "i4")],
    align=True,
)


class JobShapes:
    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        self.plant = self.picture.plant
        self.version = -1
        activities, capacity = self.plant.activities, self.plant.capacity
        self.first_arc, self.first_ending = buffers.ints(activities), buffers.ints(activities)
        self.first_hold, self.last_hold = buffers.ints(activities), buffers.ints(activities)
        self.reach = buffers.ticks(activities)
        self.links = buffers.records(ARCS_PER_STEP * capacity, _ARC)
        self.arcs = buffers.records(2 * ARCS_PER_STEP * capacity, _ARC)
        widest = int(np.diff(self.plant.use_start).max(initial=0))
        self.holds = buffers.records(widest * capacity + 1, _HOLD)
        self.anchor = buffers.records(capacity, _POINT)
        self.back_anchor = buffers.records(capacity, _POINT)
        self.writer, self.entry = buffers.ints(self.plant.slots), buffers.ints(self.plant.slots)
        self.unreleased = buffers.ints(self.plant.resources)
        self.arc_count = self.hold_count = self.link_count = 0

    def update(self) -> None:
        if self.version == self.picture.version:
            return
        self.version = self.picture.version
        self._clear()
        for step in range(self.picture.size):
            self._read_links(step)
            self._read_holds(step)
        for k in range(self.link_count):
            source, target = self.links[k].source, self.links[k].target
            if self._leads(target):
                self._add_arc(self.anchor[source], self.picture.leader[target], self.links[k].lag)
                self._add_arc(
                    self.back_anchor[source], self.picture.leader[target], self.links[k].lag
                )
        for hold in range(self.hold_count):
            leader = self.holds[hold].end.leader
            self.holds[hold].following = self.first_ending[leader]
            self.first_ending[leader] = hold
        self.picture.decoder.table.work += 30 * self.picture.size

    def _clear(self) -> None:
        self.arc_count = self.hold_count = self.link_count = 0
        for activity in range(self.plant.activities):
            self.first_arc[activity] = self.first_ending[activity] = -1
            self.first_hold[activity] = self.last_hold[activity] = 0
            self.reach[activity] = 0
        for slot in range(self.plant.slots):
            self.writer[slot] = -1
        for resource in range(self.plant.resources):
            self.unreleased[resource] = -1

    def _read_links(self, step: int) -> None:
        action, span = self.picture.steps[step].action, self._span(step)
        self.anchor[step].leader = self.picture.leader[step] if self._leads(step) else -1
        self.anchor[step].offset = 0
        self.back_anchor[step].leader = -1
        for k in range(self.plant.read_start[action], self.plant.read_start[action + 1]):
            slot = self.plant.read[k] >> 2
            if self.writer[slot] >= 0:
                lag = self.picture.decoder.table.offset(
                    self.entry[slot], self._span(self.writer[slot])
                )
                lag -= self.picture.decoder.table.offset(self.plant.read[k], span)
                self._link(self.writer[slot], step, lag)
        for k in range(self.plant.write_start[action], self.plant.write_start[action + 1]):
            self.writer[self.plant.write[k] >> 2] = step
            self.entry[self.plant.write[k] >> 2] = self.plant.write[k]
        opener = self.picture.steps[step].opener
        if opener >= 0:
            self._link(opener, step, self.picture.steps[opener].duration)
            self._link(step, opener, -self.picture.steps[opener].longest)
        leader = self.anchor[step].leader
        if leader >= 0:
            end = self.anchor[step].offset + self.picture.steps[step].duration
            self.reach[leader] = max(self.reach[leader], end)

    def _link(self, source: int, target: int, lag: int) -> None:
        """A step that is no leader takes the latest leader that it is linked to as its anchor."""
        jobs = (
            self.plant.job[self.picture.leader[source]]
            - self.plant.job[self.picture.leader[target]]
        )
        if jobs != 0 or self.link_count == len(self.links):
            return
        self.links[self.link_count].source = source
        self.links[self.link_count].target = target
        self.links[self.link_count].lag = lag
        self.link_count += 1
        point = self.anchor[source]
        point.offset += lag
        if point.leader < 0 or self._leads(target):
            return
        if target < source:
            self.back_anchor[target] = point
            return
        old = self.anchor[target].leader
        if old < 0 or self.picture.position[point.leader] > self.picture.position[old]:
            self.anchor[target] = point
        elif old == point.leader:
            self.anchor[target].offset = max(self.anchor[target].offset, point.offset)

    def _read_holds(self, step: int) -> None:
        action = self.picture.steps[step].action
        for k in range(self.plant.use_start[action], self.plant.use_start[action + 1]):
            use = self.plant.use[k]
            if use & 4 and (use & 1 or self._leads(step)):
                self._open(step, k)
            elif not use & 4 and self.unreleased[use >> 3] >= 0:
                hold = self.unreleased[use >> 3]
                self.unreleased[use >> 3] = -1
                leader = self.anchor[step].leader
                if (
                    leader >= 0
                    and self.plant.job[leader] == self.plant.job[self.holds[hold].begin.leader]
                ):
                    self.holds[hold].end = self.anchor[step]
                    self.holds[hold].end.offset += self.picture.decoder.table.offset(
                        use | 1, self._span(step)
                    )

    def _open(self, step: int, k: int) -> None:
        """A hold lasts to the end of its leader, unless a step of the job is seen to release it."""
        leader, use, hold = self.picture.leader[step], self.plant.use[k], self.hold_count
        own = self.picture.step_of[leader]
        self.hold_count += 1
        if self.last_hold[leader] == 0:
            self.first_hold[leader] = hold
        self.last_hold[leader] = hold + 1
        self.holds[hold].resource, self.holds[hold].tool = use >> 3, self.plant.tool[k]
        self.holds[hold].begin.leader = self.holds[hold].end.leader = leader
        self.holds[hold].begin.offset = (use >> 1 & 1) * self._span(step)
        if step < own:
            self.holds[hold].begin.offset -= self._span(step) + self.plant.epsilon
        self.holds[hold].end.offset = self._span(own) + self.plant.epsilon
        if use & 1:
            self.unreleased[use >> 3] = hold

    def _add_arc(self, source: "Any", target: int, lag: int) -> None:
        if source.leader >= 0 and source.leader != target:
            self.arcs[self.arc_count].target = target
            self.arcs[self.arc_count].lag = source.offset + lag
            self.arcs[self.arc_count].following = self.first_arc[source.leader]
            self.first_arc[source.leader] = self.arc_count
            self.arc_count += 1

    def _span(self, step: int) -> int:
        kind = self.plant.task.kind[self.picture.steps[step].action]
        return span_of(kind, self.picture.steps[step].duration)

    def _leads(self, step: int) -> bool:
        return bool(self.picture.step_of[self.picture.leader[step]] == step)
