"""Finds what limits a vehicle's load, whether it is written as a number or as counted atoms.

Each limit becomes a dimension: a capacity, and an amount for each stop. The amounts of a route's
stops so far may never add up to more than the capacity.
"""

from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.routes.structure.analysis import Structure
from lpgtd.search.scheduling.routes.tours.direct import Direct
from lpgtd.structure import arrays
from lpgtd.structure.arrays import (
    Array,
    flags,
    gather,
    sole_fluents,
    updates_of,
)
from lpgtd.task import TOLERANCE, Relation

DIMENSIONS = 3
STATIONS = 6  # per vehicle: the places to reload that the model knows
STRICT = 1e-6  # by how much a strict comparison lowers a limit


class Loads(NamedTuple):
    capacity: Array  # per vehicle and dimension
    amount: Array  # per entry of the direct chains, and dimension
    dimensions: int  # how many are in use
    gauge: Array  # per vehicle and dimension: 2 * its fluent, plus 1 if more of that is room; or -1


class Limits(NamedTuple):
    """The stops' comparisons, each as `sign * (fluent - its initial value) + spare >= 0`."""

    entry: Array  # of the direct chains
    fluent: Array
    sign: Array
    spare: Array


def find_limits(found: Structure, direct: Direct) -> Limits:
    task = found.task
    entry, fact = gather(found.contexts, found.first_context[direct.stop])
    entry, fact = entry[sole_fluents(task)[fact] >= 0], fact[sole_fluents(task)[fact] >= 0]
    test = fact - task.first_comparison
    bounding = (task.numbers.relation[test] <= Relation.ABOVE) & (task.index.slope[test] != 0)
    entry, test = entry[bounding], test[bounding]
    fluent, slope = task.index.sole[test], task.index.slope[test]
    spare = (slope * task.numbers.initial[fluent] + task.index.intercept[test]) / np.abs(slope)
    spare += np.where(task.numbers.relation[test] == Relation.ABOVE, -STRICT, TOLERANCE)
    return Limits(entry, fluent, np.sign(slope).astype(np.int64), spare)


def changes(found: Structure, direct: Direct, fluent: Array) -> Array:
    """Per entry: what its stop adds to the fluent that is given for its vehicle."""
    entry, update = updates_of(found.task, found.stops.operator[direct.stop])
    hit = found.task.numbers.target[update] == fluent[direct.vehicle[entry]]
    change = np.asarray(found.rates.change)[update[hit]]
    return np.bincount(entry[hit], change, len(direct.stop))


def find_loads(found: Structure, direct: Direct, limits: Limits) -> Loads:
    vehicles = len(found.maps.places)
    columns = [(*_counted(found, direct), np.full(vehicles, -1))]
    vehicle = direct.vehicle[limits.entry]
    left = limits.fluent != found.fuel.fluent[vehicle]
    kind = 2 * limits.fluent + (limits.sign > 0)
    while left.any() and len(columns) <= 2 * DIMENSIONS:
        chosen = arrays.best(vehicle[left], kind[left], kind[left], vehicles)
        mine = left & (kind == chosen[vehicle])
        amount = changes(found, direct, chosen >> 1) * (1 - 2 * (chosen & 1))[direct.vehicle]
        takes = mine & (amount[limits.entry] > 0)
        limit = (limits.spare + amount[limits.entry])[takes]
        columns.append((arrays.lowest(vehicle[takes], limit, vehicles, np.inf), amount, chosen))
        left &= ~mine
    columns = [each for each in columns if np.isfinite(each[0]).any()][:DIMENSIONS]
    capacity = np.full((vehicles, DIMENSIONS), np.inf)
    amounts = np.zeros((len(direct.stop), DIMENSIONS))
    gauge = np.full((vehicles, DIMENSIONS), -1)
    for dimension, column in enumerate(columns):
        capacity[:, dimension], amounts[:, dimension], gauge[:, dimension] = column
    return Loads(capacity, amounts, len(columns), gauge)


