"""Neighbourhood restriction: the few achievers of a fact that deserve a full rating."""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.walkplan.estimates import Estimates

if not cython.compiled:
    from lpgtd.bits import INFINITY, ceil, isfinite

SPREAD = 4.0  # an achiever that takes this many more actions than the best is left out


class Shortlist:
    def __init__(self, estimates: Estimates, chance: Chance) -> None:
        self.task = estimates.task
        self.states = estimates.states
        self.estimates = estimates
        self.graph = self.estimates.graph
        self.chance = chance
        most = np.diff(self.task.source.index.achievers.start).max(initial=0)
        self.acts = buffers.floats(most)
        self.chosen = buffers.ints(most)
        self.extra = buffers.floats(most)

    def select(self, fact: int, offset: float, wanted: int, most: int) -> int:
        """Chooses the `wanted` achievers of least Num_acts, or up to `most` that tie for the least.

        They come in random order among ties. Returns their number. For `offset`, see `repetitions`.
        """
        first = self.task.achiever_start[fact]
        total = self.task.achiever_start[fact + 1] - first
        band = INFINITY
        for k in range(total):
            self.acts[k] = self.estimates.num_acts(self.task.achiever_group[first + k])
            band = min(band, self.acts[k])
        self.graph.work += 15 * total
        count = 0
        farthest = INFINITY
        k = self.chance.below(total)
        while count < wanted and band < farthest:
            room = most if count == 0 else wanted
            following = INFINITY
            for _ in range(total):
                k = k + 1 if k + 1 < total else 0
                if self.acts[k] > band + 0.5:
                    following = min(following, self.acts[k])
                elif count < room:
                    self.acts[k] = INFINITY
                    count = self._choose(count, first + k, fact, offset)
            if count > 0 and total > wanted:
                farthest = min(farthest, band + SPREAD)
            band = following
        return count

    def _choose(self, count: int, place: int, fact: int, offset: float) -> int:
        self.chosen[count] = place
        self.extra[count] = 0.0
        if fact >= self.task.first_comparison:
            self.extra[count] = self.repetitions(self.task.achiever[place], fact, offset) - 1
        return count + 1 if self.extra[count] < INFINITY else count

    def operator(self, k: int) -> int:
        operator: int = self.task.achiever[self.chosen[k]]
        return operator

    def repetitions(self, operator: int, fact: int, offset: float) -> float:
        """How often the operator must run to make a comparison true; infinite if it is no help.

        The comparison is needed at a place where it measures `offset` more than here.
        """
        before = self.states.measure(self.estimates.relaxed, fact)
        if not isfinite(before):  # its preconditions will define the value
            return 1.0
        after = self.estimates.measure_after(operator, fact)
        lack = -self.states.surplus(fact, before + offset)
        left = -self.states.surplus(fact, after + offset)
        if left <= 0:
            return 1.0
        return ceil(lack / (lack - left)) if left < lack and isfinite(after) else INFINITY
