"""Chooses how a worker starts over, by how each way has fared on this problem."""

import random

from lpgtd.search.control.recombination.pairing import Origin

# The successes and failures that each begins with. A fresh start seldom beats a member.
PRIOR = {Origin.CHILD: (2.0, 1.0), Origin.COPY: (1.0, 1.0), Origin.FRESH: (1.0, 5.0)}
MEMORY = 0.9  # what a result leaves of that origin's earlier ones: what pays changes over a run


class Origins:
    """Thompson sampling. A success is a lineage that has beaten its first parent."""

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self._successes = dict.fromkeys(Origin, 0.0)
        self._failures = dict.fromkeys(Origin, 0.0)

    def note(self, origin: Origin, success: bool) -> None:
        self._successes[origin] = MEMORY * self._successes[origin] + success
        self._failures[origin] = MEMORY * self._failures[origin] + (not success)

    def choose(self) -> Origin:
        return max(Origin, key=self._sample)

    def _sample(self, origin: Origin) -> float:
        successes, failures = PRIOR[origin]
        return self._rng.betavariate(
            successes + self._successes[origin], failures + self._failures[origin]
        )