def find_reloads(found: Structure, loads: Loads) -> tuple[Direct, Array]:
    """A few stops for each vehicle that renew its room, as calls with nodes after the jobs'.

    Also returns the room after each in each dimension, or -1 where it stays as it is.
    """
    stops, vehicles = found.stops, len(loads.capacity)
    stop = np.flatnonzero((stops.job < 0) & (stops.route >= 0) & (stops.route < vehicles))
    which, update = updates_of(found.task, stops.operator[stop])
    gauge, capacity = (each[stops.route[stop[which]]] for each in (loads.gauge, loads.capacity))
    after = capacity + np.asarray(found.rates.reset)[update, None] * (2 * (gauge & 1) - 1)
    renews = (gauge >> 1 == found.task.numbers.target[update, None]) & (after > 0)
    room = np.full((len(stop), DIMENSIONS), -1.0)
    np.maximum.at(room, which, np.where(renews & np.isfinite(after), after, -1.0))
    stop, room = stop[(room > 0).any(axis=1)], room[(room > 0).any(axis=1)]
    own = arrays.rows_of(stops.route[stop], np.arange(len(stop)), vehicles)
    vehicle, entry = arrays.pairs(own)
    number = np.arange(len(entry)) - own.start[vehicle]
    kept = number < STATIONS
    node = 2 * (len(found.wishes) + number[kept])
    return Direct(vehicle[kept], node, stop[entry[kept]]), room[entry[kept]]


def _counted(found: Structure, direct: Direct) -> tuple[Array, Array]:
    """The dimension of a counter of atoms. The more a stop takes, the fewer values it fits."""
    vehicles = len(found.maps.places)
    entry, operator, fact = _counter_uses(found, direct)
    fits = arrays.distinct_counts(entry, fact, len(direct.stop))
    values = arrays.distinct_counts(direct.vehicle[entry], fact, vehicles)
    second = direct.node & 1 == 1
    # Where nothing counts back, no stop needs the counter's last value.
    values += ~flags(direct.vehicle[second & (fits > 0)], vehicles)
    amount = np.where(~second & (fits > 0), values[direct.vehicle] - fits, 0.0)
    takers = np.flatnonzero(amount > 0)
    capacity = np.full(vehicles, np.inf)
    for least in arrays.best(direct.vehicle[takers], amount[takers], takers, vehicles).tolist():
        if least >= 0:
            vehicle, own = direct.vehicle[least], entry == least
            repeats = _repeats(found, operator[own], fact[own])
            empty = (values[vehicle] - 1) // amount[least] == repeats
            capacity[vehicle] = values[vehicle] - 1 if empty else repeats * amount[least]
    call, first = arrays.classes(direct.vehicle, direct.node)
    returning = first[second[first]]
    amount[returning] = -np.bincount(call, amount)[call[returning] - 1]
    return capacity, amount


def _counter_uses(found: Structure, direct: Direct) -> tuple[Array, Array, Array]:
    """The entries, variants and atoms where a variant leaves a value that other jobs need too."""
    task = found.task
    entry, operator = gather(found.stops.variants, direct.stop)
    which, fact = gather(task.pre, operator)
    entry, operator = entry[which], operator[which]
    counts = (task.variables.of_fact[fact] >= 0) & (found.maps.vehicle[fact] < 0)
    counts &= _is_shared(fact, direct.node[entry] >> 1)
    counts &= np.diff(found.stops.helpers.start)[fact] == 0
    counts[counts] = arrays.contains(task.delete, operator[counts], fact[counts])
    return entry[counts], operator[counts], fact[counts]


def _repeats(found: Structure, variants: Array, values: Array) -> int:
    """How often in a row a stop can count down from the initial state."""
    left = dict(zip(values.tolist(), variants.tolist(), strict=True))
    true, count = set(found.task.initial.tolist()), 0
    while value := true & left.keys():
        true = set(found.task.add[left.pop(min(value))].tolist())
        count += 1
    return count


def _is_shared(fact: Array, job: Array) -> Array:
    return np.asarray(arrays.distinct_counts(fact, job, fact.max(initial=0) + 1)[fact] > 1)
