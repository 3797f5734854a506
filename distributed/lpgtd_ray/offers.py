"""Which plan the team goes on from."""

import math

from lpgtd.solving.incumbent import Candidate

OFFERS_PER_SECOND = 4000  # that all workers together get


class Offers:
    """The cheapest reported plan can be passed on before its validation.

    Validating a long plan takes as long as improving it many times, so it would arrive outdated.
    """

    def __init__(self, to_beat: float = math.inf) -> None:
        self.cost = to_beat  # of the last plan added
        self._waiting: Candidate | None = None
        self._due = -math.inf

    def add(self, candidate: Candidate) -> None:
        if candidate.solution.cost < self.cost:
            self.cost, self._waiting = candidate.solution.cost, candidate

    def take(self, now: float, workers: int) -> Candidate | None:
        """The plan to send now, if there is one."""
        if self._waiting is None or now < self._due:
            return None
        self._due = now + workers / OFFERS_PER_SECOND
        taken, self._waiting = self._waiting, None
        return taken
