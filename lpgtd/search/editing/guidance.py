"""What the editor adds to the objective, to lead it towards unmet soft goals."""

from typing import Any

import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.editing.replay import Replay

FADING = 0.003  # of a surcharge, in each sweep


class Guidance:
    """Credit for goals that are met in part, and surcharges on those that stay unmet.

    The surcharges are those of guided local search (Voudouris and Tsang 1999).
    """

    def __init__(self, replay: Replay) -> None:
        self.replay = replay
        self.penalties = self.replay.penalties
        self.surcharge = buffers.floats(self.penalties.count)
        lengths = np.diff(self.penalties.goal_start)
        self.conjunctions: Any = np.flatnonzero(lengths > 1).astype(np.int32)
        self.begin(0.0, 0.0)

    def begin(self, credit: float, pressure: float) -> None:
        """The share of a met part that counts, and the surcharge per sweep, in weights."""
        self.credit, self.pressure = credit, pressure
        self.watched: Any = self.penalties.with_goal if pressure else self.conjunctions
        self.surcharge[:] = 0.0

    def total(self) -> float:
        """For the sequence in the replay."""
        total = 0.0
        for i in range(len(self.watched) if self.credit + self.pressure > 0 else 0):
            preference = self.watched[i]
            part = self._part_met(preference)
            if part < 1:
                surcharge = self.surcharge[preference]
                weight = self.penalties.weight[preference] * (1 + surcharge)
                total += weight * (1 - self.credit * part) - self.penalties.weight[preference]
        return total

    def press(self) -> None:
        """Ends a sweep, with the current plan in the replay."""
        for i in range(len(self.watched) if self.pressure > 0 else 0):
            preference = self.watched[i]
            self.surcharge[preference] *= 1 - FADING
            if self._part_met(preference) < 1:
                self.surcharge[preference] += self.pressure

    def _part_met(self, preference: int) -> float:
        """1 also for a preference that is lost already, since its goal no longer matters."""
        first = self.penalties.goal_start[preference]
        count = self.penalties.goal_start[preference + 1] - first
        met = 0.0
        for k in range(first, first + count):
            met += self.replay.holds(self.replay.size, self.penalties.goal[k])
        self.replay.work += count
        return met / count if self.penalties.failures[preference] == 0 else 1.0
