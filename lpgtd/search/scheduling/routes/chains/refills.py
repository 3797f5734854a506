"""Mends a shortage of fuel or stock by a refill, at the best gap of the route so far."""

from typing import Any

import cython

from lpgtd.search.core.chance import Chance
from lpgtd.search.core.states import States
from lpgtd.search.scheduling.routes.chains.itinerary import Itinerary
from lpgtd.search.scheduling.routes.chains.transitions import TransitionPlanner

if not cython.compiled:
    from lpgtd.bits import INFINITY, NAN, TOLERANCE, isfinite

MOST_GAPS = 24  # how far back it looks
NOISE = 0.3  # of a rating
FORESIGHT = 0.5  # what a gain counts for that only later legs need
LEARNING = 0.02


class Refills:
    def __init__(self, transitions: TransitionPlanner, chance: Chance) -> None:
        self.transitions, self.chance = transitions, chance
        self.task, self.net, self.graph = (
            self.transitions.task,
            self.transitions.net,
            self.transitions.graph,
        )
        self.scratch = States(self.task, 1)
        self.route = self.fluent = self.stop = self.position = -1
        self.waits = False
        self.sign = self.wanted = self.rating = self.price = 0.0

    def insert(self, plan: Itinerary, levels: Any, failed: int) -> int:
        """Adds a refill for the shortage that stopped this entry. Returns its position, or -1.

        `levels` gives the first level of each entry up to the failed one.
        """
        fact = self.transitions.short_fact
        self.route = self.transitions.short_route
        self.fluent = self.net.sole[fact - self.task.first_comparison]
        self.sign = 1.0 if self.net.slope[fact - self.task.first_comparison] > 0 else -1.0
        is_fuel = self.fluent == self.net.fuel[self.route]
        self.waits = is_fuel and self.sign != self.net.fuel_sign[self.route]
        self.wanted = self._use_ahead(plan, failed)
        self.rating = INFINITY
        column, style = self.transitions.short_column, self.transitions.style
        entry = failed
        for _ in range(MOST_GAPS):
            previous = self._previous(plan, entry)
            origin = self.net.base[self.route]
            if previous >= 0:
                origin = self.net.exit[plan.stop[previous]]
            self._try_gap(entry, levels[entry], origin, column, style & 1)
            if previous < 0 or self.waits or self.net.job[plan.stop[previous]] < 0:
                break
            entry = previous
            column, style = self.net.column[plan.stop[entry]], plan.style[entry]
        if not isfinite(self.rating):
            return -1
        self.transitions.setup_cost[fact] += LEARNING * (
            self.price - self.transitions.setup_cost[fact]
        )
        style = plan.style[self.position] if self.position < failed else self.transitions.style
        return self.position if plan.insert(self.position, self.stop, style, 0, -1) else -1

    def _use(self, leg: int) -> float:
        if self.fluent != self.net.fuel[self.route]:
            return 0.0
        use: float = self.net.leg_use[leg] * self.sign * self.net.fuel_sign[self.route]
        return use

    def _use_ahead(self, plan: Itinerary, failed: int) -> float:
        """What the route's legs after the failed one use; infinite if it is not about fuel."""
        if self.fluent != self.net.fuel[self.route]:
            return INFINITY
        use = 0.0
        place = -1
        for entry in range(failed, plan.size):
            stop = plan.stop[entry]
            if self.net.route[stop] == self.route and self.net.exit[stop] >= 0:
                use += self._use(self.net.leg(self.route, 0, place, self.net.column[stop]))
                place = self.net.exit[stop]
        return use + self._use(self.net.leg(self.route, 0, place, self.net.home[self.route]))

    def _previous(self, plan: Itinerary, entry: int) -> int:
        """The route's last entry with a place before this one, or -1."""
        for earlier in range(entry - 1, -1, -1):
            stop = plan.stop[earlier]
            if self.net.route[stop] == self.route and self.net.exit[stop] >= 0:
                return earlier
        return -1

    def _try_gap(self, position: int, row: int, origin: int, column: int, pace: int) -> None:
        """Rates each refill between two places by its price per useful gain."""
        fact = self.transitions.short_fact
        for fluent in range(self.task.fluents):
            self.scratch.values[0, fluent] = self.graph.states.values[row, fluent]
        level = self.sign * self.scratch.values[0, self.fluent]
        direct = self.net.leg(self.route, pace, origin, column)
        for k in range(self.net.helper_start[fact], self.net.helper_start[fact + 1]):
            operator = self.net.helper[k]
            stop = self.net.stop_of[operator]
            self.graph.work += 40
            if stop < 0 or 0 <= self.net.route[stop] != self.route:
                continue
            there = self.net.leg(self.route, pace, origin, self.net.entry[stop])
            onward = self.net.leg(self.route, pace, self.net.exit[stop], column)
            if self.net.entry[stop] < 0:
                onward = direct
            arrival = level - self._use(there)
            if self._use(there) > 0 and arrival < self.net.fuel_floor[self.route] - TOLERANCE:
                continue
            gain = self._refilled(operator, arrival) - self._use(onward) - level + self._use(direct)
            if not gain > TOLERANCE:
                continue
            price = self.net.leg_price(there) + self.net.leg_price(onward)
            price += self.net.price[operator] - self.net.leg_price(direct)
            rating = self._rating(max(price, 0.0) + 0.01 * self.net.unit, gain)
            if rating < self.rating:
                self.stop, self.position, self.rating, self.price = stop, position, rating, price

    def _rating(self, price: float, gain: float) -> float:
        useful: float = min(gain, self.transitions.short_by)
        if self.waits:
            return price * (1 + 100 * abs(gain - self.transitions.short_by) / useful)
        useful += FORESIGHT * min(gain - useful, self.wanted) + 0.01 * gain
        return price / useful * (1 + NOISE * self.chance.uniform())

    def _refilled(self, operator: int, level: float) -> float:
        """The level after this refill; NaN if its comparisons rule it out."""
        self.scratch.values[0, self.fluent] = self.sign * level
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            fact = self.task.pre[k]
            compares = self.task.first_comparison <= fact < self.task.first_derived
            if compares and not self.scratch.holds(0, fact):
                return NAN
        duration = self.scratch.duration(0, self.task.owner[operator])
        for update in range(self.task.updates[operator], self.task.updates[operator + 1]):
            if self.task.target[update] == self.fluent:
                amount = self.sign * self.scratch.evaluate(0, self.task.amount[update], duration)
                return level + amount if self.task.additive[update] else amount
        return NAN
