"""The loop of ruin and recreate, with acceptance as in annealing. Tours and chains both run it."""

import cython

from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.cooling import Cooling
from lpgtd.search.scheduling.routes.network import RouteNetwork
from lpgtd.search.scheduling.routes.pool import Pool

if not cython.compiled:
    from lpgtd.bits import INFINITY


class RuinAndRecreate:
    """A subclass holds the current solution and the changed one, and defines the last methods."""

    def __init__(self, net: RouteNetwork, pool: Pool, cooling: Cooling, chance: Chance) -> None:
        self.net, self.pool, self.cooling, self.chance = net, pool, cooling, chance
        self.best_cost = self.merit = INFINITY
        self.noise, self.balance, self.building = 0.0, 0.5, True
        self.changes = self.accepted = 0

    @property
    def work(self) -> int:
        return self._spent()

    def run(self, work: int) -> None:
        limit = self._spent() + work
        while self._spent() < limit:
            missing = self.pool.missing
            self._change()
            if self.building and 0 < self.pool.missing < missing:
                continue
            if self.building or not self.cooling.advance(1):
                self.building = False
                self._next_round()

    def _change(self) -> None:
        self.changes += 1
        limit = self.merit + self.pool.pending + self.cooling.allowance()
        if (self.building or self._ruin()) and self._recreate(limit):
            self._note_best()
            merit = self._merit()
            if self.building or merit + self.pool.pending < limit:
                self.accepted += 1
                self._keep(merit)
                return
        self._undo()
        self.pool.revert()

    def _keep(self, merit: float) -> None:
        self.merit = merit
        self._commit()
        self.pool.commit()

    def _vary_balance(self) -> None:
        self.balance = 0.2 + 0.6 * self.chance.uniform()

    def _end_price(self, routes: int) -> float:
        """For one change: the price of a tick by which any route ends later."""
        mean = self.balance / routes
        price: float = self.net.time_price * self.chance.log_uniform(mean, 0.5 + mean)
        return price

    def _spent(self) -> int:
        """The work so far."""
        return 0

    def _ruin(self) -> bool:
        """Takes jobs out into the pool. False if what is left is unsound."""
        return False

    def _recreate(self, limit: float) -> bool:
        """Puts the queued jobs back. False as soon as the result is sure to pass the limit."""
        return False

    def _merit(self) -> float:
        """The cost, with part of the makespan replaced by the mean end of the routes."""
        return INFINITY

    def _note_best(self) -> None:
        """Keeps the changed solution aside if it is complete and the best so far."""

    def _commit(self) -> None:
        """Makes the changed solution the current one."""

    def _undo(self) -> None:
        """Makes the changed solution equal to the current one."""

    def _next_round(self) -> None:
        """Goes back to the best solution, and sets the heat."""
