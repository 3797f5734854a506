"""The assignment bound on routes: each visit follows another one, or a vehicle's start."""

import math

import numpy as np

from lpgtd import deadline
from lpgtd.bounds.visits import Visits, find_visits
from lpgtd.pddl.model import Problem
from lpgtd.task import Floats

SLACK = 0.01  # of time, and a millionth of it: more than any tolerance on durations


def route_bound(problem: Problem) -> float:
    """No plan has a lower metric. It is -inf if nothing is known."""
    visits = find_visits(problem)
    if visits is None:
        return -math.inf
    least = least_assignment(_successions(visits))
    return visits.rest + least if math.isfinite(least) else -math.inf


def _successions(visits: Visits) -> Floats:
    """Rows are visits and then starts. Columns are visits and then ends."""
    places, cost, time = visits.places, _closure(visits.cost), _closure(visits.time)
    size, routes = len(places), min(len(visits.starts), len(places))
    between = cost[np.ix_(places, places)]
    arrival = (visits.opens + visits.stays)[:, None] + time[np.ix_(places, places)]
    between[arrival > visits.closes + SLACK + 1e-6 * arrival] = np.inf
    np.fill_diagonal(between, np.inf)
    matrix = np.zeros((size + routes, size + routes))
    matrix[:size, :size] = between
    matrix[size:, :size] = cost[np.ix_(visits.starts, places)].min(axis=0)
    if visits.ends:
        matrix[:size, size:] = cost[np.ix_(places, visits.ends)].min(axis=1)[:, None]
    return matrix


def _closure(lengths: Floats) -> Floats:
    """The shortest paths (Floyd and Warshall)."""
    lengths = lengths.copy()
    np.fill_diagonal(lengths, 0)
    for via in range(len(lengths)):
        deadline.check()
        np.minimum(lengths, lengths[:, via, None] + lengths[via], out=lengths)
    return lengths


def least_assignment(cost: Floats) -> float:
    """The Hungarian method, by shortest augmenting paths. Infinite if there is no assignment."""
    size = len(cost)
    of_rows, of_columns = np.zeros(size), np.zeros(size + 1)  # the potentials
    owner = np.full(size + 1, -1)  # per column: its row. The last is where a path begins
    for row in range(size):
        deadline.check()
        owner[size], column = row, size
        distance, came_from = np.full(size, np.inf), np.full(size, size)
        reached = np.zeros(size + 1, np.bool_)
        while owner[column] >= 0:
            reached[column] = True
            reduced = cost[owner[column]] - of_rows[owner[column]] - of_columns[:size]
            is_nearer = ~reached[:size] & (reduced < distance)
            distance[is_nearer], came_from[is_nearer] = reduced[is_nearer], column
            open_distances = np.where(reached[:size], np.inf, distance)
            column = int(open_distances.argmin())
            if math.isinf(step := open_distances[column]):
                return math.inf
            of_rows[owner[reached]] += step
            of_columns[reached] -= step
            distance -= step
        while column != size:
            owner[column], column = owner[came_from[column]], int(came_from[column])
    return float(cost[owner[:size], np.arange(size)].sum())
