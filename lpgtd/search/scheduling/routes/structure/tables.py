"""Derives the arrays of the RouteNetwork from a Structure. network.pxd says what each one means."""

from typing import Any

import numpy as np

from lpgtd.search.scheduling.routes.structure.analysis import Structure
from lpgtd.search.scheduling.routes.structure.sites import disruptive
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, flags, gather, ints, updates_of
from lpgtd.task import FOREVER, Kind, Rows

Tables = dict[str, Any]

FAR = 1 << 20  # hops from a node that leads nowhere
FREE_ACTION_SHARE = 0.02  # of a typical price: what an action counts for where moves are free


def kernel_tables(found: Structure) -> Tables:
    tables = _routes(found) | _facts(found) | _operators(found) | _stops(found) | _prices(found)
    events = np.flatnonzero(found.task.kind == Kind.EVENT)
    tables["events"] = ints(events[np.argsort(found.spans.first[events], kind="stable")])
    return tables | _crews(found) | _traits(found) | _jobs(found, tables)


def _bytes(values: Array) -> Array:
    return np.ascontiguousarray(values, np.uint8)


def arrival_spans(found: Structure) -> tuple[Array, Array]:
    """Per fact: the first and the last time at which a vehicle can be at that place on arrival."""
    task, moves = found.task, found.maps.moves
    target, duration = found.maps.target[moves], np.asarray(found.rates.duration)[moves]
    first = arrays.lowest(target, found.spans.first[moves] + duration, task.facts + 1, FOREVER)
    last = arrays.highest(target, found.spans.last[moves] + duration, task.facts + 1, -1)
    first[last < 0], first[task.initial] = 0, 0
    return first, np.where(last < 0, FOREVER, np.minimum(last, FOREVER))


def _routes(found: Structure) -> Tables:
    legs, fuel, count = found.legs, found.fuel, found.stops.routes + 1
    base = found.maps.places_among(found.task.initial, count)
    home = found.maps.places_among(np.array(found.homes, np.int64), count)
    sizes, epsilon = np.diff(legs.places.start), found.task.timing.epsilon
    return {
        "places": ints(np.pad(sizes, (0, count - len(sizes)))),
        "place_start": legs.places.start,
        "place_fact": legs.places.items,
        "base": legs.place[base],
        "home": legs.place[home],
        "deadline": np.minimum(arrival_spans(found)[1][home] + epsilon, _last_closing(found)),
        "table": legs.table,
        "fuel": fuel.fluent,
        "fuel_sign": fuel.sign,
        "fuel_floor": fuel.floor,
        "refillable": _bytes(fuel.refillable),
        "has_stops": _bytes(flags(found.stops.route, count)),
        "crewed": _bytes(flags(found.sites.vehicle[_crew_needs(found)[0]], count)),
    }


def _last_closing(found: Structure) -> Array:
    route, action = arrays.pairs(found.closings)
    last = arrays.highest(route, found.spans.last[action], len(found.closings), -1)
    return np.where(last < 0, 2 * FOREVER, last)


def _crews(found: Structure) -> Tables:
    crews, stops = found.crews, len(found.stops.job)
    return {
        "crew_start": ints(np.searchsorted(crews.stop, np.arange(stops + 1))),
        "partner": crews.vehicle,
        "partner_place": found.legs.place[crews.place],
        "aid": crews.aid,
        "is_aided": _bytes(~flags(crews.stop[crews.aid < 0], stops)),
    }


def _facts(found: Structure) -> Tables:
    task, maps, helpers = found.task, found.maps, found.stops.helpers
    lost = flags(gather(task.delete, maps.moves)[1], task.facts) & (maps.vehicle < 0)
    hinders = disruptive(task, maps, found.sites, flags(_crew_needs(found)[1], task.facts))
    operator, fact = arrays.pairs(task.add)
    return {
        "vehicle_of": maps.vehicle,
        "place_of": found.legs.place,
        "helper_start": helpers.start,
        "helper": helpers.items,
        "mendable": _bytes((np.diff(helpers.start) > 0) | (maps.vehicle >= 0)),
        "perishable": _bytes(lost | flags(fact[hinders[operator]], task.facts)),
    }


def _crew_needs(found: Structure) -> tuple[Array, Array]:
    """The moves that need a general fact, such as a driver, each with that fact."""
    needs = found.maps.needs
    read = (found.maps.origin[needs.action] >= 0) & ~needs.used_up & found.sites.general[needs.fact]
    return needs.action[read], needs.fact[read]


def _operators(found: Structure) -> Tables:
    task, sites, rates = found.task, found.sites, found.rates
    stop, operator = arrays.pairs(found.stops.variants)
    price = np.asarray(rates.cost) + rates.time_price * np.asarray(rates.duration)
    return {
        "stop_of": arrays.best(operator, stop, stop, task.operators),
        "route_of": sites.vehicle,
        "entry_of": found.legs.place[sites.entry],
        "exit_of": found.legs.place[sites.exit],
        "is_move": _bytes(found.maps.origin[task.owner] >= 0),
        "price": price[task.owner],
    }


