"""Builds the classic model of routing, of calls, windows and loads, where a Task is near it."""

from dataclasses import dataclass

import numpy as np

from lpgtd.search.scheduling.routes.structure.analysis import Structure
from lpgtd.search.scheduling.routes.structure.tables import Tables
from lpgtd.search.scheduling.routes.tours.direct import Direct, direct_chains
from lpgtd.search.scheduling.routes.tours.loads import (
    DIMENSIONS,
    Limits,
    changes,
    find_limits,
    find_loads,
    find_reloads,
)
from lpgtd.search.scheduling.routes.tours.partners import add_partner_calls
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, ints
from lpgtd.task import FOREVER, TICKS_PER_UNIT, Ints, Rows

MOST_CALLS = 4_000_000  # over all vehicles
MOST_JOBS = 5_000  # each is compared with each
NEIGHBOURS = 100
MOST_ODD = 0.25  # the share of the hard goals that the model may leave to chains
ANYWHERE = -2  # the column of a break

# The structs of fleet.pxd.
CALL = np.dtype(
    [(name, np.int32) for name in ("column", "exit", "action", "curve")]
    + [(name, np.int64) for name in ("duration", "open", "close", "lead")]
    + [("cost", np.float64), ("use", np.float64), ("amount", np.float64, DIMENSIONS)],
    align=True,
)
VEHICLE = np.dtype(
    [(name, np.int32) for name in ("kind", "route", "twin", "table", "places", "base", "home")]
    + [(name, np.int64) for name in ("deadline", "opening_time")]
    + [("opening_cost", np.float64), ("range", np.float64), ("capacity", np.float64, DIMENSIONS)],
    align=True,
)


@dataclass(frozen=True)
class TourModel:
    vehicles: Array  # of VEHICLE
    calls: Array  # of CALL, per kind of vehicle and node
    dimensions: int
    leg_cost: Array
    leg_time: Array
    leg_use: Array
    stops: Rows  # per call, at `route * nodes + node`
    twins: Rows  # per route: its vehicle, and then those that it stands for
    node_of: Ints  # per stop: the node of the call that it begins, or -1
    neighbours: Array  # per job: the nearest jobs, itself first
    orders: Array  # per rule and job: its rank when jobs are put back
    meeting: Ints  # per node's job: its number among those that need a partner, or -1
    may_meet: Array  # per meeting, leading vehicle and partner
    odd: Array  # the hard goals that no vehicle reaches in two calls; the tours leave them out
    whole: bool  # whether the jobs have no other stops than those of the calls


def build_model(found: Structure, tables: Tables, sizes: Array | None = None) -> TourModel | None:
    """None if many hard goals cannot be reached by one vehicle in two calls.

    `sizes` says how many vehicles each route stands for.
    """
    jobs, count = len(found.wishes), len(found.maps.places)
    if 2 * jobs * count > MOST_CALLS or jobs > MOST_JOBS:
        return None
    direct = direct_chains(tables, found.task.facts, jobs, count)
    served = arrays.flags(direct.node >> 1, jobs)
    odd = np.flatnonzero(np.isinf(tables["penalty"]) & ~served)
    if not (tables["entry"][direct.stop] >= 0).any() or len(odd) > MOST_ODD * jobs:
        return None
    limits = find_limits(found, direct)
    loads = find_loads(found, direct, limits)
    vehicles = _vehicles(found, tables, loads.capacity)
    reloads, room = find_reloads(found, loads)
    direct = Direct(*map(np.append, direct, reloads))
    calls = _calls(found, tables, direct, limits, np.concatenate([loads.amount, room]))
    meeting, may_meet = add_partner_calls(found, direct, calls)
    # A vehicle without a home ends by a leg from the zeros that follow the tables.
    cost, time, use = (
        np.pad(each, (0, vehicles["places"].max()))
        for each in (found.legs.cost, found.legs.time, found.legs.use)
    )
    if not found.task.temporal:
        time = _clock(found, vehicles, use)
    kinds = _sort_into_kinds(vehicles, calls)
    call = direct.vehicle * calls.shape[1] + direct.node
    first = np.unique(call, return_index=True)[1]
    node_of = np.full(len(found.stops.job), -1, np.int32)
    node_of[direct.stop[first]] = direct.node[first]
    distinct = (vehicles[kinds], calls[kinds, : 2 * jobs], cost + found.rates.time_price * time)
    vehicles = _with_twins(vehicles, np.ones(count, int) if sizes is None else sizes)
    return TourModel(
        vehicles,
        calls[kinds],
        loads.dimensions,
        cost + tables["action_price"] * (cost == 0) * (use > 0),
        time,
        use,
        arrays.rows_of(call, direct.stop, calls.size),
        arrays.rows_of(vehicles["route"], np.arange(len(vehicles)), count),
        node_of,
        _neighbours(*distinct),
        _orders(*distinct),
        meeting,
        may_meet,
        odd,
        whole=_is_whole(found, direct, served),
    )


