"""The quickest ways between the values of each state variable, by providers alone."""

from collections import defaultdict
from itertools import chain
from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.model.roles import Roles
from lpgtd.structure.transitions import find_transitions
from lpgtd.task import Ints, Ticks

MOST_VALUES = 150
NO_WAY = 1 << 59

# By an old and a new value: the providers, each after the number of variables that it changes.
Changes = dict[tuple[int, int], list[tuple[int, int]]]


class Ways(NamedTuple):
    """One variable. The tables are indexed by the numbers of two values."""

    values: list[int]  # facts
    edges: list[list[int]]  # sets of providers that make the same change
    first_edge: Ints  # of the quickest way, or -1
    ticks: Ticks  # that it takes


def find_ways(roles: Roles) -> list[Ways]:
    found, variables = find_transitions(roles.task), roles.task.variables
    providers = set(roles.usable).difference(roles.served)
    breadth = np.bincount(found.action).tolist()
    changes: dict[int, Changes] = defaultdict(lambda: defaultdict(list))
    for action, old, new in zip(*(each.tolist() for each in found[:3]), strict=True):
        if action in providers:
            changes[int(variables.of_fact[new])][old, new].append((breadth[action], action))
    values = {variable: sorted(set(chain(*each))) for variable, each in changes.items()}
    small = [variable for variable in sorted(changes) if len(values[variable]) <= MOST_VALUES]
    return [_ways(roles, values[variable], changes[variable]) for variable in small]


def _ways(roles: Roles, values: list[int], changes: Changes) -> Ways:
    """Floyd and Warshall's algorithm. Of an edge's actions, those that change least else count."""
    number = {fact: k for k, fact in enumerate(values)}
    ticks = np.full((len(values), len(values)), NO_WAY, np.int64)
    first_edge = np.full(ticks.shape, -1, np.int32)
    edges: list[list[int]] = []
    for (source, target), actions in changes.items():
        purest = [action for count, action in actions if count == min(actions)[0]]
        at = number[source], number[target]
        ticks[at] = roles.task.timing.duration[purest].min() + roles.task.timing.epsilon
        first_edge[at] = len(edges)
        edges.append(purest)
    np.fill_diagonal(ticks, 0)
    for via in range(len(values)):
        detour = ticks[:, via, None] + ticks[via]
        first_edge = np.where(detour < ticks, first_edge[:, via, None], first_edge)
        ticks = np.minimum(ticks, detour)
    return Ways(values, edges, first_edge, ticks)
