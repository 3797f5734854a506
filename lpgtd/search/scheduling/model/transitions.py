"""The quickest ways between the values of each state variable, by providers alone."""

from collections import defaultdict
from itertools import chain
from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.model.fuel import Tank, burn_of, tank_of
from lpgtd.search.scheduling.model.roles import Roles
from lpgtd.structure.transitions import find_transitions
from lpgtd.task import Floats, Ints, Role, Ticks

MOST_VALUES = 150
NO_WAY = 1 << 59

# By an old and a new value: the providers, each after the number of variables that it changes.
Changes = dict[tuple[int, int], list[tuple[int, int]]]


class Ways(NamedTuple):
    """One variable. The tables are indexed by the numbers of two values."""

    values: list[int]  # facts
    role: Role
    edges: list[list[int]]  # sets of providers, of which any may come next
    first_edge: Ints  # of the quickest way, or -1
    ticks: Ticks  # that it takes
    hops: Ints
    fuel: Floats  # that it uses, with what then gets the vehicle to a refill
    tank: Tank | None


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
    return [_ways(roles, Role(variables.role[v]), values[v], changes[v]) for v in small]


def _ways(roles: Roles, role: Role, values: list[int], changes: Changes) -> Ways:
    """Of an edge's actions, those that change least else count."""
    number = {fact: k for k, fact in enumerate(values)}
    source, target = np.array([(number[old], number[new]) for old, new in changes]).T
    edges = [[a for count, a in each if count == min(each)[0]] for each in changes.values()]
    burns = [burn_of(roles.causality, each[0]) if role == Role.PLACE else None for each in edges]
    timing = roles.task.timing
    times = [timing.duration[each].min() + timing.epsilon for each in edges]
    uses = [each.use if each else 0.0 for each in burns]
    first_edge, ticks, hops, fuel = _quickest(len(values), source, target, times, uses)
    tank = tank_of(roles, [each for each in burns if each], set(chain.from_iterable(edges)))
    if tank:
        needs = [[number[f] for f in roles.causality.pre[a] if f in number] for a in tank.refills]
        fuel += fuel[:, list(chain.from_iterable(needs))].min(axis=1) if all(needs) else 0.0
    if role == Role.CARGO:
        _open_choices(edges, source, target, hops, first_edge)
    return Ways(values, role, edges, first_edge, ticks, hops, fuel, tank)


def _quickest(
    size: int, source: Ints, target: Ints, times: list[int], uses: list[float]
) -> tuple[Ints, Ticks, Ints, Floats]:
    """Floyd and Warshall's algorithm: each way's first edge, time, number of edges and fuel."""
    ticks, first_edge = np.full((size, size), NO_WAY, np.int64), np.full((size, size), -1, np.int32)
    hops, fuel = np.full(ticks.shape, size, np.int32), np.full(ticks.shape, np.inf)
    for table, values in ((ticks, times), (hops, 1), (fuel, uses)):
        table[source, target] = values
        np.fill_diagonal(table, 0)
    first_edge[source, target] = np.arange(len(source))
    for via in range(size):
        quicker = ticks[:, via, None] + ticks[via] < ticks
        first_edge = np.where(quicker, first_edge[:, via, None], first_edge)
        for table in (ticks, hops, fuel):
            np.copyto(table, table[:, via, None] + table[via], where=quicker)
    return first_edge, ticks, hops, fuel


def _open_choices(
    edges: list[list[int]], source: Ints, target: Ints, hops: Ints, first_edge: Ints
) -> None:
    """Where several ways have as many steps, as by one carrier or another, any may be begun."""
    for value in range(len(hops)):
        out = np.flatnonzero(source == value)
        leads_on = hops[target[out]] + 1 == hops[value]
        unions: dict[bytes, int] = {}
        for goal in np.flatnonzero(leads_on.sum(axis=0) > 1):
            if (key := leads_on[:, goal].tobytes()) not in unions:
                unions[key] = len(edges)
                edges.append([a for edge in out[leads_on[:, goal]] for a in edges[edge]])
            first_edge[value, goal] = unions[key]
