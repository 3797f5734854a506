"""The earliest and the latest start of each step, kept up to date as starts are fixed."""

import heapq
from collections.abc import Iterable, Sequence

from lpgtd import deadline
from lpgtd.plans.network.arcs import ORIGIN, Arc

_Links = list[list[tuple[int, int]]]  # per step: each neighbour with the gap


class Bounds:
    """The arcs must have a solution within `latest`. Any start within the bounds leaves one."""

    def __init__(self, steps: int, arcs: Iterable[Arc], latest: Sequence[int]) -> None:
        self.earliest = [0] * steps
        self._negated = [-time for time in latest]  # so that both directions are longest paths
        self._after: _Links = [[] for _ in range(steps)]
        self._before: _Links = [[] for _ in range(steps)]
        for before, after, gap, *_ in arcs:
            if before == ORIGIN:
                self.earliest[after] = max(self.earliest[after], gap)
            elif after == ORIGIN:
                self._negated[before] = max(self._negated[before], gap)
            else:
                self._after[before].append((after, gap))
                self._before[after].append((before, gap))
        self._spread(range(steps))

    @property
    def latest(self) -> list[int]:
        return [-time for time in self._negated]

    def nearest(self, step: int, time: int) -> int:
        return min(max(time, self.earliest[step]), -self._negated[step])

    def fix(self, step: int, time: int) -> None:
        self.earliest[step], self._negated[step] = time, -time
        self._spread([step])

    def _spread(self, steps: Iterable[int]) -> None:
        _raise(self.earliest, self._after, list(steps), 1)
        _raise(self._negated, self._before, list(steps), -1)


def _raise(times: list[int], links: _Links, steps: list[int], direction: int) -> None:
    """Steps are in the order of time, which most arcs follow. So few come up twice."""
    queue, queued = sorted(direction * step for step in steps), set(steps)
    while queue:
        deadline.check()
        step = direction * heapq.heappop(queue)
        queued.remove(step)
        for other, gap in links[step]:
            if times[step] + gap > times[other]:
                times[other] = times[step] + gap
                if other not in queued:
                    queued.add(other)
                    heapq.heappush(queue, direction * other)
