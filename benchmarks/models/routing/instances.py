"""Routing problems as a routing solver sees them, and generated ones."""

import math
import random
from dataclasses import dataclass, field

import numpy as np

SIDE = 1000  # of the square that generated places lie in
SERVICE = 100


@dataclass(frozen=True)
class Call:
    place: int
    opens: int
    closes: int  # the last start
    service: int


@dataclass(frozen=True)
class Order:
    call: Call
    size: int
    pickup: Call | None = None  # without it, the goods are aboard from the start
    prize: int | None = None  # what is lost if it is left out; None if it may not be


@dataclass(frozen=True)
class Instance:
    """Place 0 is the depot. The total distance is to be least, with the hires and lost prizes."""

    distance: list[list[int]]  # it is also the time
    orders: list[Order]
    vans: int
    capacity: int
    horizon: int
    roads: list[tuple[int, int]] = field(default_factory=list)  # none on a complete map
    hire: int = 0  # for each van that is used
    reloads: bool = False  # whether vans may fill up again at the depot
    returns: bool = True


def _distances(rng: random.Random, places: int) -> np.ndarray:
    """Rounded up, so that no detour is shorter than the direct way."""
    points = [(SIDE / 2, SIDE / 2)]
    points += [(rng.uniform(0, SIDE), rng.uniform(0, SIDE)) for _ in range(places - 1)]
    return np.array([[math.ceil(math.dist(a, b)) for b in points] for a in points])


def _call(rng: random.Random, place: int, first: int, last: int, width: int) -> Call:
    middle = rng.randint(first, max(first, last))
    half = rng.randint(width // 4, width // 2)
    return Call(place, max(middle - half, 0), min(middle + half, max(first, last)), SERVICE)


def deliveries(seed: int, customers: int, vans: int, width: int = 1500) -> Instance:
    """One order at each place of a complete map. The vans are about three quarters full."""
    rng, per_van = random.Random(seed), math.ceil(customers / vans)
    distance = _distances(rng, customers + 1).tolist()
    horizon = 2 * SIDE + per_van * 4 * SERVICE
    orders = [
        Order(_call(rng, place, away, horizon - away - SERVICE, width), rng.randint(1, 19))
        for place, away in enumerate(distance[0])
        if place
    ]
    return Instance(distance, orders, vans, max(14 * per_van, 20), horizon)


def shipments(seed: int, requests: int, vans: int, places: int, width: int = 3000) -> Instance:
    """Pick-ups and deliveries on a map where each place has roads to a few near ones."""
    rng = random.Random(seed)
    direct = _distances(rng, places)
    roads = {(a, int(b)) for a in range(places) for b in np.argsort(direct[a])[:4] if a != b}
    roads |= {(a, int(direct[a, :a].argmin())) for a in range(1, places)}  # these connect it
    roads |= {(b, a) for a, b in roads}
    distance = np.where(np.eye(places), 0, SIDE * places)
    for road in roads:
        distance[road] = direct[road]
    for via in range(places):
        distance = np.minimum(distance, distance[:, via, None] + distance[via])
    distance = distance.tolist()
    horizon = 4 * SIDE + math.ceil(requests / vans) * 8 * SERVICE
    orders = []
    for _ in range(requests):
        source, sink = rng.sample(range(1, places), 2)
        ride, last = distance[source][sink] + SERVICE, horizon - distance[sink][0] - SERVICE
        pickup = _call(rng, source, distance[0][source], last - ride, width)
        first = max(pickup.opens, distance[0][source]) + ride
        call = _call(rng, sink, first, min(first + width, last), width)
        orders.append(Order(call, rng.randint(1, 3), pickup))
    return Instance(distance, orders, vans, 6, horizon, sorted(roads))