def _with_twins(vehicles: Array, sizes: Array) -> Array:
    """Each route's own vehicle keeps its number."""
    route, twin = np.nonzero(np.arange(sizes.max()) < sizes[:, None])
    order = np.argsort(twin, kind="stable")
    vehicles = vehicles[route[order]]
    vehicles["route"], vehicles["twin"] = route[order], twin[order]
    return vehicles


def _is_whole(found: Structure, direct: Direct, served: Array) -> bool:
    """Jobs that are no vehicle's do not count."""
    stops = found.stops
    concerns = served | arrays.flags(stops.job[(stops.job >= 0) & (stops.entry >= 0)], len(served))
    counts = np.where(stops.job >= 0, concerns[stops.job], found.fuel.refillable.any())
    return not (counts & ~arrays.flags(direct.stop, len(stops.job))).any()


def _vehicles(found: Structure, tables: Tables, capacity: Array) -> Array:
    vehicles = np.zeros(len(capacity), VEHICLE)
    own = slice(len(capacity))
    for name in ("places", "base", "deadline"):
        vehicles[name] = tables[name][own]
    vehicles["table"], vehicles["capacity"] = found.legs.table[own, 0], capacity
    home = vehicles["table"] + tables["home"][own] * vehicles["places"]
    vehicles["home"] = np.where(tables["home"][own] >= 0, home, len(found.legs.cost))
    fuel = found.fuel
    level = fuel.sign * np.append(found.task.numbers.initial, 0.0)[fuel.fluent]
    vehicles["range"] = np.where(fuel.refillable, np.inf, level - fuel.floor)[own]
    return vehicles


def _clock(found: Structure, vehicles: Array, use: Array) -> Array:
    """In a Task without time, a number that moves use up for good plays its part."""
    vehicles["deadline"] = FOREVER
    return _ticks(use) * (not found.fuel.refillable.any())


def _ticks(time: Array) -> Array:
    return np.asarray(np.round(np.clip(time * TICKS_PER_UNIT, -FOREVER, FOREVER)), np.int64)


def _calls(
    found: Structure, tables: Tables, direct: Direct, limits: Limits, amount: Array
) -> Array:
    """Per vehicle and node. The column of a call that does not exist is -1."""
    task, stop = found.task, direct.stop
    shape = (len(found.maps.places), max(2 * len(found.wishes), direct.node.max() + 2 & ~1))
    call, size = direct.vehicle * shape[1] + direct.node, shape[0] * shape[1]
    use = -found.fuel.sign[direct.vehicle] * changes(found, direct, found.fuel.fluent)
    use *= tables["arrives"][stop] == 0
    duration, first, last = _times(found, tables, direct, limits, use)
    number, leader = arrays.classes(call)
    before = np.cumsum(duration) - duration
    before -= before[leader[number]]
    calls = np.zeros(size, CALL)
    placed = np.flatnonzero(tables["entry"][stop] >= 0)
    calls["column"] = arrays.best(call[placed], placed, tables["column"][stop[placed]], size)
    calls["exit"] = arrays.best(call[placed], -placed, tables["exit"][stop[placed]], size)
    calls["column"][arrays.flags(call, size) & (calls["column"] < 0)] = ANYWHERE
    gaps = np.flatnonzero((tables["gapless"][stop] == 0) & (before == 0))
    calls["action"] = arrays.best(
        call[gaps], gaps, task.owner[tables["operator"][stop[gaps]]], size
    )
    calls["open"] = arrays.highest(call, first - before, size, 0)
    calls["close"] = arrays.lowest(call, last - before, size, FOREVER)
    _add_curves(found, tables, stop, call, before, calls)
    sums = (duration, tables["cost"][stop], use, amount)
    for name, values in zip(("duration", "cost", "use", "amount"), sums, strict=True):
        np.add.at(calls[name], call, values)
    return calls.reshape(shape)


