"""Measures what the model of tours cannot read off the Task, by decoding tours of one job."""

import math

import numpy as np

from lpgtd.search.scheduling.routes.chains.decoder import ChainDecoder
from lpgtd.search.scheduling.routes.chains.itinerary import Itinerary
from lpgtd.search.scheduling.routes.tours.search import TourSearch

TRIALS = 3  # jobs per kind of vehicle


def calibrate(tours: TourSearch, decoder: ChainDecoder, plan: Itinerary) -> float:
    """Gives each vehicle the cost and the time of setting out at all, such as a hire or a driver.

    Returns the constant by which real costs exceed those that the model predicts.
    """
    model = tours.fleet.model
    plan.clear()
    offset = _excess(tours, decoder, plan)[0]
    for kind, vehicle in enumerate(
        np.unique(model.vehicles["kind"], return_index=True)[1].tolist()
    ):
        jobs = np.flatnonzero(model.calls["column"][kind, : 2 * tours.fleet.jobs : 2] >= 0)
        jobs = jobs[model.meeting[jobs] < 0]
        # Jobs that open early show a late start best.
        jobs = jobs[np.argsort(model.calls["open"][kind, 2 * jobs], kind="stable")[:TRIALS]]
        excesses = [
            _excess(tours, decoder, _alone(tours, plan, vehicle, job)) for job in jobs.tolist()
        ]
        known = [each for each in excesses if math.isfinite(each[0] - offset)]
        if known:
            cost, time = (min(column) for column in zip(*known, strict=True))
            alike = model.vehicles["kind"] == kind
            model.vehicles["opening_cost"][alike] = max(cost - offset, 0.0)
            model.vehicles["opening_time"][alike] = max(time, 0)
    return offset if math.isfinite(offset) else 0.0


def _alone(tours: TourSearch, plan: Itinerary, vehicle: int, job: int) -> Itinerary:
    plan.clear()
    for node in (2 * job, 2 * job + 1):
        for stop in tours.fleet.model.stops[tours.fleet.width * vehicle + node].tolist():
            plan.insert(plan.size, stop, 0, 0, -1)
    return plan


def _excess(tours: TourSearch, decoder: ChainDecoder, plan: Itinerary) -> tuple[float, int]:
    """By how much the real cost, without that of time, and the real makespan pass the model's."""
    tours.load(plan)
    if not decoder.decode(plan, False):
        return math.nan, 0
    later = decoder.graph.makespan() - tours.fleet.makespan()
    predicted = tours.cost() - sum(tours.fleet.closing)  # an incomplete plan does not close
    return decoder.graph.cost() - predicted - decoder.net.time_price * later, later
