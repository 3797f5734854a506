"""What violated preferences cost, as in `core/penalties.py`, for a World.

The World keeps whether a check of preference p has failed as its fact number `facts + p`.
"""

from typing import Any

import numpy as np

from lpgtd.search.scheduling.decoding.world import World


class Wishes:
    def __init__(self, world: World) -> None:
        self.world = world
        preferences = self.world.task.source.preferences
        self.has_checks = len(preferences.checks.items) > 0
        with_goal = np.flatnonzero(np.diff(preferences.goal.start))
        self.unpriced: Any = np.setdiff1d(with_goal, self.world.plant.priced).astype(np.int32)
        self.count = len(self.unpriced)
        self.weight: Any = preferences.weight
        self.repeated: Any = preferences.repeated
        self.goal_start: Any = preferences.goal.start
        self.goal: Any = preferences.goal.items
        self.check_start: Any = preferences.checks.start
        self.checked: Any = preferences.checks.items
        self.owner: Any = preferences.owner

    def check(self, action: int) -> float:
        """Makes the checks of an action that is about to be applied, and returns what they cost."""
        penalty = 0.0
        last = -1
        for k in range(self.check_start[action], self.check_start[action + 1]):
            preference = self.owner[k]
            if preference != last and not self.world.holds(self.checked[k]):
                last = preference
                failed = self.world.task.facts + preference
                if self.repeated[preference] or not self.world.true[failed]:
                    penalty += self.weight[preference]
                self.world.put(failed, 1)
        return penalty

    def penalty(self) -> float:
        """The weight of the goals that are false now, and that no step has paid for."""
        penalty = 0.0
        for i in range(self.count):
            preference = self.unpriced[i]
            if self.world.true[self.world.task.facts + preference]:
                continue
            for k in range(self.goal_start[preference], self.goal_start[preference + 1]):
                if not self.world.holds(self.goal[k]):
                    penalty += self.weight[preference]
                    break
        return penalty
