"""The disjunctive graph: an order of the uses on each resource, with heads and latest starts.

A latest start is the horizon less the tail, so that windows and the makespan are treated alike.
"""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.sequencing.activities import ActivityTable

if not cython.compiled:
    from lpgtd.bits import FOREVER


class DisjunctiveGraph:
    def __init__(self, activities: ActivityTable) -> None:
        self.activities = activities
        size = activities.size
        widest = int(np.diff(activities.arrays.uses[0]).max(initial=1))
        self.bits = (widest - 1).bit_length()
        self.slot_end = buffers.ints(size)
        self.resource = buffers.ints(size << self.bits)
        self.previous = buffers.ints(size << self.bits)
        self.next = buffers.ints(size << self.bits)
        self.enter = buffers.ticks(size << self.bits)
        self.leave = buffers.ticks(size << self.bits)
        self.first = buffers.ints(len(activities.arrays.resources) + 1)
        self.order = buffers.ints(size)
        self.place = buffers.ints(size)
        self.marked = buffers.flags(size)
        self.moved = buffers.ints(size)
        self.head = buffers.ticks(size)
        self.late = buffers.ticks(size)
        self.latest = buffers.ticks(size)
        self.wanted = buffers.ints(widest)
        self.former = buffers.ints(widest)
        self.horizon = FOREVER >> 1

    def load(self, key: Any) -> None:
        """Orders every resource by these keys."""
        self.activities.linearize(key, self.order, False)
        for resource in range(len(self.first)):
            self.first[resource] = -1
        for k in range(len(self.wanted)):
            self.wanted[k] = -1
        for place in range(self.activities.size - 1, -1, -1):
            self.place[self.order[place]] = place
            self._link(self.order[place], self.wanted)
        self.low = 0
        self.high = self.activities.size - 1
        self.update()

    def set_horizon(self, horizon: int) -> None:
        if horizon != self.horizon:
            self.horizon = horizon
            self.high = self.activities.size - 1
            self._update_latest()

    def move(self, activity: int, mode: int) -> bool:
        """Gives it the mode, with its slots after those in `wanted`. False if that is a cycle."""
        before = self.activities.mode[activity]
        for slot in range(activity << self.bits, self.slot_end[activity]):
            self.former[slot - (activity << self.bits)] = self.previous[slot]
        self._unlink(activity)
        self.activities.choose(activity, mode)
        self._link(activity, self.wanted)
        if self._restore_order(activity):
            self._touch(activity)
            return True
        self._unlink(activity)
        self.activities.choose(activity, before)
        self._link(activity, self.former)
        self._sort()
        return False

    def _link(self, activity: int, previous: Any) -> None:
        mode = self.activities.mode[activity]
        slot = activity << self.bits
        first = self.activities.use_start[mode]
        for k in range(first, self.activities.use_start[mode + 1]):
            resource = self.activities.use[k]
            earlier = previous[k - first]
            later = self.first[resource] if earlier < 0 else self.next[earlier]
            self.resource[slot] = resource
            self.enter[slot] = self.activities.use_offset[k]
            self.leave[slot] = self.activities.use_offset[k] + self.activities.use_length[k]
            self.previous[slot] = earlier
            self.next[slot] = later
            if earlier < 0:
                self.first[resource] = slot
            else:
                self.next[earlier] = slot
            if later >= 0:
                self.previous[later] = slot
            slot += 1
        self.slot_end[activity] = slot

    def _unlink(self, activity: int) -> None:
        self._touch(activity)
        for slot in range(activity << self.bits, self.slot_end[activity]):
            if self.previous[slot] < 0:
                self.first[self.resource[slot]] = self.next[slot]
            else:
                self.next[self.previous[slot]] = self.next[slot]
            if self.next[slot] >= 0:
                self.previous[self.next[slot]] = self.previous[slot]

    def _touch(self, activity: int) -> None:
        """Marks as out of date the heads from its place on, and the latest starts up to it."""
        self.low = min(self.low, self.place[activity])
        self.high = max(self.high, self.place[activity])

    def _restore_order(self, activity: int) -> bool:
        for slot in range(activity << self.bits, self.slot_end[activity]):
            if self.previous[slot] >= 0 and not self._put_after(
                self.previous[slot] >> self.bits, activity
            ):
                return False
            if self.next[slot] >= 0 and not self._put_after(activity, self.next[slot] >> self.bits):
                return False
        return True

    def _put_after(self, earlier: int, later: int) -> bool:
        """Moves `later` and its descendants past `earlier`. False if that is one of them."""
        if self.place[earlier] < self.place[later]:
            return True
        self._touch(earlier)
        self._touch(later)
        kept = self.place[later]
        count = 0
        self.activities.work += 8 * (self.place[earlier] - kept)
        for place in range(self.place[later], self.place[earlier] + 1):
            activity = self.order[place]
            if activity == later or self._follows_marked(activity):
                self.marked[activity] = True
                self.moved[count] = activity
                count += 1
            else:
                self.order[kept] = activity
                self.place[activity] = kept
                kept += 1
        acyclic = not self.marked[earlier]
        for k in range(count):
            self.marked[self.moved[k]] = False
            self.order[kept + k] = self.moved[k]
            self.place[self.moved[k]] = kept + k
        return acyclic

    def _follows_marked(self, activity: int) -> bool:
        for k in range(
            self.activities.before_start[activity], self.activities.before_start[activity + 1]
        ):
            if self.marked[self.activities.before[k]]:
                return True
        for slot in range(activity << self.bits, self.slot_end[activity]):
            if self.previous[slot] >= 0 and self.marked[self.previous[slot] >> self.bits]:
                return True
        return False

    def _sort(self) -> None:
        """Mends the order after a move was taken back, which may have left any slot behind."""
        for activity in range(self.activities.size):
            self._restore_order(activity)
        self.activities.work += 5 * self.activities.size

    def update(self) -> None:
        """Brings the times up to date after moves."""
        self._update_heads()
        self._update_latest()

    def _update_heads(self) -> None:
        for place in range(self.low, self.activities.size):
            activity = self.order[place]
            mode = self.activities.mode[activity]
            ready = self.ready(activity, mode)
            for slot in range(activity << self.bits, self.slot_end[activity]):
                ready = max(ready, self.free_from(self.previous[slot]) - self.enter[slot])
            self.head[activity] = ready
            if self.activities.windowed:
                start = self.activities.first_start(mode, ready)
                self.late[activity] = 0
                if start < FOREVER:
                    self.head[activity] = start
                else:
                    self.late[activity] = max(ready - self.activities.last_start(mode, ready), 1)
        self.activities.work += 7 * (self.activities.size - self.low) + self.activities.size
        self.low = self.activities.size
        makespan = lateness = cython.cast(cython.longlong, 0)
        for activity in range(self.activities.size):
            makespan = max(
                makespan,
                self.head[activity] + self.activities.finish[self.activities.mode[activity]],
            )
            lateness += self.late[activity]
        self.makespan = makespan
        self.lateness = lateness

    def _update_latest(self) -> None:
        for place in range(self.high, -1, -1):
            activity = self.order[place]
            mode = self.activities.mode[activity]
            limit = self.limit(activity, mode)
            for slot in range(activity << self.bits, self.slot_end[activity]):
                limit = min(limit, self.needed_by(self.next[slot]) - self.leave[slot])
            self.latest[activity] = (
                self.activities.last_start(mode, limit) if self.activities.windowed else limit
            )
        self.activities.work += 7 * self.high
        self.high = -1

    def ready(self, activity: int, mode: int) -> int:
        """The earliest start that the arcs allow, if the activity had this mode."""
        ready: int = self.activities.release[mode]
        change = self.activities.span[self.activities.mode[activity]] - self.activities.span[mode]
        for k in range(
            self.activities.before_start[activity], self.activities.before_start[activity + 1]
        ):
            time = self.head[self.activities.before[k]] + self.activities.before_lag[k]
            ready = max(ready, time + change * self.activities.to_end[k] if change else time)
        return ready

    def limit(self, activity: int, mode: int) -> int:
        """Likewise the latest start that the arcs and the horizon allow."""
        limit: int = self.horizon - self.activities.finish[mode]
        change = self.activities.span[self.activities.mode[activity]] - self.activities.span[mode]
        for k in range(
            self.activities.after_start[activity], self.activities.after_start[activity + 1]
        ):
            time = self.latest[self.activities.after[k]] - self.activities.after_lag[k]
            limit = min(
                limit,
                time + change * self.activities.from_end[self.activities.after_twin[k]]
                if change
                else time,
            )
        return limit

    def free_from(self, slot: int) -> int:
        """When the slot's use ends at the earliest. The slot may be -1."""
        return self.head[slot >> self.bits] + self.leave[slot] if slot >= 0 else -FOREVER

    def needed_by(self, slot: int) -> int:
        """When the slot's use must begin at the latest. The slot may be -1."""
        return self.latest[slot >> self.bits] + self.enter[slot] if slot >= 0 else 2 * FOREVER

    def in_window(self, mode: int, ready: int) -> int:
        """The start in the first window that fits, or else `ready`."""
        if not self.activities.windowed:
            return ready
        start = self.activities.first_start(mode, ready)
        return start if start < FOREVER else ready

    def may_reach(self, earlier: int, later: int) -> bool:
        """Whether a path might lead from one to the other. It can miss one with unusual lags."""
        span = self.activities.span[self.activities.mode[earlier]]
        return earlier == later or bool(
            self.place[earlier] < self.place[later]
            and self.head[earlier] + span <= self.head[later]
            and self.latest[earlier] + span <= self.latest[later]
        )
