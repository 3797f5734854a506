"""Ruin and recreate over chains."""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.cooling import Cooling
from lpgtd.search.scheduling.routes.annealing import RuinAndRecreate
from lpgtd.search.scheduling.routes.chains.decoder import ChainDecoder
from lpgtd.search.scheduling.routes.chains.insertion import Insertion
from lpgtd.search.scheduling.routes.chains.itinerary import Itinerary
from lpgtd.search.scheduling.routes.chains.ruin import Ruin
from lpgtd.search.scheduling.routes.chains.splice import Splice
from lpgtd.search.scheduling.routes.chains.visits import Visits
from lpgtd.search.scheduling.routes.pool import Pool
from lpgtd.task import Ints

if not cython.compiled:
    from lpgtd.bits import INFINITY, TOLERANCE, isfinite, whole

TRIES = 2  # to place one job
RETRIES = 5  # absent jobs, in one change
HARD_WEIGHT = 1e4  # of an absent hard goal, in typical moves
RESTYLE_SHARE = 0.15  # of the changes: those that begin with other paces or set-ups
TRANSFER_SHARE = 0.3  # those that allow longer chains than the shortest
REFILL_SHARE = 0.5  # those that plan the refills anew once the last job is in
LEAST_HEAT, MOST_HEAT = 0.1, 1.0  # of a round, as shares of the price per job
LEAST_WARMTH, MOST_WARMTH = 0.05, 0.6  # of a mild round, as shares of that heat


