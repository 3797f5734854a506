"""Tabu search over the orders of resources that serve one activity at a time."""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.sequencing.activities import ActivityTable
from lpgtd.search.scheduling.sequencing.improver import Improver
from lpgtd.search.scheduling.sequencing.move import TabuMove
from lpgtd.search.scheduling.sequencing.orders import DisjunctiveGraph
from lpgtd.search.scheduling.sequencing.selection import Selection
from lpgtd.search.scheduling.sequencing.shifts import Shifts
from lpgtd.search.scheduling.sequencing.transfers import Transfers

if not cython.compiled:
    from lpgtd.bits import FOREVER

PATIENCE_PER_ACTIVITY = 10  # steps without a better schedule, after which a try ends
PRICED_TRIES = 4  # activities off the critical path whose modes a step rates, if costs differ
MARGIN = 0.01  # of a mean span: how far the horizon lies before the makespan to beat
NOISE_SHARE = 0.05  # of the setting: a random move harms a schedule more than it does a flawed plan


class TabuSearch(Improver):
    def __init__(self, activities: ActivityTable, chance: Chance) -> None:
        super().__init__(activities, chance)
        arrays = activities.arrays
        self.orders = DisjunctiveGraph(activities)
        self.selection = Selection(chance, len(arrays.span))
        self.shifts = Shifts(self.orders, self.selection)
        self.transfers = Transfers(self.orders, self.selection)
        first = np.repeat(arrays.mode_start[: activities.size], np.diff(arrays.mode_start))
        spread = float(np.abs(arrays.cost - arrays.cost[first]).mean())
        self.priced = spread > 0
        self.weight = activities.time_weight
        if self.weight <= 0:
            self.weight = (4 * spread or 1.0) / max(arrays.span.mean(), 1)
        self.shifts.weight = self.transfers.weight = self.weight
        self.patience = PATIENCE_PER_ACTIVITY * activities.size
        self.margin = int(MARGIN * arrays.span.mean()) + 1
        self.last = TabuMove()
        self.path = buffers.ints(activities.size)
        self.link = buffers.ints(activities.size)

    def begin(self) -> None:
        self.best.clear()
        self.selection.step += 10_000  # longer than any tabu
        self.orders.horizon = FOREVER >> 1
        self.orders.load(self.key)
        self._note()

    def step(self) -> bool:
        self.steps += 1
        self.steps_left -= 1
        self.activities.work += 200
        self._find_path()
        self._rate_moves()
        if self.selection.offered == 0:
            return False
        noisy = self.selection.ties == 0 or self.chance.uniform() < NOISE_SHARE * self.noise
        if noisy:
            self.selection.best.copy(self.selection.any)
        self._make(self.selection.best)
        self.orders.update()
        self._note()
        return self.steps_left > 0

    def _note(self) -> None:
        """Until a schedule is on time there is no horizon, so that only windows count."""
        if self.note(self.orders.head, self.orders.lateness, self.orders.makespan):
            self.steps_left = self.patience
            if self.orders.lateness == 0 and self.activities.time_weight > 0:
                self.orders.set_horizon(self.orders.makespan - self.margin)

    def _find_path(self) -> None:
        self.length = 0
        activity = self._culprit()
        while activity >= 0:
            self.path[self.length] = activity
            activity = self._cause(activity)
            self.length += 1
        self.activities.work += self.activities.size + 20 * self.length

    def _culprit(self) -> int:
        """At random, an activity that is late, or if none is, one that ends last."""
        chosen = 0
        seen = 0
        for activity in range(self.activities.size):
            end = (
                self.orders.head[activity] + self.activities.finish[self.activities.mode[activity]]
            )
            if (
                self.orders.late[activity] > 0
                if self.orders.lateness > 0
                else end == self.orders.makespan
            ):
                seen += 1
                if self.chance.below(seen) == 0:
                    chosen = activity
        return chosen

    def _cause(self, activity: int) -> int:
        """The activity that this one waits for longest, or -1. It sets the link."""
        cause = -1
        ready = self.activities.release[self.activities.mode[activity]]
        self.link[self.length] = -1
        for k in range(
            self.activities.before_start[activity], self.activities.before_start[activity + 1]
        ):
            time = self.orders.head[self.activities.before[k]] + self.activities.before_lag[k]
            if time > ready or (time == ready and self.chance.below(2) == 0):
                cause = self.activities.before[k]
                ready = time
        for slot in range(activity << self.orders.bits, self.orders.slot_end[activity]):
            time = self.orders.free_from(self.orders.previous[slot]) - self.orders.enter[slot]
            other = self.orders.previous[slot] >> self.orders.bits
            if time > ready or (time == ready and other != cause and self.chance.below(2) == 0):
                cause = other
                ready = time
                self.link[self.length] = slot
        return cause

    def _rate_moves(self) -> None:
        self.selection.clear()
        last = 0
        for k in range(self.length):
            slot = self.link[k]
            if slot < 0 or self.link[k + 1] != self.orders.previous[slot]:
                if slot >= 0:
                    self._rate_block(last, k + 1)
                last = k + 1
        if not self.activities.flexible:
            return
        timeless = self.activities.time_weight <= 0
        for k in range(self.length):
            self.transfers.rate(self.path[k], 0 if timeless else -2 * FOREVER)
        excess = max(self.orders.head[self.path[0]] - self.orders.latest[self.path[0]], 0)
        for _ in range(PRICED_TRIES if self.priced else 0):
            self.transfers.rate(self.chance.below(self.activities.size), excess)

    def _rate_block(self, last: int, first: int) -> None:
        """For these places on the path. Only a change at an end where it goes on can shorten it."""
        self.shifts.size = first - last + 1
        self.shifts.slot[0] = self.orders.previous[self.link[first - 1]]
        for k in range(1, self.shifts.size):
            self.shifts.slot[k] = self.link[first - k]
        waits = self.orders.head[self.path[first]] > 0
        self.shifts.rate_block(waits, last > 0 or self.activities.windowed or not waits)

    def _make(self, move: TabuMove) -> None:
        self.last.copy(move)
        activity = move.activity
        tenure = 2 + self.tabu + self.chance.below(1 + self.tabu)
        first = self.activities.use_start[move.mode]
        for k in range(self.activities.use_start[move.mode + 1] - first):
            slot = self.transfers.slot_on(activity, self.activities.use[first + k])
            self.orders.wanted[k] = move.previous if k == move.slot else self._past(slot, move)
        present = self.activities.mode[activity]
        if move.passed >= 0:
            self._forbid_return(move, tenure)
        else:
            self.selection.mode_until[present] = self.selection.step + 2 * tenure
        if self.orders.move(activity, move.mode):
            return
        self.last.activity = -1
        self.selection.mode_until[move.mode] = self.selection.step + tenure
        if move.passed >= 0:
            other = move.passed >> self.orders.bits
            self.selection.forbid(
                other if move.forwards else activity, activity if move.forwards else other, tenure
            )

    def _past(self, slot: int, move: TabuMove) -> int:
        """What another slot of the moving activity follows: it passes the same activities there."""
        previous: int = self.orders.previous[slot]
        if move.passed < 0:
            return previous
        resource = self.orders.resource[move.passed]
        farthest = self.orders.place[move.passed >> self.orders.bits]
        other = self.orders.next[slot] if move.forwards else previous
        while other >= 0 and self.transfers.slot_on(other >> self.orders.bits, resource) >= 0:
            place = self.orders.place[other >> self.orders.bits]
            if place > farthest if move.forwards else place < farthest:
                break
            previous = other if move.forwards else self.orders.previous[other]
            other = self.orders.next[other] if move.forwards else previous
        return previous

    def _forbid_return(self, move: TabuMove, tenure: int) -> None:
        slot = (move.activity << self.orders.bits) + move.slot
        while slot != move.passed:
            slot = self.orders.next[slot] if move.forwards else self.orders.previous[slot]
            other = slot >> self.orders.bits
            if move.forwards:
                self.selection.forbid(move.activity, other, tenure)
            else:
                self.selection.forbid(other, move.activity, tenure)
