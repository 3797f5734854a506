"""Between the tours and an itinerary."""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.routes.chains.itinerary import Itinerary
from lpgtd.search.scheduling.routes.tours.fleet import FleetTours

if not cython.compiled:
    from lpgtd.bits import FOREVER


class Transcript:
    def __init__(self, fleet: FleetTours) -> None:
        self.fleet = fleet
        self.net, self.width = self.fleet.net, self.fleet.width
        self.stop_start: Any = fleet.model.stops.start
        self.stop: Any = fleet.model.stops.items
        self.node_of: Any = fleet.model.node_of
        self.twin_start: Any = fleet.model.twins.start
        self.twins: Any = fleet.model.twins.items
        self.cursor = buffers.ints(fleet.count)

    def read(self, plan: Itinerary) -> bool:
        """Takes the tours from an itinerary, without the jobs that it does in other ways.

        Afterwards `vehicle_of` is -1 for those. False if a tour breaks a limit.
        """
        self.fleet.clear()
        for entry in range(plan.size):
            node = self.node_of[plan.stop[entry]]
            route = self._carrier(plan, entry) if node >= 0 else -1
            vehicle = self.twins[self.twin_start[route] + plan.twin[entry]] if route >= 0 else -1
            if vehicle < 0 or self.fleet.size[vehicle] == self.fleet.most_calls:
                continue
            if self.fleet.meeting[node >> 1] >= 0:
                partner = plan.partner[entry]
                if partner < 0 or self.fleet.size[partner] == self.fleet.most_calls:
                    continue
                self.fleet.insert(partner, self.fleet.size[partner], node + 1)
            self.fleet.insert(vehicle, self.fleet.size[vehicle], node)
        self.fleet.commit()
        sound = True
        for vehicle in range(self.fleet.count):
            sound = self.fleet.refresh(vehicle) and sound
        return sound

    def _carrier(self, plan: Itinerary, entry: int) -> int:
        """The route whose calls are just the stops of this entry's job, or -1."""
        job = self.net.job[plan.stop[entry]]
        vehicle: int = self.net.route[plan.stop[entry]]
        if job < 0:
            return vehicle
        for other in range(plan.size):
            if self.net.job[plan.stop[other]] == job:
                vehicle = max(vehicle, self.net.route[plan.stop[other]])
        self.fleet.work += 4 * plan.size
        if not 0 <= vehicle < self.net.vehicles:
            return -1
        k = self.stop_start[vehicle * self.width + 2 * job]
        end = self.stop_start[vehicle * self.width + 2 * job + 2]
        for other in range(plan.size):
            if self.net.job[plan.stop[other]] == job:
                if k == end or self.stop[k] != plan.stop[other]:
                    return -1
                k += 1
        return vehicle if k == end else -1

    def write(self, plan: Itinerary) -> None:
        """Merges the tours into an itinerary, in the order of time."""
        plan.size = 0
        for vehicle in range(self.fleet.count):
            self.cursor[vehicle] = 0
        while (vehicle := self._next()) >= 0:
            node = self.fleet.nodes[vehicle, self.cursor[vehicle]]
            time = self.fleet.gaps[vehicle, self.cursor[vehicle]].start
            partner = self.fleet.meetings.host[node ^ 1] if self.fleet.meets(node) else -1
            self.cursor[vehicle] += 1
            call = self.fleet.vehicles[vehicle].route * self.width + node
            for k in range(self.stop_start[call], self.stop_start[call + 1]):
                if plan.insert(plan.size, self.stop[k], 0, time, -1):
                    plan.partner[plan.size - 1] = partner
                    plan.twin[plan.size - 1] = self.fleet.vehicles[vehicle].twin

    def _next(self) -> int:
        """The vehicle whose next call starts first, or -1."""
        self.fleet.work += 20 + 2 * self.fleet.count
        first = -1
        time = 2 * FOREVER
        for vehicle in range(self.fleet.count):
            k = self.cursor[vehicle]
            if k < self.fleet.size[vehicle] and self.fleet.gaps[vehicle, k].start < time:
                first, time = vehicle, self.fleet.gaps[vehicle, k].start
        return first
