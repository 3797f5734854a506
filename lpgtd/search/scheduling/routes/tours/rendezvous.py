"""Finds the cheapest two places for a job that needs a partner (after Masson et al. 2013)."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.routes.tours.placement import Placement

if not cython.compiled:
    from lpgtd.bits import INFINITY

_OPTION = np.dtype(
    [(name, np.int32) for name in ("vehicle", "gap", "onward")]
    + [(name, np.int64) for name in ("earliest", "latest", "after", "before")]
    + [(name, np.float64) for name in ("price", "use")],
    align=True,
)


class Rendezvous:
    def __init__(self, placement: Placement) -> None:
        self.placement = placement
        self.fleet = self.placement.fleet
        self.may_meet: Any = self.fleet.model.may_meet
        self.options = buffers.records(2 * (self.fleet.most_calls + self.fleet.count), _OPTION)
        self.size = self.job = self.lead = self.partner = 0
        self.price = 0.0

    def find(self, job: int) -> bool:
        self.job, self.size, self.price = job, 0, INFINITY
        self.placement.begin()
        self._collect(2 * job)
        leads = self.size
        least = self._collect(2 * job + 1)
        for lead in range(leads):
            if self.options[lead].price + least < self.price:
                self.fleet.work += 3 * (self.size - leads)
                for partner in range(leads, self.size):
                    self._try(lead, partner)
        return self.price < INFINITY

    def apply(self) -> bool:
        """Puts the job at the places just found. False if a tour then breaks a limit."""
        lead, partner = self.options[self.lead], self.options[self.partner]
        self.fleet.insert(lead.vehicle, lead.gap, 2 * self.job)
        self.fleet.insert(partner.vehicle, partner.gap, 2 * self.job + 1)
        return self.fleet.refresh(lead.vehicle)

    def _collect(self, node: int) -> float:
        """Lists the gaps that the call fits into alone, and returns the least price."""
        least = INFINITY
        for vehicle in range(self.fleet.count):
            if not self.fleet.can_call(vehicle, node):
                continue
            self.fleet.work += 10 + 6 * self.fleet.size[vehicle]
            for gap in range(self.fleet.size[vehicle] + 1):
                if self.size < len(self.options) and self._fits(vehicle, gap, node):
                    least = min(least, self.options[self.size].price)
                    self.size += 1
        return least

    def _fits(self, vehicle: int, gap: int, node: int) -> bool:
        """Fills in the next option."""
        own: Any = cython.address(self.fleet.vehicles[vehicle])
        call: Any = cython.address(self.fleet.calls[own.kind, node])
        gaps: Any = cython.address(self.fleet.gaps[vehicle, 0])
        option: Any = cython.address(self.options[self.size])
        there = own.table + call.column * own.places + gaps[gap].origin
        option.vehicle, option.gap, option.onward = vehicle, gap, gaps[gap].onward + call.exit
        option.earliest = max(gaps[gap].free + self.fleet.leg_time[there], call.open)
        lag = call.duration + self.fleet.leg_time[option.onward]
        option.latest = min(gaps[gap].latest - lag, call.close)
        if option.earliest > option.latest or not self.placement.has_room(vehicle, gap, node, True):
            return False
        option.after = gaps[gap - 1].start if gap > 0 else -1
        option.before = gaps[gap].start
        option.price = self.fleet.leg_cost[there] + self.fleet.leg_cost[option.onward]
        option.price += call.cost + self.fleet.opening(vehicle) - gaps[gap].cost
        option.use = self.fleet.leg_use[there] + self.fleet.leg_use[option.onward] + call.use
        return not self.placement.blinks()

    def _try(self, lead: int, partner: int) -> None:
        """The gaps must overlap as the tours stand, so that no two meetings wait for each other."""
        one: Any = cython.address(self.options[lead])
        two: Any = cython.address(self.options[partner])
        price, start = one.price + two.price, max(one.earliest, two.earliest)
        if price >= self.price or start > min(one.latest, two.latest):
            return
        if max(one.after, two.after) >= min(one.before, two.before):
            return
        if not self.may_meet[self.fleet.meeting[self.job], one.vehicle, two.vehicle]:
            return
        self.fleet.work += 25
        price += self._surcharge(lead, 2 * self.job, start)
        price += self._surcharge(partner, 2 * self.job + 1, start)
        if price < self.price:
            self.lead, self.partner, self.price = lead, partner, price

    def _surcharge(self, number: int, node: int, start: int) -> float:
        option: Any = cython.address(self.options[number])
        kind = self.fleet.vehicles[option.vehicle].kind
        leave = self.fleet.leave(kind, node, start)
        arrival = self.fleet.cross(option.vehicle, option.gap, leave, option.onward)
        price = self.placement.surcharge(option.vehicle, option.gap, option.use, arrival)
        return price + self.fleet.charge(kind, node, leave)
