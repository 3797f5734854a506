"""The jobs that are out of a solution, for a moment or because they found no place.

A hard goal weighs more the longer it is out, until it pushes out others that are easier to place.
"""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance

if not cython.compiled:
    from lpgtd.bits import isfinite

GROWTH = 0.01  # of the weight of an absent hard goal per change, as a share of its first weight
ABSENT_SEEDS = 0.5  # the share of the ruins that make room for an absent job


class Pool:
    def __init__(self, penalty: Any, hard_weight: float, chance: Chance) -> None:
        self.penalty, self.hard_weight, self.chance = penalty, hard_weight, chance
        self.jobs, self.has_soft = len(penalty), np.isfinite(penalty).any()
        self.weight: Any = np.where(np.isinf(penalty), hard_weight, penalty)
        self.is_out = buffers.flags(self.jobs)
        self.absent, self.queue = buffers.ints(self.jobs), buffers.ints(self.jobs)
        self.key = buffers.floats(self.jobs)
        self.absent_count = self.retried = self.queued = self.taken = self.missing = 0
        self.pending = 0.0

    def rebuild(self) -> None:
        """Begins a change that takes all jobs out."""
        for job in range(self.jobs):
            self.take(job)

    def take(self, job: int) -> None:
        if self.is_out[job]:
            return
        self.queue[self.taken] = job
        self.taken += 1
        self.queued = self.taken
        self.leave_out(job)

    def leave_out(self, job: int) -> None:
        self.is_out[job] = True
        if not isfinite(self.penalty[job]):
            self.missing += 1
            self.pending += self.weight[job]

    def put(self, job: int) -> None:
        self.is_out[job] = False
        if not isfinite(self.penalty[job]):
            self.missing -= 1
            self.pending = self.pending - self.weight[job] if self.missing else 0.0

    def draw_absent(self) -> int:
        """Now and then an absent job, which is then sure to be retried; else -1."""
        if self.absent_count == 0 or self.chance.uniform() > ABSENT_SEEDS:
            return -1
        job: int = self.absent[self.chance.below(self.absent_count)]
        self.retry(job)
        return job

    def retry(self, job: int) -> None:
        """Makes sure that the job is queued, if it is absent."""
        for k in range(self.retried, self.absent_count if self.is_out[job] else 0):
            if self.absent[k] == job:
                self._advance(k)
                return

    def _advance(self, k: int) -> None:
        self.absent[k], self.absent[self.retried] = self.absent[self.retried], self.absent[k]
        self.retried += 1

    def line_up(self, more: int) -> None:
        """Adds the absent jobs to the queue that are to be retried, and so many others."""
        for _ in range(min(more, self.absent_count - self.retried)):
            self._advance(self.retried + self.chance.below(self.absent_count - self.retried))
        for k in range(self.retried):
            self.queue[self.queued] = self.absent[k]
            self.queued += 1

    def sort(self) -> None:
        """Orders the queue by its keys."""
        for entry in range(self.queued):
            k = entry
            job, key = self.queue[k], self.key[k]
            while k > 0 and self.key[k - 1] > key:
                self.queue[k], self.key[k] = self.queue[k - 1], self.key[k - 1]
                k -= 1
            self.queue[k], self.key[k] = job, key

    def commit(self) -> None:
        """Makes the changed solution the current one."""
        self.absent_count = 0
        for job in range(self.jobs):
            if self.is_out[job]:
                self.absent[self.absent_count] = job
                self.absent_count += 1
        self._recount()

    def revert(self) -> None:
        for k in range(self.queued):
            self.is_out[self.queue[k]] = False
        for k in range(self.absent_count):
            self.is_out[self.absent[k]] = True
        self._recount()

    def forgone(self) -> float:
        """The penalties of the soft goals that are out."""
        total = 0.0
        for job in range(self.jobs if self.has_soft else 0):
            if self.is_out[job] and isfinite(self.penalty[job]):
                total += self.penalty[job]
        return total

    def _recount(self) -> None:
        self.retried = self.queued = self.taken = self.missing = 0
        self.pending = 0.0
        for k in range(self.absent_count):
            job = self.absent[k]
            if not isfinite(self.penalty[job]):
                self.weight[job] += GROWTH * self.hard_weight
                self.missing += 1
                self.pending += self.weight[job]
