"""Moves that change how an activity is done: its modes, or the batch that it joins."""

from typing import Any

import numpy as np

from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.neighbourhoods.move import Move
from lpgtd.search.scheduling.neighbourhoods.picture import Picture

CRITICAL = 0.5  # the share of the changes that go to an activity on a critical path
DRAWS = 8  # of a choice, to find one without the present mode
OFFSETS = 6  # the changes elsewhere that are tried, to make up for an overspend


class Rechoose(Move):
    """Gives an activity another choice of modes. A second may make up for what that overspends."""

    def __init__(self, name: str, picture: Picture) -> None:
        super().__init__(name, picture)
        self.open: Any = np.flatnonzero(np.diff(self.plant.first_choice) > 1).astype(np.int32)

    def apply(self, solution: ActivityList, limit: float) -> bool:
        activity = self._draw_activity()
        self.moved = activity
        excess = solution.excess()
        solution.set_mode(activity, self._other_choice(solution, activity), -1)
        if solution.excess() > excess and self.chance.below(4) > 0:
            self._offset(solution, activity, excess)
        return True

    def _draw_activity(self) -> int:
        if self.chance.uniform() < CRITICAL:
            self.picture.draw_path()
            critical: int = self.picture.path[self.chance.below(self.picture.length)]
            if self.plant.first_choice[critical + 1] > self.plant.first_choice[critical] + 1:
                return critical
        activity: int = self.open[self.chance.below(len(self.open))]
        return activity

    def _other_choice(self, solution: ActivityList, activity: int) -> int:
        first: int = self.plant.first_choice[activity]
        choice = first
        for _ in range(DRAWS):
            choice = first + self.chance.below(self.plant.first_choice[activity + 1] - first)
            if not self._has(choice, solution.mode[activity]):
                break
        return choice

    def _has(self, choice: int, mode: int) -> bool:
        for k in range(self.plant.set_start[choice], self.plant.set_start[choice + 1]):
            if self.plant.set_action[k] == mode:
                return True
        return False

    def _offset(self, solution: ActivityList, changed: int, excess: float) -> None:
        """Makes the best of a few changes to other activities, or the first that is enough."""
        best = best_choice = -1
        least = solution.excess()
        for _ in range(OFFSETS):
            activity = self.open[self.chance.below(len(self.open))]
            present, choice = solution.choice[activity], self._other_choice(solution, activity)
            mode = solution.mode[activity]
            solution.set_mode(activity, choice, -1)
            if activity != changed and solution.excess() < least:
                best, best_choice, least = activity, choice, solution.excess()
            solution.set_mode(activity, present, mode)
            self.picture.decoder.table.work += 30
            if least <= excess:
                break
        if best >= 0:
            solution.set_mode(best, best_choice, -1)


class Rebatch(Move):
    """Lets a leader hold a running batch up until it fits in, or refill first; or no longer."""

    def apply(self, solution: ActivityList, limit: float) -> bool:
        solution.joins[solution.order[self.chance.below(self.plant.size)]] ^= 1
        return True
