"""Vans with capacities and windows, by PyVRP with its default settings."""

from collections.abc import Callable, Iterator

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from lpgtd.plans.plan import Step
from models.routing.instances import Call, Instance, Order


def _client(order: Order) -> pyvrp.Client:
    call = order.call
    return pyvrp.Client(
        call.place,
        delivery=[order.size],
        service_duration=call.service,
        tw_early=call.opens,
        tw_late=call.closes,
    )


def _data(instance: Instance) -> pyvrp.ProblemData:
    distance = np.array(instance.distance)
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in distance],
        list(map(_client, instance.orders)),
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(instance.vans, capacity=[instance.capacity], tw_late=instance.horizon)],
        [distance],
        [distance],
    )


def _steps(instance: Instance, van: str, calls: list[Call]) -> Iterator[Step]:
    """In the idiom `visits`: a van waits before it sets out."""
    here = now = 0
    for call in calls:
        way = instance.distance[here][call.place]
        start = max(now, call.opens - way)
        yield Step(start, "visit", (van, f"p{here}", f"p{call.place}"), way + call.service)
        here, now = call.place, start + way + call.service
    yield Step(now, "go-back", (van, f"p{here}", "p0"), instance.distance[here][0])


def solve(instance: Instance, seconds_left: Callable[[], float], seed: int) -> list[Step]:
    data = _data(instance)
    result = pyvrp.solve(data, MaxRuntime(seconds_left()), seed, collect_stats=False)
    steps: list[Step] = []
    for number, route in enumerate(result.best.routes() if result.is_feasible() else ()):
        calls = [instance.orders[visit.idx].call for visit in route if visit.is_client()]
        steps += _steps(instance, f"v{number}", calls)
    return steps
