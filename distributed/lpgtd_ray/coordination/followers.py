"""Chooses the workers that give up their own plans late in a run, and go on from the best one."""

import math
from collections.abc import Mapping

from lpgtd_ray.coordination.lineage import beats
from lpgtd_ray.coordination.pace import Pace

# The progress at which the first worker follows, and the last. Following early loses more than it
# gains: a plan that is behind then often overtakes the best.
FIRST, LAST = 0.5, 0.9


class Followers:
    """All try changes to one plan, so that rare gains come as many times faster."""

    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        self._sent: dict[int, float] = {}  # by follower: the cost of the plan that it last got
        self._next_call = -math.inf

    def __contains__(self, worker: int) -> bool:
        return worker in self._sent

    def behind(self, costs: Mapping[int, float], best: float, now: float) -> list[int]:
        """Those that are to get the best plan now. `costs` has that of each worker's own plan."""
        if now < self._next_call:
            return []
        self._recruit(costs, self._pace.progress(now))
        due = [w for w, sent in self._sent.items() if beats(best, min(sent, costs[w]))]
        if due:
            self._sent |= dict.fromkeys(due, best)
            self._next_call = now + self._pace.patience
        return due

    def _recruit(self, costs: Mapping[int, float], progress: float) -> None:
        """The workers with the costliest plans come first."""
        wanted = round(len(costs) * (progress - FIRST) / (LAST - FIRST))
        others = sorted(costs.keys() - self._sent.keys(), key=costs.__getitem__, reverse=True)
        self._sent |= dict.fromkeys(others[: max(0, wanted - len(self._sent))], math.inf)
