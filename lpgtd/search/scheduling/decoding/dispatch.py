"""Builds a list by a dispatch rule: of the leaders that are ready, the one that starts first.

Its providers' time counts twice, which keeps a machine on one family.
"""

from typing import Any

import cython
import numpy as np

from lpgtd import deadline
from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.decoding.decoder import Decoder
from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.model.urgency import latest_starts

if not cython.compiled:
    from lpgtd.bits import FOREVER, INFINITY, whole

LOOKAHEAD = 40  # the ready leaders that one decision compares, from the front of the list
SLICE = 20_000_000  # of work, between two checks of the deadline


class Dispatcher:
    def __init__(self, decoder: Decoder, chance: Chance) -> None:
        self.decoder, self.plant, self.chance = decoder, decoder.plant, chance
        self.latest: Any = latest_starts(self.plant.roles)
        self.urgency, self.noise, self.whole_jobs = 0.0, 0.0, False

    def job_urgencies(self) -> Any:
        """Per job: the latest start of its first activity."""
        urgencies = np.full(self.plant.jobs, FOREVER, np.int64)
        np.minimum.at(urgencies, self.plant.job, self.latest)
        return urgencies

    def dispatch(
        self, solution: ActivityList, urgency: float, noise: float, whole_jobs: bool
    ) -> bool:
        """Reorders the list; false at a dead end.

        `urgency` weighs a leader's latest start against its earliest, and `noise` is in typical
        durations.
        """
        self.noise, self.whole_jobs = noise * self.plant.unit / self.plant.time_price, whole_jobs
        self.urgency = urgency
        self.decoder.rewind(0)
        solution.cost = INFINITY
        while self.decoder.placed < self.plant.size:
            deadline.check()
            if not self._extend(solution, self.decoder.table.work + SLICE):
                return False
        return self.decoder.finish(solution)

    def _extend(self, solution: ActivityList, until: int) -> bool:
        while self.decoder.placed < self.plant.size and self.decoder.table.work < until:
            best, first = self._most_urgent(solution), self.decoder.placed
            if best < 0 or not self._place(solution, solution.order[best]):
                return False
            for position in range(first, self.decoder.placed):
                self._move_up(solution, position)
        return True

    def _place(self, solution: ActivityList, leader: int) -> bool:
        """Places a leader, and the next ones of its job for as long as the rule stays with it."""
        job, first = self.plant.job[leader], self.decoder.table.size
        if not self.decoder.place(solution, leader):
            return False
        for k in range(self.plant.member_start[job], self.plant.member_start[job + 1]):
            member = self.plant.member[k]
            if self.decoder.step_of[member] < 0 and self.decoder.is_ready(member):
                if not (self.whole_jobs or self._is_timed(first)):
                    break
                if not self.decoder.place(solution, member):
                    return False
        return True

    def _is_timed(self, first: int) -> bool:
        """Whether a timer runs that has started from this step on."""
        for step in range(first, self.decoder.table.size):
            action = self.decoder.table.steps[step].action
            if self.plant.is_timer[action] and self.decoder.trace.opener[action] >= 0:
                return True
        return False

    def _move_up(self, solution: ActivityList, position: int) -> None:
        """Gives the list the leader that the decoder has at this position."""
        leader = self.decoder.decoded.order[position]
        carried = leader
        for later in range(position, self.plant.size):
            carried, solution.order[later] = solution.order[later], carried
            if carried == leader:
                break

    def _most_urgent(self, solution: ActivityList) -> int:
        """A position in the list, or -1."""
        best = -1
        least = INFINITY
        seen = 0
        for k in range(self.decoder.placed, self.plant.size):
            self.decoder.table.work += 3
            if self.decoder.is_ready(solution.order[k]):
                priority = self._priority(solution, solution.order[k])
                if priority < least:
                    best, least = k, priority
                seen += 1 if priority < INFINITY else 0
                if seen == LOOKAHEAD:
                    break
        return best

    def _priority(self, solution: ActivityList, leader: int) -> float:
        position = self.decoder.placed
        if not self._place(solution, leader):
            self.decoder.rewind(position)
            return INFINITY
        step = self.decoder.step_of[leader]
        priority = self.decoder.table.steps[step].start
        for provider in range(self.decoder.first_step[position], step):
            priority += self.decoder.table.steps[provider].duration
        priority += whole(self.urgency * self.latest[leader])
        self.decoder.rewind(position)
        blurred: float = priority + self.chance.uniform() * self.noise
        return blurred
