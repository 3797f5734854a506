"""Moves that give an activity another mode, at the best place on its new resource.

See Mastrolilli and Gambardella, Effective neighbourhood functions for the flexible job shop (2000).
"""

import cython

from lpgtd.search.scheduling.sequencing.orders import DisjunctiveGraph
from lpgtd.search.scheduling.sequencing.selection import Selection

if not cython.compiled:
    from lpgtd.bits import FOREVER

WORKLOAD = 0.5  # the weight of a longer duration, which leaves less room for the others


class Transfers:
    def __init__(self, orders: DisjunctiveGraph, selection: Selection) -> None:
        self.activities = orders.activities
        self.orders = orders
        self.selection = selection
        self.weight = 0.0

    def rate(self, activity: int, floor: int) -> None:
        """Offers each mode that needs at most one resource that the activity does not have."""
        self.floor = floor
        for mode in range(
            self.activities.mode_start[activity], self.activities.mode_start[activity + 1]
        ):
            if mode == self.activities.mode[activity] or not self.activities.affords(
                activity, mode
            ):
                continue
            self.activities.work += 60
            use = self._new_use(activity, mode)
            if use >= 0:
                self._scan(activity, mode, use)
            elif use == -1:
                self._offer(activity, mode, -1, -1, self._excess(mode, self.ready, self.limit))

    def _new_use(self, activity: int, mode: int) -> int:
        """The use from a new resource; -1 for none, -2 for several. It sets the bounds."""
        self.ready = self.orders.ready(activity, mode)
        self.limit = self.orders.limit(activity, mode)
        found = -1
        for k in range(self.activities.use_start[mode], self.activities.use_start[mode + 1]):
            slot = self.slot_on(activity, self.activities.use[k])
            if slot < 0:
                found = k if found == -1 else -2
                continue
            offset = self.activities.use_offset[k]
            self.ready = max(self.ready, self.orders.free_from(self.orders.previous[slot]) - offset)
            offset += self.activities.use_length[k]
            self.limit = min(self.limit, self.orders.needed_by(self.orders.next[slot]) - offset)
        self.closing = self.floor
        for slot in range(activity << self.orders.bits, self.orders.slot_end[activity]):
            if self.orders.previous[slot] >= 0 and self.orders.next[slot] >= 0:
                excess = self.orders.free_from(self.orders.previous[slot]) - self.orders.needed_by(
                    self.orders.next[slot]
                )
                self.closing = max(self.closing, excess)
        return found

    def slot_on(self, activity: int, resource: int) -> int:
        for slot in range(activity << self.orders.bits, self.orders.slot_end[activity]):
            if self.orders.resource[slot] == resource:
                return slot
        return -1

    def _scan(self, activity: int, mode: int, use: int) -> None:
        """Offers the best place between those that must come before it and after it."""
        enter = self.activities.use_offset[use]
        leave = enter + self.activities.use_length[use]
        earlier = -1
        later = self.orders.first[self.activities.use[use]]
        least = 2 * FOREVER
        best = -1
        while True:
            self.activities.work += 6
            free = self.orders.free_from(earlier) - enter
            # A place further on starts no later, as long as the next use ends before it is ready.
            if later < 0 or self.orders.free_from(later) - enter > self.ready:
                needed = self.orders.needed_by(later) - leave
                excess = self._excess(mode, max(self.ready, free), min(self.limit, needed))
                if excess < least and (
                    later < 0 or not self._must_precede(later >> self.orders.bits, activity, mode)
                ):
                    least = excess
                    best = earlier
                if (
                    later < 0
                    or needed >= self.limit
                    or self._must_follow(later >> self.orders.bits, activity, mode)
                ):
                    break
            earlier = later
            later = self.orders.next[later]
        if least < 2 * FOREVER:
            self._offer(activity, mode, use - self.activities.use_start[mode], best, least)

    def _must_precede(self, other: int, activity: int, mode: int) -> bool:
        for k in range(
            self.activities.before_start[activity], self.activities.before_start[activity + 1]
        ):
            if self.orders.may_reach(other, self.activities.before[k]):
                return True
        for slot in range(activity << self.orders.bits, self.orders.slot_end[activity]):
            beside = self.orders.previous[slot]
            if (
                beside >= 0
                and self._keeps(mode, slot)
                and self.orders.may_reach(other, beside >> self.orders.bits)
            ):
                return True
        return False

    def _must_follow(self, other: int, activity: int, mode: int) -> bool:
        for k in range(
            self.activities.after_start[activity], self.activities.after_start[activity + 1]
        ):
            if self.orders.may_reach(self.activities.after[k], other):
                return True
        for slot in range(activity << self.orders.bits, self.orders.slot_end[activity]):
            beside = self.orders.next[slot]
            if (
                beside >= 0
                and self._keeps(mode, slot)
                and self.orders.may_reach(beside >> self.orders.bits, other)
            ):
                return True
        return False

    def _keeps(self, mode: int, slot: int) -> bool:
        for k in range(self.activities.use_start[mode], self.activities.use_start[mode + 1]):
            if self.activities.use[k] == self.orders.resource[slot]:
                return True
        return False

    def _excess(self, mode: int, ready: int, limit: int) -> int:
        return ready - self.activities.last_start(mode, limit)

    def _offer(self, activity: int, mode: int, slot: int, previous: int, excess: int) -> None:
        present = self.activities.mode[activity]
        excess = max(excess, self.closing)
        value = self.weight * excess + self.activities.cost[mode] - self.activities.cost[present]
        allowed = self.selection.mode_until[mode] <= self.selection.step
        longer = self.activities.span[mode] - self.activities.span[present]
        self.selection.candidate.activity = activity
        self.selection.candidate.mode = mode
        self.selection.candidate.slot = slot
        self.selection.candidate.previous = previous
        self.selection.candidate.passed = -1
        self.selection.candidate.excess = excess
        self.selection.offer(value + WORKLOAD * self.weight * longer, allowed)
