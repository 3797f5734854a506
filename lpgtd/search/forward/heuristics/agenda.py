"""The queue of a relaxed exploration: facts by cost, in constant time."""

import numpy as np

from lpgtd.search.core import buffers

EXACT = 256  # costs below this have a bucket each
BUCKETS = 128 * 64


class Agenda:
    """Buckets widen with the cost, so large costs within 1% of each other come out as they came."""

    def __init__(self, facts: int) -> None:
        self.facts = self.current = facts
        self.size = 0
        rings = np.arange(facts, facts + BUCKETS, dtype=np.int32)
        self.after = np.concatenate([buffers.ints(facts), rings])
        self.before = np.concatenate([buffers.ints(facts) - 1, rings])

    def clear(self) -> None:
        while self.size > 0:
            self.pop()

    def put(self, fact: int, cost: int) -> None:
        """Queues the fact, or moves it if it is queued already."""
        if self.before[fact] >= 0:
            self._unlink(fact)
        head = self.facts
        while cost >= EXACT:
            cost >>= 1
            head += EXACT // 2
        head += cost
        if self.size == 0 or head < self.current:
            self.current = head
        last = self.before[head]
        self.after[last] = self.before[head] = fact
        self.before[fact] = last
        self.after[fact] = head
        self.size += 1

    def pop(self) -> int:
        while self.after[self.current] == self.current:
            self.current += 1
        fact: int = self.after[self.current]
        self._unlink(fact)
        return fact

    def _unlink(self, fact: int) -> None:
        self.after[self.before[fact]] = self.after[fact]
        self.before[self.after[fact]] = self.before[fact]
        self.before[fact] = -1
        self.size -= 1
