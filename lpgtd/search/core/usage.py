"""What delays an action without ordering it: resources, and happenings that may not coincide.

An action takes the earliest gap that all of them leave, as in the serial generation scheme.
"""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.profiles import Profiles
from lpgtd.task import Resources, Rows, Task

if not cython.compiled:
    from lpgtd.bits import FOREVER, golden, mix


class Usage:
    """A mirrored one runs on negated times. It gives only an estimate: each resource has its
    greatest capacity throughout, and happenings may coincide.
    """

    def __init__(self, task: Task, capacity: int, mirrored: bool) -> None:
        resources = task.resources
        self.resources = len(resources.gap)
        self.epsilon = task.timing.epsilon
        self.mirrored = mirrored
        self.gap: Any = resources.gap
        self.loan_start: Any = resources.loans.start
        self.loan: Any = resources.loans.items
        self.borrowed: Any = resources.borrowed
        self.is_reservoir: Any = resources.is_reservoir
        # Other claims keep their order, so they matter only as a change of a number's capacity.
        matters = (resources.is_lent & (resources.gap == 0)) | (resources.is_reservoir > 0)
        counted = matters[resources.claims.items >> 1]
        self.claim_start: Any = np.append(0, counted.cumsum())[resources.claims.start].astype("i4")
        self.claim: Any = resources.claims.items[counted]
        self.claimed: Any = resources.claimed[counted]
        self.separation_start: Any = resources.separations.start
        self.separation: Any = resources.separations.items
        per_action = _widest(resources.loans) + _widest(resources.separations)
        per_action += _widest(resources.claims) * bool(resources.is_reservoir.any())
        self.profiles = _profiles(resources, capacity * per_action, mirrored)
        self.held = buffers.ticks(self.resources + 1)
        self.fingerprint = self.size = 0
        self.action = buffers.ints(capacity)
        self.loans_before = buffers.ints(capacity)
        self.fingerprint_before = buffers.words(capacity)

    def concerns(self, action: int) -> bool:
        """Whether the action has to be recorded here."""
        return bool(
            self.loan_start[action] < self.loan_start[action + 1]
            or self.claim_start[action] < self.claim_start[action + 1]
            or self.separation_start[action] < self.separation_start[action + 1]
        )

    def first_start(self, action: int, start: int, duration: int) -> int:
        """The earliest start from this one on."""
        while True:
            later = self._with_room(action, start, duration)
            if later == start and not self.mirrored:
                later = self._apart(action, self._in_stock(action, start), duration)
            if later == start:
                return start
            start = later

    def blocker(self) -> int:
        """The level that the last result of `first_start` waits for, or -1."""
        return self.profiles.blocker

    def _with_room(self, action: int, start: int, duration: int) -> int:
        for k in range(self.loan_start[action], self.loan_start[action + 1]):
            row = self.loan[k]
            length = max(duration + self.gap[row], 1)
            start = self.profiles.fit(row, start, length, self.borrowed[k] + self.held[row])
        return start

    def _in_stock(self, action: int, start: int) -> int:
        """A sequence that overdraws a reservoir has a flaw, and does not wait."""
        for k in range(self.claim_start[action], self.claim_start[action + 1]):
            if self.claimed[k] > 0 and self.is_reservoir[self.claim[k] >> 1]:
                later = self.profiles.fit(self.claim[k] >> 1, start, FOREVER >> 1, self.claimed[k])
                start = later if later < FOREVER else start
        return start

    def _apart(self, action: int, start: int, duration: int) -> int:
        for k in range(self.separation_start[action], self.separation_start[action + 1]):
            offset = duration * (self.separation[k] & 1)
            row = self.resources + (self.separation[k] >> 1)
            start = self.profiles.fit(row, start + offset, 1, 0) - offset
        return start

    def record(self, action: int, start: int, duration: int, level: int) -> None:
        self.action[self.size] = action
        self.loans_before[self.size] = self.profiles.loans
        self.fingerprint_before[self.size] = self.fingerprint
        self.size += 1
        self.fingerprint += mix(mix(start + action * golden()) + duration)
        for k in range(self.loan_start[action], self.loan_start[action + 1]):
            length = max(duration + self.gap[self.loan[k]], 1)
            self.profiles.take(self.loan[k], start, length, self.borrowed[k], level)
            self.profiles.visits += 15  # taking and undoing count none themselves
        if self.mirrored:
            return
        for k in range(self.claim_start[action], self.claim_start[action + 1]):
            self._claim(k, start, duration, level)
        for k in range(self.separation_start[action], self.separation_start[action + 1]):
            # A happening closes the other side of its channel for less than epsilon around it.
            time = start + duration * (self.separation[k] & 1)
            row = self.resources + (self.separation[k] >> 1 ^ 1)
            self.profiles.take(row, time - self.epsilon + 1, 2 * self.epsilon - 1, 1, level)

    def _claim(self, k: int, start: int, duration: int, level: int) -> None:
        """A claim on a reservoir is a loan for ever, and a negative one if it gives."""
        row, time = self.claim[k] >> 1, start + duration * (self.claim[k] & 1)
        if self.is_reservoir[row]:
            self.profiles.take(row, time, FOREVER - time, self.claimed[k], level)
        else:
            self.held[row] += self.claimed[k]

    def undo(self) -> None:
        """Forgets the action that was recorded last."""
        self.size -= 1
        self.fingerprint = self.fingerprint_before[self.size]
        self.profiles.rewind(self.loans_before[self.size])
        action = self.action[self.size]
        if not self.mirrored:
            for k in range(self.claim_start[action], self.claim_start[action + 1]):
                if not self.is_reservoir[self.claim[k] >> 1]:
                    self.held[self.claim[k] >> 1] -= self.claimed[k]


def _widest(rows: Rows) -> int:
    return int(np.diff(rows.start).max(initial=0))


def _profiles(resources: Resources, most_loans: int, mirrored: bool) -> Profiles:
    start, time, capacity = resources.steps, resources.time, resources.capacity
    if mirrored:
        capacity = resources.peaks()
        start, time = np.arange(len(start), dtype=np.int32), np.zeros_like(capacity)
    sides = (0, 2 * resources.channels)
    start = np.append(start, len(time) + 1 + np.arange(sides[1])).astype(np.int32)
    lenient = np.pad(resources.lenient, sides).tolist()
    return Profiles(start, np.pad(time, sides), np.pad(capacity, sides), lenient, most_loans)