class ChainSearch(RuinAndRecreate):
    def __init__(self, decoder: ChainDecoder, chance: Chance) -> None:
        net = decoder.net
        penalty = np.array([wish.penalty for wish in net.structure.wishes])
        cooling = Cooling(50 + 5 * net.jobs, 1000 * net.jobs, chance)
        super().__init__(net, Pool(penalty, HARD_WEIGHT * net.unit, chance), cooling, chance)
        self.decoder, self.graph = decoder, decoder.graph
        self.visits = Visits(decoder)
        self.insertion = Insertion(self.visits, chance)
        self.splice = Splice(self.insertion)
        self.ruin = Ruin(self.net, self.pool, chance, self.graph.capacity)
        self.current, self.changed, self.backup, self.best = (
            Itinerary(self.graph.capacity) for _ in range(4)
        )
        self.former_route = buffers.ints(self.net.jobs)
        self.best_levels = buffers.ints(self.graph.capacity)
        self.best_size = 0
        self.tabu_share = 0.0
        self.warmth = 1.0
        self.failures = 0
        self.forget()

    def forget(self) -> None:
        self.best_cost = self.merit = INFINITY
        self.current.size = self.makespan = 0
        self._undo()
        self.critical_route = -1
        self.balance = self.horizon_share = 0.5
        self.building = True
        self.pool.rebuild()
        self.pool.commit()
        self.cooling.begin(0.0)

    def make_next_round_mild(self) -> None:
        """It is cooler and shorter, and so keeps most of the plan that it begins with."""
        self.warmth = self.chance.log_uniform(LEAST_WARMTH, MOST_WARMTH)
        self.cooling.shorten()

    def cost_of(self, plan: Itinerary) -> float:
        """The real cost of a complete itinerary; infinite if it fails."""
        return self.graph.cost() if self.decoder.decode(plan, True) else INFINITY

    def adopt(self, plan: Itinerary) -> bool:
        """Goes on from an itinerary if it is the best so far. It may lack jobs if none is known."""
        if isfinite(self.best_cost) and not self.cost_of(plan) < self.best_cost - TOLERANCE:
            return False
        if not self._load(plan):
            return False
        self.building = self.pool.missing > 0
        if self.cooling.heat == 0:
            self._next_round()
        return True

    def insert_best(self, plan: Itinerary, job: int) -> float:
        """Puts a job into an itinerary, without noise. Returns the predicted rise of the cost."""
        if not self.decoder.decode(plan, False):
            return INFINITY
        self.visits.update()
        self.insertion.horizon, self.insertion.barred_route = self.graph.makespan(), -1
        self.insertion.busy_price = self.insertion.blink = self.insertion.noise = 0.0
        label = self.insertion.find(job)
        placed = label >= 0 and self.splice.apply(plan, label) >= 0
        return self.insertion.labels.bound if placed else INFINITY

    def current_actions(self) -> Ints:
        """They reach the goals only if no job is absent."""
        self.backup.copy(self.current)
        self.decoder.decode(self.backup, False)
        return np.array(self.graph.operator[: self.graph.size], np.int32)

    def best_actions(self) -> Ints:
        return np.array(self.best_levels[: self.best_size], np.int32)

    def _next_round(self) -> None:
        self._vary_balance()
        if not (isfinite(self.best_cost) and self._load(self.best)):
            self._load(self.current)
        price = self.net.time_price * self.makespan
        for level in range(self.graph.size):
            operator = self.decoder.transitions.operator[level]
            if self.net.is_move[operator]:
                price += abs(self.graph.cost_before[level + 1] - self.graph.cost_before[level])
        price += self.net.action_price * self.graph.size
        heat = self.warmth * self.chance.log_uniform(LEAST_HEAT, MOST_HEAT)
        self.warmth = 1.0
        self.cooling.begin(heat * max(price, self.net.unit) / self.net.jobs)

    def _load(self, plan: Itinerary) -> bool:
        """Makes it the current solution, unless it fails."""
        self.changed.copy(plan)
        self.pool.rebuild()
        for entry in range(plan.size):
            job = self.net.job[plan.stop[entry]]
            if job >= 0 and self.pool.is_out[job] and self._is_last(plan.stop[entry]):
                self.pool.put(job)
        self.ruin.drop(self.changed, False)
        if not self.decoder.decode(self.changed, self.pool.missing == 0):
            self._undo()
            self.pool.revert()
            return False
        self._note_best()
        self._keep(self._merit())
        return True

    def _is_last(self, stop: int) -> bool:
        return bool(self.net.hops[self.net.product[stop]] == 0)

    def _spent(self) -> int:
        work: int = self.graph.work
        return work

    def _undo(self) -> None:
        self.changed.copy(self.current)

    def _ruin(self) -> bool:
        restyled = self.chance.uniform() < RESTYLE_SHARE and self.net.has_styles
        if restyled:
            self.ruin.restyle(self.changed)
        if not restyled or self.chance.below(2):
            self.ruin.remove_jobs(self.changed, self.critical_route)
        return True

    def _recreate(self, limit: float) -> bool:
        self.graph.work += 500 + 60 * self.current.size
        self._vary_rating()
        self._line_up()
        if not self.decoder.decode(self.changed, self.pool.missing == 0):
            self.failures += 1
            return False
        lost = 0.0
        for k in range(self.pool.queued):
            job = self.pool.queue[k]
            if self.net.costs_only_grow and self._merit() + lost > limit:
                return False
            barred = k == 0 and self.chance.uniform() < self.tabu_share
            self.insertion.barred_route = self.former_route[job] if barred else -1
            if not self._insert(job, k == self.pool.queued - 1):
                lost += 0.0 if isfinite(self.net.penalty[job]) else self.pool.weight[job]
                if lost > limit - self.merit + 0.5 * self.pool.hard_weight:
                    return False
                if not self.decoder.decode(self.changed, self.pool.missing == 0):
                    return False
        return True

    def _vary_rating(self) -> None:
        self.insertion.busy_price = self._end_price(self.net.vehicles)
        self.insertion.blink = 0.0 if self.building else self.noise
        noisy = not self.building and self.chance.below(2)
        self.insertion.noise = self.cooling.heat * (1.0 if noisy else 0.001)
        self.insertion.labels.width = 2 << self.chance.below(3)
        self.insertion.spare_hops = 2 if self.chance.uniform() < TRANSFER_SHARE else 0
        self.horizon_share = 0.9 + 0.1 * self.chance.uniform()

    def _line_up(self) -> None:
        """At random, or those first that have been absent longest."""
        self.pool.line_up(RETRIES)
        by_weight = self.chance.below(2)
        for k in range(self.pool.queued):
            weight = self.pool.weight[self.pool.queue[k]]
            self.pool.key[k] = -(1 + 0.01 * self.chance.uniform()) * (weight if by_weight else 1.0)
        self.pool.sort()

    def _insert(self, job: int, last: bool) -> bool:
        """Puts the job where it rates best. If that fails, the graph may be out of date."""
        self.visits.update()
        self.insertion.horizon = max(
            self.graph.makespan(), whole(self.horizon_share * self.makespan)
        )
        self.backup.copy(self.changed)
        before = self._merit() if isfinite(self.net.penalty[job]) else INFINITY
        for attempt in range(TRIES):
            label = self.insertion.find(job)
            if label < 0 and self.insertion.barred_route < 0 and self.insertion.spare_hops:
                return False
            if label >= 0 and self._try(job, label, last and attempt == 0):
                if before == INFINITY or self._merit() < before + self.cooling.allowance():
                    return True
                self.pool.leave_out(job)
                self.changed.copy(self.backup)
                return False
            self.changed.copy(self.backup)
            self.insertion.barred_route = -1
            self.insertion.spare_hops = 2
            if label >= 0:
                self.failures += 1
                self.insertion.barred_route = self.insertion.first_route(label)
                if attempt + 1 == TRIES or not self.decoder.decode(self.changed, False):
                    return False
                self.visits.update()
        return False

    def _try(self, job: int, label: int, last: bool) -> bool:
        if self.splice.apply(self.changed, label) < 0:
            return False
        self.pool.put(job)
        if last and self.net.has_refills and self.chance.uniform() < REFILL_SHARE:
            self.ruin.touch(self.changed, job)
            self.ruin.drop(self.changed, True)
        if self.decoder.decode(self.changed, self.pool.missing == 0):
            return True
        self.pool.leave_out(job)
        return False

    def _merit(self) -> float:
        merit = self.graph.cost() + self.net.action_price * self.graph.size
        if not isfinite(merit):  # the metric may be undefined until the plan is complete
            merit = self.graph.cost_before[self.graph.size]
        if self.net.time_price == 0:
            return merit
        self.visits.measure()
        total = 0.0
        used = 0
        for route in range(self.net.routes):
            total += self.visits.finish[route]
            used += self.net.has_stops[route]
        return merit + self.balance * self.net.time_price * (total / used - self.graph.makespan())

    def _commit(self) -> None:
        self.current.copy(self.changed)
        self.makespan = self.graph.makespan()
        self.critical_route = -1
        for route in range(self.net.routes if self.net.time_price > 0 else 0):
            if self.visits.finish[route] == self.makespan:
                self.critical_route = route
        for entry in range(self.current.size - 1, -1, -1):
            stop = self.current.stop[entry]
            if self.net.job[stop] >= 0:
                self.former_route[self.net.job[stop]] = self.net.route[stop]

    def _note_best(self) -> None:
        if self.pool.missing == 0 and self.graph.cost() < self.best_cost - TOLERANCE:
            self.best_cost = self.graph.cost()
            self.best.copy(self.changed)
            self.best_size = self.graph.size
            for level in range(self.graph.size):
                self.best_levels[level] = self.graph.operator[level]
