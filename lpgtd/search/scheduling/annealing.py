"""Simulated annealing over lists of activities.

A list may miss windows or overspend budgets, at a price that rises while most lists do. Each round
begins with the best list. Temperatures are in the Plant's `unit`.
"""

import math

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.cooling import Cooling
from lpgtd.search.scheduling.decoding.decoder import Decoder
from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.model.charges import knock_on
from lpgtd.search.scheduling.model.prices import typical_forfeit
from lpgtd.search.scheduling.neighbourhoods.listing import moves_for
from lpgtd.search.scheduling.neighbourhoods.move import Move
from lpgtd.search.scheduling.neighbourhoods.picture import Picture
from lpgtd.search.scheduling.neighbourhoods.roulette import Roulette
from lpgtd.settings import Settings

if not cython.compiled:
    from lpgtd.bits import INFINITY, whole
    from lpgtd.search.scheduling.neighbourhoods.release import release_modes

FIRST_ROUND, LONGEST_ROUND = 300_000, 100_000_000  # work per leader
HOTTEST, MILDEST = 0.4, 0.06  # the first temperature of a round
COLDEST = 0.1  # its last, as a share of that
COOL = 0.3  # the factor on them after a repair
RUGGED = 0.9  # the factor on those temperatures per unit that one missed preference costs
# Many lists have one makespan. The mean end of their activities guides the search among them.
SMOOTHING = 0.5
TRUST = 0.97  # decoding stops as if no move took that mean below this share
PERIOD = 256  # tries between reviews
TIGHTENING = 1.05
RELEASES = 3  # of modes after a move: none, nearby or far


