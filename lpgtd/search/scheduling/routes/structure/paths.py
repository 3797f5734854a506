"""Shortest paths between all places of one map, by Dijkstra's algorithm from each end."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.heap import Heap

if not cython.compiled:
    from lpgtd.bits import INFINITY


class Paths:
    """A column is a place, or beyond those a stop that its own moves lead to.

    Paths are short in the edges' `weight`. Their `toll` multiplies it unless they end the path.
    Into each place on its way, a path takes one of the `transit` shortest edges.
    """

    def __init__(self, places: int, columns: int, edges: Any, weight: Any, transit: int) -> None:
        self.places = places
        self.first_edge = np.searchsorted(edges.column, np.arange(columns + 1)).astype(np.int32)
        self.origin, self.toll, self.weight = edges.origin, edges.toll, weight
        self.edge_cost, self.edge_time, self.edge_use = edges.cost, edges.time, edges.use
        self.transit, self.order = transit, _shortest_first(self.first_edge, weight, transit)
        self.heap = Heap(len(weight) + 2)
        self.distance = buffers.floats(places)
        self.cost = np.full(columns * places, np.inf)
        self.time = buffers.ticks(columns * places)
        self.use = buffers.floats(columns * places)
        self.edge = np.full(columns * places, -1, np.int32)
        for column in range(columns):
            self._search(column)

    def _search(self, column: int) -> None:
        for place in range(self.places):
            self.distance[place] = INFINITY
        if column < self.places:
            self.distance[column] = self.cost[column * self.places + column] = 0.0
        self._extend(column, column)
        while self.heap.size:
            distance = self.heap.keys[0]
            node = self.heap.pop()
            if distance == self.distance[node]:
                self._extend(column, node)

    def _extend(self, column: int, node: int) -> None:
        """Tries the edges into a node whose path is known."""
        base = column * self.places
        first, end = self.first_edge[node], self.first_edge[node + 1]
        for k in range(first, end if node == column else min(end, first + self.transit)):
            edge = self.order[k]
            origin = self.origin[edge]
            distance = self.weight[edge]
            if node != column:
                distance = distance * self.toll[edge] + self.distance[node]
            if distance >= self.distance[origin]:
                continue
            self.distance[origin] = distance
            self.heap.push(distance, origin)
            self.edge[base + origin] = edge
            self.cost[base + origin] = self.edge_cost[edge]
            self.time[base + origin] = self.edge_time[edge]
            self.use[base + origin] = self.edge_use[edge]
            if node != column:
                self.cost[base + origin] += self.cost[base + node]
                self.time[base + origin] += self.time[base + node]
                self.use[base + origin] += self.use[base + node]


def _shortest_first(first_edge: Any, weight: Any, count: int) -> Any:
    """The edges by their column, with so many of the shortest in front."""
    order, bounds = np.arange(len(weight), dtype=np.int32), np.asarray(first_edge)
    for column in np.flatnonzero(np.diff(bounds) > count):
        first, end = int(bounds[column]), int(bounds[column + 1])
        order[first:end] = first + np.argpartition(weight[first:end], count)
    return order
