"""The tables of legs: what it takes each vehicle to get from any place to any other.

There are two paces. The first is best for the metric. The second is the cheapest way if time has a
price, and otherwise the fastest. Vehicles with equal maps share their tables.
"""

import hashlib
from dataclasses import dataclass

import numpy as np

from lpgtd import deadline
from lpgtd.search.scheduling.routes.structure.edges import Edges
from lpgtd.search.scheduling.routes.structure.fuel import Fuel
from lpgtd.search.scheduling.routes.structure.hubs import Hubs
from lpgtd.search.scheduling.routes.structure.maps import MOST_PLACE_PAIRS, Maps
from lpgtd.search.scheduling.routes.structure.paths import Paths
from lpgtd.search.scheduling.routes.structure.rates import Rates
from lpgtd.search.scheduling.routes.structure.sites import Sites
from lpgtd.search.scheduling.routes.structure.stops import Stops
from lpgtd.search.scheduling.routes.structure.times import Spans
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, flags, gather, ints
from lpgtd.task import FOREVER, Floats, Ints, Rows, Task, Ticks

DOUBTFUL_TOLL = 1.5  # for passing through by a move that is not always open
TRANSIT = 24  # on a map that is a table, a path passes through a place by one of so many moves
TIE = 1e-6  # the weight of what only breaks ties


@dataclass(frozen=True)
class Legs:
    places: Rows  # per vehicle: its facts, in the order of their numbers
    place: Ints  # per fact: its number on its map, or -1; a last entry stands for no fact
    column: Ints  # per stop: the column that leads to it, or -1
    edges: Edges  # sorted by vehicle, column and origin
    first_edge: Ints  # per vehicle
    table: Ints  # per vehicle and pace: where its legs begin
    # Per leg, at `table + column * places + origin`. Leg 0 goes nowhere.
    cost: Floats  # infinite if there is no way
    time: Ticks
    use: Floats
    edge: Ints  # its first move, counted from `first_edge`; or -1


def find_legs(
    task: Task,
    maps: Maps,
    sites: Sites,
    stops: Stops,
    rates: Rates,
    spans: Spans,
    fuel: Fuel,
    hubs: Hubs,
) -> Legs | None:
    """None if the vehicles have too many different maps."""
    vehicles = len(maps.places)
    moves = _moves(task, maps, sites, rates, spans, fuel)
    places, place = _numbered(task, maps, moves, hubs)
    moves = moves._replace(origin=place[moves.origin], column=place[moves.column])
    column, columns = _columns(stops, places, place)
    arrivals = _arrivals(task, stops, moves, column, rates)
    # A job's move that works only once is no way to travel.
    served = flags(task.owner[stops.variants.items], task.actions)
    travel = moves.take(~(served[moves.action] & np.isinf(moves.toll)))
    edges = Edges(*map(np.append, travel, arrivals))
    keys = (edges.vehicle.astype(np.int64) << 40) + (edges.column.astype(np.int64) << 16)
    edges = edges.take(np.argsort(keys + edges.origin, kind="stable"))
    first_edge = ints(np.searchsorted(edges.vehicle, np.arange(vehicles + 1)))
    tables = _Tables(hubs, fuel, rates.time_price, hurried=bool((spans.last < FOREVER).any()))
    table = np.zeros((stops.routes + 1, 2), np.int32)
    for vehicle in range(vehicles):
        deadline.check()
        own = edges.take(slice(*first_edge[vehicle : vehicle + 2]))
        table[vehicle] = tables.add(len(places[vehicle]), columns[vehicle], own)
        if task.has_tables and tables.size > MOST_PLACE_PAIRS:
            return None
    return Legs(places, place, column, edges, first_edge, table, *tables.joined())


def _moves(task: Task, maps: Maps, sites: Sites, rates: Rates, spans: Spans, fuel: Fuel) -> Edges:
    """All moves, with facts as their origins and columns."""
    action = maps.moves
    origin, target = maps.origin[action], maps.target[action]
    vehicle, duration = maps.vehicle[origin], np.asarray(rates.duration)[action]
    toll = np.ones(task.actions)
    opens, closes = spans.first[action], spans.last[action] + duration
    count = len(maps.places)
    narrow = opens > arrays.lowest(vehicle, opens, count, FOREVER)[vehicle]
    narrow |= (
        np.minimum(closes, FOREVER)
        < arrays.highest(vehicle, np.minimum(closes, FOREVER), count, 0)[vehicle]
    )
    toll[action[narrow]] = DOUBTFUL_TOLL
    needs = maps.needs
    side = (maps.origin[needs.action] >= 0) & (needs.fact != maps.origin[needs.action])
    toll[needs.action[side & ~sites.general[needs.fact]]] = DOUBTFUL_TOLL
    if (side & needs.used_up).any():
        restored = flags(gather(task.add, action)[1], task.facts)
        toll[needs.action[side & needs.used_up & ~restored[needs.fact]]] = np.inf
    cost, time = np.asarray(rates.cost)[action], duration + task.timing.epsilon * task.temporal
    return Edges(action, vehicle, origin, target, toll[action], cost, time, fuel.use[action])