def _stops(found: Structure) -> Tables:
    task, stops, sites, spans = found.task, found.stops, found.sites, found.spans
    action, starts = task.owner[stops.operator], task.facts + stops.job
    entry, exit = stops.entry, stops.exit
    from_start = (stops.source < 0) | flags(task.initial, task.facts)[stops.source]
    arrival = np.where(stops.arrives, 0, arrival_spans(found)[0][entry])
    return {
        "job": stops.job,
        "route": stops.route,
        "operator": stops.operator,
        "source": ints(np.where(from_start, starts, stops.source)),
        "product": stops.product,
        "column": found.legs.column,
        "entry": found.legs.place[np.where(stops.arrives, exit, entry)],
        "exit": found.legs.place[exit],
        "arrives": _bytes(stops.arrives),
        "serial": _bytes((sites.lock[stops.operator] >= 0) | (found.maps.origin[action] >= 0)),
        "holds": _bytes(_holds(found)),
        "taken": _taken(found),
        "depends_on_load": _bytes(_depends_on_load(found, from_start)),
        "cost": np.asarray(found.rates.cost)[action] * ~stops.arrives,
        "duration": np.asarray(found.rates.duration)[action],
        "first_start": np.maximum(spans.first[action], arrival),
        "last_start": np.minimum(spans.last[action], _last_arrival(found)),
        "gapless": _bytes(spans.gapless[action]),
        "variant_start": stops.variants.start,
        "variant": stops.variants.items,
        "first_context": found.first_context,
        "context_start": found.contexts.start,
        "context": found.contexts.items,
    }


def _last_arrival(found: Structure) -> Array:
    """Per stop: the end of the window in which its place can be reached, unless it starts there."""
    last = arrival_spans(found)[1]
    last[found.task.initial] = FOREVER
    return np.where(
        found.stops.arrives, FOREVER, last[found.stops.entry] + found.task.timing.epsilon
    )


def _holds(found: Structure) -> Array:
    task, stops = found.task, found.stops
    stop, fact = gather(found.contexts, found.first_context[:-1].astype(np.int64))
    used_up = arrays.contains(task.delete, stops.operator[stop], fact)
    tests = (task.first_comparison <= fact) & (fact < task.first_derived)
    updates = flags(updates_of(task, stops.operator)[0], len(stops.job))
    return flags(stop[used_up | tests & updates[stop]], len(stops.job))


def _taken(found: Structure) -> Rows:
    stops = found.stops
    stop, fact = gather(found.contexts, found.first_context[:-1].astype(np.int64))
    kept = (np.diff(found.first_context)[stop] == 1) & (np.diff(stops.helpers.start)[fact] == 0)
    kept[kept] = arrays.contains(found.task.delete, stops.operator[stop[kept]], fact[kept])
    return arrays.rows_of(stop[kept], fact[kept], len(stops.job))


def _depends_on_load(found: Structure, from_start: Array) -> Array:
    """Per stop: whether it needs a fact that the first stop of some job may provide."""
    task, stops = found.task, found.stops
    first = flags(gather(stops.variants, np.flatnonzero(from_start))[1], task.operators)
    fact, operator = arrays.pairs(task.index.achievers)
    provided = flags(fact[first[operator]], task.facts)
    stop, fact = gather(found.contexts, found.first_context[:-1].astype(np.int64))
    return flags(stop[provided[fact]], len(stops.job))


def _prices(found: Structure) -> Tables:
    legs, rates = found.legs, found.rates
    prices = np.abs(legs.edges.cost + rates.time_price * legs.edges.time)
    others = np.abs(np.asarray(rates.cost))
    typical = others[others > 0].mean() if others.any() else 1.0
    action_price = 0.0 if prices.any() else FREE_ACTION_SHARE * typical
    return {
        "unit": float(prices.mean() if prices.any() else action_price),
        "action_price": float(action_price),
    }


def _traits(found: Structure) -> Tables:
    task, table = found.task, found.legs.table
    has_paces = bool((table[:, 0] != table[:, 1]).any())
    needed = np.append(found.contexts.items, _crew_needs(found)[1])
    choices = np.diff(found.stops.helpers.start)[needed[needed < task.first_comparison]] > 0
    soft = any(np.isfinite(wish.penalty) for wish in found.wishes)
    return {
        "has_paces": has_paces,
        "has_styles": has_paces or bool(choices.any()),
        "has_refills": bool((found.stops.job < 0).any()),
        "costs_only_grow": not soft and bool(np.min(found.rates.cost) >= 0),
    }


def _jobs(found: Structure, tables: Tables) -> Tables:
    stops, jobs = found.stops, len(found.wishes)
    nodes, own = found.task.facts + jobs, np.flatnonzero(stops.job >= 0)
    source, left = tables["source"][own], stops.hops[own]
    hops = arrays.lowest(source, left + 1, nodes, FAR)
    hops[stops.product[own]] = left
    out = arrays.rows_of(source, own, nodes)  # the stops are in the order of their hops
    anchor = np.full((jobs, stops.routes + 1, 2), -1, np.int32)
    for end, chosen in enumerate((own[source >= found.task.facts], own[left == 0])):
        anchor[stops.job[chosen], stops.route[chosen], end] = tables["entry"][chosen]
    return {
        "out_start": out.start,
        "out": out.items,
        "hops": ints(hops),
        "carrier": ints(arrays.only_value(source, stops.route[own], nodes)),
        "penalty": np.array([wish.penalty for wish in found.wishes], np.float64),
        "anchor": anchor,
    }
