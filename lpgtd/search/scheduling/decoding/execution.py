"""Performs an action together with the providers that it needs, each chosen greedily.

Every method leaves the trace as it was if it fails. `depth` limits the providers of providers.
"""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.decoding.trace import Trace
from lpgtd.search.scheduling.decoding.travel import Travel

if not cython.compiled:
    from lpgtd.bits import FOREVER, INFINITY, span_of

MOST_REPEATS = 20  # of a provider that raises a number
# What a tick counts in a greedy choice, beside one by which the action ends later.
LATENESS = 20.0
SETTLED_LATENESS = 1e12  # where the list has no say in the mode
IDLENESS = 0.02
DRIVING = 1.0  # of a vehicle's trip to the action
WAITING = 0.2  # of the vehicle's wait there


class Executor:
    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.plant, self.task = self.trace.plant, self.trace.task
        self.world, self.table = self.trace.world, self.trace.table
        self.travel = Travel(trace)
        self.is_wanted = buffers.ints(self.task.facts)
        self.work_limit = FOREVER
        self.joins = self.tops_up = self.is_refilling = False
        self.step = self.strained = -1

    def perform_one_of(self, actions: int, depth: int) -> bool:
        """`actions` is one of the Plant's sets."""
        first = self.plant.set_start[actions]
        if first + 1 == self.plant.set_start[actions + 1]:
            return self.perform(self.plant.set_action[first], depth)
        best = self.best_of(actions, depth)
        return best >= 0 and self.perform(best, depth)

    def best_of(self, actions: int, depth: int) -> int:
        """The action that ends first, with its price counted as time; or -1 if none can run."""
        best = -1
        least = INFINITY
        unrated = -1  # the first candidate is rated only if it gets a rival
        for k in range(self.plant.set_start[actions], self.plant.set_start[actions + 1]):
            action: int = self.plant.set_action[k]
            self.table.work += 6
            if not self.world.is_within_reach(action):
                continue
            if best < 0:
                best = unrated = action
                continue
            if unrated >= 0:
                least = self._rate(unrated, depth, least)
                unrated = -1
            rating = self._rate(action, depth, least)
            if rating < least:
                best, least = action, rating
        return best if unrated >= 0 or least < INFINITY else -1

    def _rate(self, action: int, depth: int, least: float) -> float:
        """In ticks. It may be any value from `least` on if the action cannot beat that."""
        duration = max(self.trace.duration(action), 0)
        start = self.table.first_start(action, duration, duration, 0)
        span = span_of(self.task.kind[action], duration)
        end = start + span + self._lateness(action) * self.table.late
        price = self.plant.price[action] + self.plant.curves.cost(action, start, span)
        rating: float = end + price / self.plant.time_price
        if rating >= least:
            return rating
        idle: float = IDLENESS * self.table.idle_before(action, start)
        watched = self.plant.watch_start[action + 1] - self.plant.watch_start[action]
        is_half = self.task.partner[action] + 1
        is_simple = watched + is_half + self.trace.guards == 0
        if (is_simple and self.world.first_unmet(action) < 0) or rating + idle >= least:
            return rating + idle
        if is_simple and self.plant.has_vehicles and self.travel.foresee(action):
            trip = DRIVING * self.travel.driven + WAITING * max(start - self.travel.arrival, 0)
            if self.travel.arrival <= start or not self._is_timed(action):
                return rating + idle + trip + max(self.travel.arrival - start, 0)
        return idle + self._rate_by_trial(action, depth, start)

    def _is_timed(self, action: int) -> bool:
        return bool(self.plant.is_windowed[action] or self.plant.curves.has_curve(action))

    def _lateness(self, action: int) -> float:
        return SETTLED_LATENESS if self.plant.is_settled[action] else LATENESS

    def _rate_by_trial(self, action: int, depth: int, start: int) -> float:
        """`start` is when the action would start if it needed no providers."""
        size = self.table.size
        lateness, tops_up = self.table.steps[size].lateness, self.tops_up
        performed = self.perform(action, depth)
        self.tops_up = tops_up
        if not performed:
            return INFINITY
        end, step = self.table.size, self.step
        ticks = self.table.steps[step].start + IDLENESS * (self.table.steps[step].start - start)
        ticks += span_of(self.task.kind[action], self.table.steps[step].duration)
        ticks += self._lateness(action) * (self.table.steps[end].lateness - lateness)
        price = self.trace.spent[end] - self.trace.spent[size]
        price += self.table.steps[end].charges - self.table.steps[size].charges
        rating: float = ticks + price / self.plant.time_price
        self.trace.truncate(size)
        return rating

    def perform(self, action: int, depth: int) -> bool:
        """If the action does not fit into a running envelope, that ends, and another starts."""
        size = self.table.size
        if self._attempt(action, depth, self.joins):
            return True
        strained = self.strained
        self.trace.truncate(size)
        if strained < 0 or self.trace.opener[strained] < 0:
            return False
        ended = depth > 0 and self.perform(self.task.partner[strained], depth - 1)
        if ended and self._attempt(action, depth, True):
            return True
        self.trace.truncate(size)
        if not self.joins and self._attempt(action, depth, True):
            return True
        self.trace.truncate(size)
        return False

    def _attempt(self, action: int, depth: int, joins: bool) -> bool:
        """It leaves truncating to the caller."""
        prepared = self.table.size
        met = self.world.first_unmet(action) < 0 or self.meet_needs(action, depth)
        self.strained = -1
        step = self.table.size
        if not met or not self.trace.append(action, prepared):
            return False
        if self.task.has_splits and not self._mind_envelopes(action, prepared, joins):
            return False
        self.step = step
        return True

    def _mind_envelopes(self, action: int, prepared: int, joins: bool) -> bool:
        """Ends the timers that the last step lets end, and keeps the other envelopes around it."""
        self.strained = self.trace.broken_envelope() if self.trace.guards > 0 else -1
        if self.strained >= 0:
            return False
        for k in range(self.plant.watch_start[action], self.plant.watch_start[action + 1]):
            end = self.plant.watch[k]
            start = self.task.partner[end]
            opener = self.trace.opener[start]
            if opener < 0:
                continue
            if self.plant.is_timer[start]:
                is_due = self.world.first_unmet(end) < 0
                if is_due and not self.trace.append(end, self.table.size):
                    return False
            elif not self._fits_into(opener, joins or opener >= prepared):
                self.strained = start
                return False
        return True

    def _fits_into(self, opener: int, may_delay: bool) -> bool:
        if may_delay:
            return self.trace.delays.make_room(opener, self.table.size - 1)
        return not self.trace.delays.is_overrun(opener)

    def meet_needs(self, action: int, depth: int) -> bool:
        """It leaves truncating to the caller. A provider may undo another's work, but seldom."""
        for _ in range(2 * (self.plant.need_start[action + 1] - self.plant.need_start[action]) + 1):
            fact = self.world.first_unmet(action)
            if fact < 0:
                return True
            if not self._provide(fact, depth):
                return False
        return False

    def _provide(self, fact: int, depth: int) -> bool:
        if depth == 0 or self.is_wanted[fact] or not self.plant.is_providable[fact]:
            return False
        if fact >= self.task.first_derived:
            return self._derive(fact - self.task.first_derived, depth)
        if self.table.work > self.work_limit:
            return False
        self.is_wanted[fact] = 1
        size = self.table.size
        provided = self.plant.variable[fact] >= 0 and self._walk(fact, depth - 1)
        if not provided:
            self.trace.truncate(size)
            provided = self.plant.providers[fact] >= 0 and self._achieve(fact, depth - 1)
        if not provided:
            self.trace.truncate(size)
        self.is_wanted[fact] = 0
        return provided

    def _derive(self, derived: int, depth: int) -> bool:
        """Provides the first body of the derived fact that can be provided."""
        size = self.table.size
        for body in range(self.task.first_body[derived], self.task.first_body[derived + 1]):
            for k in range(self.task.body_start[body], self.task.body_start[body + 1]):
                fact = self.task.body[k]
                if not self.world.holds(fact) and not self._provide(fact, depth):
                    break
            else:
                return True
            if self.table.size > size:
                self.trace.truncate(size)
        return False

    def _walk(self, fact: int, depth: int) -> bool:
        """Takes a state variable to this value, by the quickest way."""
        variable = self.plant.variable[fact]
        if self.plant.refills[variable] >= 0 and not self.is_refilling:
            self._refill(fact, depth)
        for _ in range(self.plant.value_start[variable], self.plant.value_start[variable + 1]):
            if self.world.true[fact]:
                return True
            value = self.world.value_of(variable)
            edge = self.plant.first_edge[self.plant.column[fact] + value] if value >= 0 else -1
            self.table.work += 10
            if edge < 0 or not self.perform_one_of(edge, depth):
                return False
        return False

    def _refill(self, place: int, depth: int) -> None:
        """Before a trip that would leave the vehicle stranded, or if the list asks for it."""
        self.is_refilling = True
        for k in range(MOST_REPEATS):
            is_due = (self.tops_up and k == 0) or self.travel.runs_low(place)
            refills = self.plant.refills[self.plant.variable[place]]
            if not (is_due and self.perform_one_of(refills, max(depth, 1))):
                break
        self.is_refilling = self.tops_up = False

    def _achieve(self, fact: int, depth: int) -> bool:
        """It leaves truncating to the caller."""
        size, providers = self.table.size, self.plant.providers[fact]
        for _ in range(MOST_REPEATS if fact >= self.task.first_comparison else 1):
            if not self.perform_one_of(providers, depth):
                return False
            if self.world.holds(fact):
                return True
        # The best provider has the fact only as a conditional effect, which did not fire.
        for k in range(self.plant.set_start[providers], self.plant.set_start[providers + 1]):
            self.trace.truncate(size)
            if self.perform(self.plant.set_action[k], depth) and self.world.holds(fact):
                return True
        return False
