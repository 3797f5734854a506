"""The partial chains that the search for an insertion keeps: a few for each node and length."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers

if not cython.compiled:
    from lpgtd.bits import FOREVER, INFINITY

MOST_LABELS = 4096
MOST_WIDTH = 8

_LABEL = np.dtype(
    [(name, np.int32) for name in ("parent", "node", "stop", "route", "gap", "boarding", "place")]
    + [(name, np.int64) for name in ("start", "end", "free", "since", "delay", "peak")]
    + [(name, np.float64) for name in ("price", "rating")],
    align=True,
)


class Labels:
    """Label 0 is the empty chain, and label 1 holds the best complete one."""

    def __init__(self, nodes: int) -> None:
        self.items: Any = np.zeros(MOST_LABELS, _LABEL)
        self.slot = buffers.ints(nodes)
        self.width = MOST_WIDTH
        self.clear(0)

    def clear(self, node: int) -> None:
        self.items[0].node = node
        self.items[0].parent = self.items[0].stop = self.items[0].route = self.best = -1
        self.size = self.layer = 2
        self.bound = INFINITY

    def complete(self, label: Any) -> None:
        if label.rating < self.bound:
            self.items[1] = label
            self.best, self.bound = 1, label.rating

    def add(self, label: Any) -> None:
        """Keeps it if it is among the node's best, or else if it is the earliest."""
        first = self._open(label.node)
        if first < 0:
            return
        worst = first
        for k in range(first + 1, first + self.width):
            if self.items[k].rating > self.items[worst].rating:
                worst = k
        if label.rating < self.items[worst].rating:
            label, self.items[worst] = self.items[worst], label
        if label.end < self.items[first + self.width].end:
            self.items[first + self.width] = label

    def _open(self, node: int) -> int:
        """The first of the node's labels in this layer; -1 if there is no room."""
        first: int = self.slot[node]
        aligned = self.layer <= first < self.size and (first - self.layer) % (self.width + 1) == 0
        if aligned and self.items[first].node == node:
            return first
        if self.size + self.width >= MOST_LABELS:
            return -1
        first = self.slot[node] = self.size
        self.size += self.width + 1
        for k in range(first, self.size):
            self.items[k].node, self.items[k].rating, self.items[k].end = node, INFINITY, FOREVER
        return first
