"""Good plans that differ from each other, from which the workers' next plans are recombined."""

from __future__ import annotations

import math
import random

from lpgtd.solution import Solution
from lpgtd_ray.coordination.messages import Offspring

SIZE_PER_ROOT = 4  # of the number of workers: a larger population needs more offspring to settle
SIZES = (4, 40)
MOST_PARENTS = 16
FIRST_SPACING = 0.5  # of the mean distance in the first full population
SAME = 1e-4  # plans this close are the same but for their separations


class Population:
    """Members keep a distance that shrinks to nothing by the time limit, so the search spreads out
    at first and concentrates at the end (after Segura's best-non-penalised replacement).
    """

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self._members: list[Offspring] = []  # the cheapest first
        self._distances: dict[tuple[Offspring, Offspring], float] = {}
        self.size = SIZES[0]
        self._spread: float | None = None

    @property
    def plans(self) -> list[Solution]:
        return [member.plan for member in self._members]

    def resize(self, workers: int) -> None:
        self.size = min(max(SIZES[0], round(SIZE_PER_ROOT * math.sqrt(workers))), SIZES[1])

    def add(self, new: Offspring, progress: float) -> None:
        """Takes the plan in, and drops one if there are too many. `progress` runs from 0 to 1."""
        distances = {(old, new): old.milestones.distance(new.milestones) for old in self._members}
        self._distances |= distances
        self._members = sorted([new, *self._members], key=lambda member: member.plan.cost)
        if len(self._members) > self.size:
            self._spread = self._spread or sum(self._distances.values()) / len(self._distances)
            self._drop(
                self._too_close(FIRST_SPACING * self._spread * (1 - progress)) or self._worst
            )
        elif twin := self._too_close(SAME):
            self._drop(twin)

    def drop_below(self, cost: float) -> None:
        """Drops the plans that claim to cost less, since one such has failed validation."""
        for member in [each for each in self._members if each.plan.cost < cost]:
            self._drop(member)

    def parents(self, best: Solution, tournament: int) -> tuple[Solution, ...]:
        """The best of so many random members, then others in any order. `best` fills up to two."""
        if len(self._members) < 2:
            return best, self._members[0].plan if self._members else best
        return self.led_by(self.plans[min(self._rng.choices(range(len(self.plans)), k=tournament))])

    def led_by(self, first: Solution) -> tuple[Solution, ...]:
        """That plan, then other members in any order. It fills up to two."""
        others = [plan for plan in self.plans if plan is not first] or [first]
        return first, *self._rng.sample(others, min(len(others), MOST_PARENTS - 1))

    @property
    def _worst(self) -> Offspring:
        return self._members[-1]

    def _too_close(self, spacing: float) -> Offspring | None:
        """The worse member of the closest pair, if they are closer than that."""
        pair = min(self._distances, key=self._distances.__getitem__, default=None)
        if pair is None or self._distances[pair] > max(spacing, SAME):
            return None
        return max(pair, key=self._members.index)

    def _drop(self, member: Offspring) -> None:
        self._members.remove(member)
        self._distances = {pair: d for pair, d in self._distances.items() if member not in pair}
