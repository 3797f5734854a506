"""Moves within a block of the critical path: to its ends and back inside.

That is N7 (Zhang, Li, Guan and Rao 2007), rated by the estimate of Balas and Vazacopoulos (1998).
"""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.sequencing.orders import DisjunctiveGraph
from lpgtd.search.scheduling.sequencing.selection import Selection

if not cython.compiled:
    from lpgtd.bits import FOREVER

LONGEST_SHIFT = 100  # places


class Shifts:
    def __init__(self, orders: DisjunctiveGraph, selection: Selection) -> None:
        self.activities = orders.activities
        self.orders = orders
        self.selection = selection
        self.size = 0
        self.weight = 0.0
        self.slot = buffers.ints(self.activities.size)
        self.ready = buffers.ticks(self.activities.size)
        self.limit = buffers.ticks(self.activities.size)
        self.earliest = buffers.ticks(self.activities.size)
        self.in_block = buffers.ints(self.activities.size)

    def rate_block(self, at_front: bool, at_back: bool) -> None:
        """Offers the moves that change the first or the last of the slots in `slot`."""
        last = self.size - 1
        for place in range(self.size):
            self.in_block[self.slot[place] >> self.orders.bits] = 1 + place
        for place in range(self.size):
            self._bound(place)
        for distance in range(1, min(last, LONGEST_SHIFT) + 1):
            if at_front:
                self._rate(0, distance)
                if distance > 1:
                    self._rate(distance, 0)
            if at_back and not (at_front and distance == last):
                self._rate(last, last - distance)
                if distance > 1:
                    self._rate(last - distance, last)
        for place in range(self.size):
            self.in_block[self.slot[place] >> self.orders.bits] = 0

    def _bound(self, place: int) -> None:
        activity = self.slot[place] >> self.orders.bits
        mode = self.activities.mode[activity]
        ready = self.orders.ready(activity, mode)
        limit = self.orders.limit(activity, mode)
        for slot in range(activity << self.orders.bits, self.orders.slot_end[activity]):
            if slot != self.slot[place]:
                ready = max(
                    ready,
                    self.orders.free_from(self._outside(slot, False)) - self.orders.enter[slot],
                )
                limit = min(
                    limit,
                    self.orders.needed_by(self._outside(slot, True)) - self.orders.leave[slot],
                )
        self.ready[place] = ready
        self.limit[place] = limit

    def _outside(self, slot: int, forwards: bool) -> int:
        """The slot's nearest neighbour that is not of the block, or -1."""
        while slot >= 0 and self.in_block[slot >> self.orders.bits]:
            slot = self.orders.next[slot] if forwards else self.orders.previous[slot]
        return slot

    def _rate(self, source: int, target: int) -> None:
        """Offers to move the slot at one place of the block to another."""
        self.activities.work += 15
        if not self._is_acyclic(source, target):
            return
        forwards = source < target
        activity = self.slot[source] >> self.orders.bits
        excess = self._estimate(source, target)
        allowed = True
        for place in range(min(source + 1, target), max(source, target + 1)):
            other = self.slot[place] >> self.orders.bits
            if (
                self.selection.forbids(other, activity)
                if forwards
                else self.selection.forbids(activity, other)
            ):
                allowed = False
                break
        passed = self.slot[target]
        self.selection.candidate.activity = activity
        self.selection.candidate.mode = self.activities.mode[activity]
        self.selection.candidate.slot = self.slot[source] - (activity << self.orders.bits)
        self.selection.candidate.previous = passed if forwards else self.orders.previous[passed]
        self.selection.candidate.passed = passed
        self.selection.candidate.forwards = forwards
        self.selection.candidate.excess = excess
        self.selection.offer(self.weight * excess, allowed)

    def _estimate(self, source: int, target: int) -> int:
        """The most by which a slot that changes its place would be ready after its latest start.

        The wait for its next window is left out, or coming closer to the last one would not show.
        """
        low = min(source, target)
        high = max(source, target)
        shift = 1 if source < target else -1
        self.activities.work += 8 * (high - low)
        time = self.orders.free_from(self.orders.previous[self.slot[low]])
        for place in range(low, high + 1):
            old = source if place == target else place + shift
            slot = self.slot[old]
            start = max(self.ready[old], time - self.orders.enter[slot])
            self.earliest[old] = start
            mode = self.activities.mode[slot >> self.orders.bits]
            time = self.orders.in_window(mode, start) + self.orders.leave[slot]
        time = self.orders.needed_by(self.orders.next[self.slot[high]])
        excess = -2 * FOREVER
        for place in range(high, low - 1, -1):
            old = source if place == target else place + shift
            slot = self.slot[old]
            start = min(self.limit[old], time - self.orders.leave[slot])
            if self.activities.windowed:
                start = self.activities.last_start(
                    self.activities.mode[slot >> self.orders.bits], start
                )
            excess = max(excess, self.earliest[old] - start)
            time = start + self.orders.enter[slot]
        return excess

    def _is_acyclic(self, source: int, target: int) -> bool:
        """Whether no other path joins the two. A move checks that again, for unusual lags."""
        activity = self.slot[source] >> self.orders.bits
        other = self.slot[target] >> self.orders.bits
        if source < target:
            for k in range(
                self.activities.after_start[activity], self.activities.after_start[activity + 1]
            ):
                if self.orders.may_reach(self.activities.after[k], other):
                    return False
        else:
            for k in range(
                self.activities.before_start[activity], self.activities.before_start[activity + 1]
            ):
                if self.orders.may_reach(other, self.activities.before[k]):
                    return False
        for slot in range(activity << self.orders.bits, self.orders.slot_end[activity]):
            beside = self._outside(slot, source < target) if slot != self.slot[source] else -1
            if beside >= 0:
                beside >>= self.orders.bits
                if (
                    self.orders.may_reach(beside, other)
                    if source < target
                    else self.orders.may_reach(other, beside)
                ):
                    return False
        return True
