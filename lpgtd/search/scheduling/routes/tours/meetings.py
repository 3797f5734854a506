"""The times that two tours share: a call and its partner's start together.

Each tour is swept alone. A sweep that moves a meeting marks the other tour for one too.
"""

import cython

from lpgtd.search.core import buffers

if not cython.compiled:
    from lpgtd.bits import FOREVER


class Meetings:
    def __init__(self, count: int, nodes: int, vehicles: int) -> None:
        self.count = count
        self.host = buffers.ints(nodes)
        self.earliest, self.latest = buffers.ticks(nodes), buffers.ticks(nodes)
        self.needs_forward, self.needs_backward = buffers.flags(vehicles), buffers.flags(vehicles)

    def reset(self, node: int, vehicle: int) -> None:
        """Forgets the times of a call in this vehicle's tour."""
        self.host[node], self.earliest[node], self.latest[node] = vehicle, 0, FOREVER
        self.needs_forward[vehicle] = True

    def delay(self, node: int, start: int) -> int:
        """The meeting's earliest start, given that of this side."""
        if start > self.earliest[node ^ 1]:
            self.needs_forward[self.host[node ^ 1]] = True
        start = self.earliest[node] = max(start, self.earliest[node ^ 1])
        return start

    def hasten(self, node: int, start: int) -> int:
        """The meeting's latest start, given that of this side."""
        if start < self.latest[node ^ 1]:
            self.needs_backward[self.host[node ^ 1]] = True
        start = self.latest[node] = min(start, self.latest[node ^ 1])
        return start
