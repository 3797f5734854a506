"""Moves that give an activity another option, at the best place on its new resource.

See Mastrolilli and Gambardella, Effective neighbourhood functions for the flexible job shop (2000).
"""

import cython

from lpgtd.search.scheduling.sequencing.orders import Orders
from lpgtd.search.scheduling.sequencing.selection import Selection

if not cython.compiled:
    from lpgtd.bits import FOREVER

WORKLOAD = 0.5  # the weight of a longer duration, which leaves less room for the others


class Transfers:
    def __init__(self, orders: Orders, selection: Selection) -> None:
        self.activities = orders.activities
        self.orders = orders
        self.selection = selection
        self.weight = 0.0

    def rate(self, activity: int, floor: int) -> None:
        """Offers each option that needs at most one resource that the activity does not have."""
        self.floor = floor
        for option in range(
            self.activities.option_start[activity], self.activities.option_start[activity + 1]
        ):
            if option == self.activities.option[activity] or not self.activities.affords(
                activity, option
            ):
                continue
            self.activities.work += 60
            loan = self._new_loan(activity, option)
            if loan >= 0:
                self._scan(activity, option, loan)
            elif loan == -1:
                self._offer(activity, option, -1, -1, self._excess(option, self.ready, self.limit))

    def _new_loan(self, activity: int, option: int) -> int:
        """The loan from a new resource; -1 for none, -2 for several. It sets the bounds."""
        self.ready = self.orders.ready(activity, option)
        self.limit = self.orders.limit(activity, option)
        found = -1
        for k in range(self.activities.loan_start[option], self.activities.loan_start[option + 1]):
            slot = self.slot_on(activity, self.activities.loan[k])
            if slot < 0:
                found = k if found == -1 else -2
                continue
            offset = self.activities.loan_offset[k]
            self.ready = max(self.ready, self.orders.free_from(self.orders.previous[slot]) - offset)
            offset += self.activities.loan_length[k]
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

    def _scan(self, activity: int, option: int, loan: int) -> None:
        """Offers the best place between those that must come before it and after it."""
        enter = self.activities.loan_offset[loan]
        leave = enter + self.activities.loan_length[loan]
        earlier = -1
        later = self.orders.first[self.activities.loan[loan]]
        least = 2 * FOREVER
        best = -1
        while True:
            self.activities.work += 6
            free = self.orders.free_from(earlier) - enter
            # A place further on starts no later, as long as the next loan ends before it is ready.
            if later < 0 or self.orders.free_from(later) - enter > self.ready:
                needed = self.orders.needed_by(later) - leave
                excess = self._excess(option, max(self.ready, free), min(self.limit, needed))
                if excess < least and (
                    later < 0 or not self._must_precede(later >> self.orders.bits, activity, option)
                ):
                    least = excess
                    best = earlier
                if (
                    later < 0
                    or needed >= self.limit
                    or self._must_follow(later >> self.orders.bits, activity, option)
                ):
                    break
            earlier = later
            later = self.orders.next[later]
        if least < 2 * FOREVER:
            self._offer(activity, option, loan - self.activities.loan_start[option], best, least)

    def _must_precede(self, other: int, activity: int, option: int) -> bool:
        for k in range(
            self.activities.before_start[activity], self.activities.before_start[activity + 1]
        ):
            if self.orders.may_reach(other, self.activities.before[k]):
                return True
        for slot in range(activity << self.orders.bits, self.orders.slot_end[activity]):
            beside = self.orders.previous[slot]
            if (
                beside >= 0
                and self._keeps(option, slot)
                and self.orders.may_reach(other, beside >> self.orders.bits)
            ):
                return True
        return False

    def _must_follow(self, other: int, activity: int, option: int) -> bool:
        for k in range(
            self.activities.after_start[activity], self.activities.after_start[activity + 1]
        ):
            if self.orders.may_reach(self.activities.after[k], other):
                return True
        for slot in range(activity << self.orders.bits, self.orders.slot_end[activity]):
            beside = self.orders.next[slot]
            if (
                beside >= 0
                and self._keeps(option, slot)
                and self.orders.may_reach(beside >> self.orders.bits, other)
            ):
                return True
        return False

    def _keeps(self, option: int, slot: int) -> bool:
        for k in range(self.activities.loan_start[option], self.activities.loan_start[option + 1]):
            if self.activities.loan[k] == self.orders.resource[slot]:
                return True
        return False

    def _excess(self, option: int, ready: int, limit: int) -> int:
        return ready - self.activities.last_start(option, limit)

    def _offer(self, activity: int, option: int, slot: int, previous: int, excess: int) -> None:
        present = self.activities.option[activity]
        excess = max(excess, self.closing)
        value = self.weight * excess + self.activities.cost[option] - self.activities.cost[present]
        allowed = self.selection.option_until[option] <= self.selection.step
        longer = self.activities.span[option] - self.activities.span[present]
        self.selection.candidate.activity = activity
        self.selection.candidate.option = option
        self.selection.candidate.slot = slot
        self.selection.candidate.previous = previous
        self.selection.candidate.passed = -1
        self.selection.candidate.excess = excess
        self.selection.offer(value + WORKLOAD * self.weight * longer, allowed)
