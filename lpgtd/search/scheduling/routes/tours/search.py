"""Ruin and recreate over tours."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.cooling import Cooling
from lpgtd.search.scheduling.routes.annealing import RuinAndRecreate
from lpgtd.search.scheduling.routes.chains.itinerary import Itinerary
from lpgtd.search.scheduling.routes.network import RouteNetwork
from lpgtd.search.scheduling.routes.pool import Pool
from lpgtd.search.scheduling.routes.tours.fleet import FleetTours
from lpgtd.search.scheduling.routes.tours.model import ANYWHERE, TourModel
from lpgtd.search.scheduling.routes.tours.placement import Placement
from lpgtd.search.scheduling.routes.tours.rendezvous import Rendezvous
from lpgtd.search.scheduling.routes.tours.strings import Strings
from lpgtd.search.scheduling.routes.tours.transcript import Transcript

if not cython.compiled:
    from lpgtd.bits import INFINITY, TOLERANCE, isfinite, whole

RETRIES = 3  # absent jobs, in one change, beside those near its seed
HARD_WEIGHT = 1e4  # of an absent hard goal, in typical moves
LEAST_HEAT, MOST_HEAT = 0.5, 3.0  # of a round, as shares of the price per job
ADOPTED_HEAT = 0.3
# A soft goal is put in at up to this multiple of its penalty, since it may pay along with others.
LEAST_MARGIN, MOST_MARGIN = 0.7, 3.0


class TourSearch(RuinAndRecreate):
    def __init__(self, net: RouteNetwork, model: TourModel, chance: Chance, capacity: int) -> None:
        penalty = np.array([wish.penalty for wish in net.structure.wishes])
        penalty[model.odd] = 0.0
        cooling = Cooling(100 + 10 * net.jobs, 3000 * net.jobs, chance)
        super().__init__(net, Pool(penalty, HARD_WEIGHT * net.unit, chance), cooling, chance)
        self.fleet = FleetTours(net, model)
        self.transcript = Transcript(self.fleet)
        self.strings = Strings(self.fleet, self.pool, chance)
        self.placement = Placement(self.fleet, chance)
        self.rendezvous = Rendezvous(self.placement)
        self.orders: Any = model.orders
        self.is_break: Any = (model.calls["column"][:, ::2] == ANYWHERE).any(axis=0).view(np.uint8)
        self.best, self.current, self.empty = (Itinerary(capacity) for _ in range(3))
        self.forget()

    def forget(self) -> None:
        self.best_cost = INFINITY
        self.balance = 0.5
        self.load(self.empty)

    def load(self, plan: Itinerary) -> bool:
        """Goes on from an itinerary, and will put in the jobs that it lacks or does otherwise."""
        if not self.transcript.read(plan):
            self.transcript.read(self.empty)
        self.pool.rebuild()
        for job in range(self.net.jobs):
            if self.fleet.vehicle_of[job] >= 0:
                self.pool.put(job)
        self.pool.commit()
        self.merit, self.placement.horizon = self._merit(), 0
        self.building = self.pool.missing > 0 or self.pool.absent_count == self.net.jobs
        self._note_best()
        return not self.building

    def adopt(self, plan: Itinerary) -> None:
        """Goes on from another search's plan, at a low temperature, unless its own is better."""
        best_cost = self.best_cost
        self.transcript.write(self.current)
        self.load(plan)
        if self.best_cost < best_cost and not self.building:
            self.begin_round(ADOPTED_HEAT)
        elif isfinite(best_cost):
            self.load(self.current)

    def cost(self) -> float:
        """What the model predicts for the tours, but for a constant."""
        return self._cost()

    def _cost(self) -> float:
        return self.fleet.total() + self.pool.forgone()

    def begin_round(self, share: float) -> None:
        self._vary_balance()
        self.merit = self._merit()
        self.building = False
        price = self.net.time_price * self.fleet.makespan()
        for vehicle in range(self.fleet.count):
            for k in range(self.fleet.size[vehicle] + 1):
                price += abs(self.fleet.gaps[vehicle, k].cost)
        self.cooling.begin(share * max(price, self.net.unit) / self.net.jobs)

    def _next_round(self) -> None:
        if isfinite(self.best_cost):
            self.load(self.best)
        self.begin_round(self.chance.log_uniform(LEAST_HEAT, MOST_HEAT))

    def _spent(self) -> int:
        work: int = self.fleet.work
        return work

    def _commit(self) -> None:
        self.fleet.commit()

    def _undo(self) -> None:
        self.fleet.revert()

    def _ruin(self) -> bool:
        self.placement.horizon = whole((0.9 + 0.1 * self.chance.uniform()) * self.fleet.makespan())
        return self.strings.remove()

    def _recreate(self, limit: float) -> bool:
        self.fleet.work += 300 + 6 * self.fleet.count
        self._line_up()
        self.placement.finish_price = self._end_price(self.fleet.count)
        self.placement.delay_price = 0.3 * self.chance.uniform() * self.placement.finish_price
        self.placement.blink = 0.0 if self.building else self.noise
        margin = self.chance.log_uniform(LEAST_MARGIN, MOST_MARGIN)
        lost = 0.0
        for k in range(self.pool.queued):
            job = self.pool.queue[k]
            meets = self.fleet.meets(2 * job)
            found = self.rendezvous.find(job) if meets else self.placement.find(job)
            price = self.rendezvous.price if meets else self.placement.price
            if found and price < margin * self.pool.penalty[job]:
                if not (self.rendezvous.apply() if meets else self.placement.apply()):
                    return False
                self.pool.put(job)
            elif not isfinite(self.pool.penalty[job]):
                lost += self.pool.weight[job]
            if self.net.costs_only_grow and not self.building and self._merit() + lost > limit:
                return False
        return True

    def _line_up(self) -> None:
        """At random, by one of the model's orders, or those first that have been absent longest."""
        self.pool.line_up(self.net.jobs if self.building else RETRIES)
        rule = self.chance.below(2 * self.orders.shape[0])
        if self.building:
            rule = 0
        for k in range(self.pool.queued):
            job = self.pool.queue[k]
            self.pool.key[k] = self.chance.uniform()
            if rule < self.orders.shape[0]:
                self.pool.key[k] += self.orders[rule, job]
            elif rule & 1:
                self.pool.key[k] -= 100 * self.pool.weight[job] / self.pool.hard_weight
            if self.is_break[job]:  # no other vehicle can take it
                self.pool.key[k] = -INFINITY
        self.pool.sort()

    def _merit(self) -> float:
        self.fleet.work += 2 * self.fleet.count
        merit = self._cost()
        if self.net.time_price:
            total = 0.0
            for vehicle in range(self.fleet.count):
                total += self.fleet.finish[vehicle]
            mean = total / self.fleet.count
            merit += self.balance * self.net.time_price * (mean - self.fleet.makespan())
        return merit

    def _note_best(self) -> None:
        if self.pool.missing == 0 and self._cost() < self.best_cost - TOLERANCE:
            self.best_cost = self._cost()
            self.transcript.write(self.best)