def _numbered(task: Task, maps: Maps, moves: Edges, hubs: Hubs) -> tuple[Rows, Ints]:
    """Numbers the places by a hash of their moves, so that equal maps get equal numbers."""
    keys = arrays.scrambled(moves.time + (moves.cost + hubs.number[moves.action]).view(np.int64))
    hashes = np.zeros(task.facts, np.uint64)
    np.add.at(hashes, moves.origin, keys)
    vehicle, fact = arrays.pairs(maps.places)
    fact = fact[np.lexsort((hashes[fact], vehicle))]
    place = np.full(task.facts + 1, -1, np.int32)
    place[fact] = np.arange(len(fact)) - maps.places.start[vehicle]
    return Rows(maps.places.start, fact), place


def _columns(stops: Stops, places: Rows, place: Ints) -> tuple[Ints, Array]:
    """Each stop's column, and the number of each vehicle's columns."""
    column, sizes = place[stops.entry], np.diff(places.start)
    arriving = np.flatnonzero(stops.arrives)
    own = arrays.rows_of(stops.route[arriving], arriving, len(places))
    vehicle, stop = arrays.pairs(own)
    column[stop] = sizes[vehicle] + np.arange(len(stop)) - own.start[vehicle]
    return column, sizes + np.diff(own.start)


def _arrivals(task: Task, stops: Stops, moves: Edges, column: Ints, rates: Rates) -> Edges:
    """The edges into the stops that are moves. The shortest one's time counts as the stop's."""
    stop = np.flatnonzero(stops.arrives)
    which, operator = gather(stops.variants, stop)
    edges = moves.take(np.searchsorted(moves.action, task.owner[operator]))
    own = np.asarray(rates.duration)[task.owner[stops.operator[stop[which]]]]
    own += task.timing.epsilon * task.temporal
    return edges._replace(column=column[stop[which]], time=edges.time - own)


def _weights(edges: Edges, time_price: float, hurried: bool) -> tuple[Array, Array]:
    """The edges' lengths at each pace."""
    cost, time, use = (np.maximum(each, 0.0) for each in (edges.cost, edges.time, edges.use))
    price, time, use = _scaled(cost + time_price * time), _scaled(time), _scaled(use)
    first = price + TIE * (time + use + TIE)
    if time_price > 0 and (cost.any() or use.any()):
        return first, (_scaled(cost) if cost.any() else use) + TIE * (time + TIE)
    return first, time + TIE * (price + TIE) if hurried and time_price == 0 else first


def _scaled(values: Array) -> Array:
    return np.asarray(values / values.mean() if values.any() else values, np.float64)


class _Tables:
    """Keeps each distinct table once."""

    def __init__(self, hubs: Hubs, fuel: Fuel, time_price: float, hurried: bool) -> None:
        self._hubs, self._fuel, self._time_price, self._hurried = hubs, fuel, time_price, hurried
        nowhere = (np.zeros(1), np.zeros(1, np.int64), np.zeros(1), np.full(1, -1, np.int32))
        self._tables: list[tuple[Array, ...]] = [nowhere]
        self.size = 1
        self._by_edges: dict[bytes, list[int]] = {}
        self._by_legs: dict[bytes, int] = {}

    def add(self, places: int, columns: int, edges: Edges) -> list[int]:
        """Where the table for these edges begins, at each pace."""
        key = _digest(np.array([places, columns]), self._hubs.rows[edges.action], *edges[2:])
        if key not in self._by_edges:
            direct, source = self._hubs.direct(edges, self._fuel)
            transit = len(source) if direct is edges else TRANSIT
            weights = _weights(direct, self._time_price, self._hurried)
            same = weights[1] is weights[0]
            paths = (Paths(places, columns, direct, each, transit) for each in weights[same:])
            self._by_edges[key] = [self._keep(each, source) for each in paths] * (1 + same)
        return self._by_edges[key]

    def _keep(self, paths: Paths, source: Array) -> int:
        deadline.check()
        edge = ints(np.append(source, -1)[np.asarray(paths.edge)])
        table = (*map(np.asarray, (paths.cost, paths.time, paths.use)), edge)
        first = self._by_legs.setdefault(_digest(*table), self.size)
        if first == self.size:
            self._tables.append(table)
            self.size += len(edge)
        return first

    def joined(self) -> list[Array]:
        return [np.concatenate(column) for column in zip(*self._tables, strict=True)]


def _digest(*columns: Array) -> bytes:
    digest = hashlib.sha1(usedforsecurity=False)
    for column in columns:
        digest.update(column.data)
    return digest.digest()