class Annealer:
    def __init__(self, decoder: Decoder, chance: Chance, settings: Settings) -> None:
        self.decoder, self.chance = decoder, chance
        self.plant, self.table = self.decoder.plant, self.decoder.table
        self.picture = Picture(decoder, chance)
        self.moves = list(moves_for(self.plant, self.picture))
        self.releases = RELEASES if self.plant.has_alternatives else 1
        self.roulette = Roulette(len(self.moves) * self.releases, settings.noise, chance)
        first = whole(settings.shop_round * FIRST_ROUND * self.plant.size) + 1
        self.cooling = Cooling(first, LONGEST_ROUND * self.plant.size, chance, COLDEST)
        self.current, self.best, self.trial = [ActivityList(self.plant) for _ in range(3)]
        self.tabu = min(settings.tabu, self.plant.size // 10)
        self.free_from = buffers.ticks(self.plant.activities)
        self.tries = self.accepted = self.infeasible = 0
        self.strictness = 1.0
        unit = self.plant.unit
        self.knock_on = knock_on(self.plant.roles, unit, unit / self.plant.time_price)
        steps = max(RUGGED * typical_forfeit(self.plant.roles) / unit, 1.0)
        self.knock_on *= steps
        self.cooling.coldest /= math.sqrt(steps)
        self._review()

    def begin(self, solution: ActivityList, is_rough: bool) -> bool:
        """Begins a round, a mild one unless the list is rough. False if it has no schedule."""
        if not self._load(solution):
            return False
        self._begin_round(self.knock_on * (HOTTEST / 2 if is_rough else 1.5 * MILDEST))
        return True

    def stay_near(self, solution: ActivityList) -> None:
        """Begins with a list that is good but for a few places, and keeps all rounds cool."""
        self.knock_on, self.tries = min(self.knock_on, COOL), self.tries + 1
        self.begin(solution, False)

    def forget(self) -> None:
        self.current.cost = self.best.cost = INFINITY
        self.cooling.shorten()

    def run(self, work: int) -> None:
        """There must be a current list. The turn stops early when a round ends."""
        end, rounds = self.table.work + cython.cast(cython.longlong, work), self.cooling.rounds
        while self.table.work < end and self.cooling.rounds == rounds:
            self._step()

    def _step(self) -> None:
        arm, before, record = self.roulette.draw(), self.table.work, self.best.cost
        move = cython.cast(Move, self.moves[arm // self.releases])
        effect = self._try(move, arm % self.releases)
        self.table.work += 100 + self.plant.activities
        self.roulette.note(arm, self.table.work - before, effect)
        move.tries += 1
        move.work += self.table.work - before
        move.gains += self.best.cost < record
        self.infeasible += self._penalty(self.current) > 0
        self.tries += 1
        if self.tries % PERIOD == 0:
            self._review()
        if not self.cooling.advance(self.table.work - before):
            self._end_round()

    def _try(self, move: Move, release: int) -> float:
        """Returns by how much the move has changed the energy, from 0 to 1."""
        energy = self.energy(self.current) + self.guide
        limit = energy + self.cooling.allowance() - TRUST * self.guide
        self.trial.copy(self.current)
        move.moved = -1
        if not move.apply(self.trial, limit - self._penalty(self.current)):
            return 0.0
        if move.moved >= 0 and self.free_from[move.moved] > self.accepted:
            self.free_from[move.moved] -= 1  # so that it ends even if nothing else is accepted
            return 0.0
        if release > 0:
            release_modes(self.trial, self.current, move.moved, release > 1, self.chance)
        self.trial.lateness = 0
        if not self.decoder.decode(self.trial, limit - self._penalty(self.trial)):
            return 0.0
        guide = self._guide()
        if self.energy(self.trial) + guide >= limit + TRUST * self.guide:
            return 0.0
        change = abs(self.energy(self.trial) + guide - energy)
        self._accept(guide)
        if move.moved >= 0:
            self.free_from[move.moved] = self.accepted + self.tabu
        share: float = change / self.cooling.temperature()
        return min(share, 1.0)

    def _guide(self) -> float:
        """For the list that was decoded last."""
        total = 0.0
        for activity in range(self.plant.activities):
            step = self.decoder.step_of[activity]
            total += self.table.steps[step].start + self.table.steps[step].duration
        self.table.work += 2 * self.plant.activities
        guide: float = SMOOTHING * self.plant.time_price * total / self.plant.activities
        return guide

    def _penalty(self, solution: ActivityList) -> float:
        units = self.plant.unit * solution.excess() + self.plant.time_price * solution.lateness
        penalty: float = self.strictness * units
        return penalty

    def energy(self, solution: ActivityList) -> float:
        """The cost of a decoded list, with its lateness and overspending."""
        energy: float = solution.cost + self._penalty(solution)
        return energy

    def _accept(self, guide: float) -> None:
        self.current.copy(self.trial)
        self.picture.take()
        self.guide = guide
        self.accepted += 1
        if self.current.cost < self.best.cost and self._penalty(self.current) == 0:
            self.best.copy(self.current)

    def _review(self) -> None:
        self.strictness *= TIGHTENING if 2 * self.infeasible > PERIOD else 1 / TIGHTENING
        self.strictness = min(max(self.strictness, 0.02), 1000.0)
        self.infeasible = 0
        self.decoder.late_price = self.strictness * self.plant.time_price
        self.roulette.review()

    def _end_round(self) -> None:
        """A round that ends near the best list was too mild to leave it; one far above, too hot."""
        heat = self.heat
        if self.best.cost == self.cost_before:
            is_near = self.current.cost < self.best.cost + self.plant.unit / 2
            heat *= 2 if is_near or self.best.cost == INFINITY else 0.6
        if self.best.cost < INFINITY:
            self._load(self.best)
        mildest = MILDEST * (1 + self.knock_on) / 2
        self._begin_round(min(max(heat, mildest), HOTTEST * self.knock_on))

    def _load(self, solution: ActivityList) -> bool:
        self.trial.copy(solution)
        if not self.decoder.decode(self.trial, INFINITY):
            return False
        self._accept(self._guide())
        return True

    def _begin_round(self, heat: float) -> None:
        self.heat, self.cost_before = heat, self.best.cost
        self.cooling.begin(heat * self.plant.unit)