def _add_curves(
    found: Structure, tables: Tables, stop: Array, call: Array, before: Array, calls: Array
) -> None:
    """Of a call's stops that have a cost of time, the last counts."""
    curves, action = found.task.objective.curves, found.task.owner[tables["operator"][stop]]
    calls["curve"] = -1
    if len(curves):
        charged = np.flatnonzero(np.maximum(curves.at_start, curves.at_end)[action] >= 0)
        calls["curve"][call[charged]] = action[charged]
        calls["lead"][call[charged]] = before[charged]


def _times(
    found: Structure, tables: Tables, direct: Direct, limits: Limits, use: Array
) -> tuple[Array, Array, Array]:
    """Per entry: how long it keeps the vehicle, and its first and last start."""
    task, stop, count = found.task, direct.stop, len(direct.stop)
    if task.temporal:
        duration = (tables["duration"][stop] + task.timing.epsilon) * (tables["route"][stop] >= 0)
        return duration, tables["first_start"][stop], tables["last_start"][stop]
    vehicle = direct.vehicle[limits.entry]
    timed = (limits.fluent == found.fuel.fluent[vehicle]) & (not found.fuel.refillable.any())
    closes = timed & (limits.sign == found.fuel.sign[vehicle])
    opens = timed & ~closes
    first = arrays.highest(limits.entry[opens], _ticks(-limits.spare[opens]), count, 0)
    last = arrays.lowest(limits.entry[closes], _ticks(limits.spare[closes]), count, FOREVER)
    return _ticks(use) * timed.any(), first, last


def _sort_into_kinds(vehicles: Array, calls: Array) -> Array:
    """Gives equal vehicles one kind, and returns one vehicle of each."""
    kinds: dict[bytes, int] = {}
    for number in range(len(vehicles)):
        key = vehicles[number].tobytes() + calls[number].tobytes()
        vehicles["kind"][number] = kinds.setdefault(key, len(kinds))
    return np.asarray(np.unique(vehicles["kind"], return_index=True)[1])


def _neighbours(vehicles: Array, calls: Array, price: Array) -> Array:
    """Two jobs are as near as their calls are on the best map that has both."""
    jobs = calls.shape[1] // 2
    distance = np.full((jobs, jobs), np.inf)
    seen = set()
    for vehicle, own in zip(vehicles, calls, strict=True):
        place = own["exit"].reshape(jobs, 2)
        if (key := (vehicle["table"], place.tobytes())) not in seen:
            seen.add(key)
            able = np.flatnonzero(place[:, 0] >= 0)
            ends = (place[able, 0], np.where(place[able, 1] >= 0, place[able, 1], place[able, 0]))
            legs = (vehicle["table"] + end[:, None] * vehicle["places"] + end for end in ends)
            there = sum(price[leg] for leg in legs)
            block = np.ix_(able, able)
            distance[block] = np.minimum(distance[block], np.minimum(there, np.transpose(there)))
    np.fill_diagonal(distance, -np.inf)
    return ints(np.argsort(distance, axis=1, kind="stable")[:, :NEIGHBOURS])


def _orders(vehicles: Array, calls: Array, price: Array) -> Array:
    """Far jobs first, near ones, large ones, and by their windows: narrow, early and late."""
    jobs = np.arange(calls.shape[1] // 2)
    kind = np.argmax(calls["column"][:, ::2] >= 0, axis=0)
    vehicle, first, second = vehicles[kind], calls[kind, 2 * jobs], calls[kind, 2 * jobs + 1]
    last = np.where(second["column"] >= 0, second, first)
    away = price[
        vehicle["table"] + np.maximum(last["exit"], 0) * vehicle["places"] + vehicle["base"]
    ]
    size = np.abs(first["amount"][:, 0])
    rules = [-away, away, -size, last["close"] - last["open"], first["open"], -last["close"]]
    ranks = [np.unique(rule, return_inverse=True)[1] for rule in rules]
    return np.array([rank for rank in ranks if rank.any()] or ranks[:1], np.float64)
