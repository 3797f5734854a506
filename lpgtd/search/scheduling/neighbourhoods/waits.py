"""The move that changes how long an activity waits for a cheaper time."""

from typing import Any

import numpy as np

from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.neighbourhoods.move import Move
from lpgtd.search.scheduling.neighbourhoods.picture import Picture

LEVELS = 4  # of patience: none, one drop in price, two, and all
ENDLESS = 1 << 30


class Rewait(Move):
    """Gives an activity another patience, and half of the time a second one too."""

    def __init__(self, name: str, picture: Picture) -> None:
        super().__init__(name, picture)
        self.waiters: Any = np.array(self.plant.waiters, np.int32)

    def apply(self, solution: ActivityList, limit: float) -> bool:
        for _ in range(1 + self.chance.below(2)):
            activity = self.waiters[self.chance.below(len(self.waiters))]
            level = 1 + self.chance.below(LEVELS - 1)
            if solution.patience[activity] > 0 and self.chance.below(3) > 0:
                level = 0
            solution.patience[activity] = level if level < LEVELS - 1 else ENDLESS
        return True
