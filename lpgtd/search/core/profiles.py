"""Usage profiles: how much of each resource is free at each time."""

from collections.abc import Sequence

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.task import Ints, Ticks

if not cython.compiled:
    from lpgtd.bits import FOREVER

TAIL = 0


class Profiles:
    """One step function per row, as linked lists in one pool. Loans are undone last in, first out.

    Row r begins with the steps `start[r]:start[r + 1]`, of which the first has always held. Where a
    row is `lenient`, only the start of a loan needs room, so it may run across a drop in capacity.
    """

    def __init__(
        self, start: Ints, time: Ticks, capacity: Ticks, lenient: Sequence[int], most_loans: int
    ) -> None:
        self.base = len(time) + 1
        self.first = np.array(start, np.int32) + 1
        self.capacity = np.append(0, capacity).astype(np.int64)
        self.binding = np.append(1, np.repeat(np.equal(lenient, 0), np.diff(start))).astype("i4")
        nodes = self.base + 2 * most_loans
        self.time = times = buffers.ticks(nodes)
        times[1 : self.base] = time
        times[start[: len(start) - 1] + 1] = -2 * FOREVER
        times[TAIL] = 2 * FOREVER
        self.free = buffers.ticks(nodes)
        self.next = buffers.ints(nodes)
        self.previous = buffers.ints(nodes)
        self.checks = buffers.ints(nodes)
        self.owner = buffers.ints(nodes)
        self.finger = buffers.ints(len(start))
        self.loan_row = buffers.ints(most_loans + 1)
        self.loan_first = buffers.ints(most_loans + 1)
        self.loan_end = buffers.ints(most_loans + 1)
        self.size_before = buffers.ints(most_loans + 1)
        self.loan_amount = buffers.ticks(most_loans + 1)
        self.blocker = -1
        self.visits = 0
        self.clear()

    def clear(self) -> None:
        """Undoes all loans."""
        self.size = self.base
        self.loans = 0
        for node in range(1, self.base):
            self.free[node] = self.capacity[node]
            self.checks[node] = self.binding[node]
            self.next[node] = node + 1
            self.previous[node] = node - 1
            self.owner[node] = -1
        for row in range(len(self.first) - 1):
            self.finger[row] = self.first[row]
            self.next[self.first[row + 1] - 1] = TAIL

    def fit(self, row: int, start: int, length: int, amount: int) -> int:
        """The earliest time from `start` on at which the amount is free for this long.

        If it never is, that is a time after all loans. `length` is positive.
        """
        node = self._locate(row, start)
        opening = node
        visits = 0
        while self.time[node] < start + length:
            following = self.next[node]
            if self.free[node] < amount and (node == opening or self.checks[node] > 0):
                if following == TAIL:
                    break
                opening = following
                start = self.time[following]
                self.blocker = self.owner[following]
            node = following
            visits += 1
        self.finger[row] = opening
        self.visits += visits
        return start

    def take(self, row: int, start: int, length: int, amount: int, owner: int) -> None:
        """Records a loan, whether it fits or not."""
        loan = self.loans
        self.loans += 1
        self.size_before[loan] = self.size
        first = self._split(self._locate(row, start), start, owner)
        node = first
        while self.time[self.next[node]] < start + length:
            self.free[node] -= amount
            node = self.next[node]
        end = self.next[node]
        if self.time[end] > start + length:
            end = self._split(node, start + length, owner)
        self.free[node] -= amount
        self.checks[first] += 1
        self.loan_row[loan] = row
        self.loan_first[loan] = first
        self.loan_end[loan] = end
        self.loan_amount[loan] = amount

    def rewind(self, loans: int) -> None:
        """Keeps only the first so many loans."""
        for loan in range(self.loans - 1, loans - 1, -1):
            first = self.loan_first[loan]
            node = first
            while node != self.loan_end[loan]:
                self.free[node] += self.loan_amount[loan]
                node = self.next[node]
            self.checks[first] -= 1
            for made in range(self.size - 1, self.size_before[loan] - 1, -1):
                self.next[self.previous[made]] = self.next[made]
                self.previous[self.next[made]] = self.previous[made]
            self.size = self.size_before[loan]
            self.finger[self.loan_row[loan]] = first if first < self.size else self.previous[first]
        self.loans = loans

    def _locate(self, row: int, time: int) -> int:
        """The node whose stretch holds the time."""
        node: int = self.finger[row]
        visits = 0
        while self.time[node] > time:
            node = self.previous[node]
            visits += 1
        while self.time[self.next[node]] <= time:
            node = self.next[node]
            visits += 1
        self.finger[row] = node
        self.visits += visits
        return node

    def _split(self, node: int, time: int, owner: int) -> int:
        """The node that begins at this time within the given one's stretch."""
        if self.time[node] == time:
            return node
        made = self.size
        self.size += 1
        self.time[made] = time
        self.free[made] = self.free[node]
        self.checks[made] = 0
        self.owner[made] = owner
        self.previous[made] = node
        self.next[made] = self.next[node]
        self.previous[self.next[node]] = made
        self.next[node] = made
        return made
