"""How a team divides the time limit."""

import math
from typing import NamedTuple

PATIENCE_SHARE = 0.025
PATIENCE_RANGE = (0.1, 5.0)


class Pace(NamedTuple):
    """All in seconds, by the coordinator's clock."""

    started: float
    limit: float

    @property
    def patience(self) -> float:
        """The least time without a gain after which a worker gives up a plan."""
        return min(max(PATIENCE_SHARE * self.limit, PATIENCE_RANGE[0]), PATIENCE_RANGE[1])

    def progress(self, now: float) -> float:
        """From 0 to 1. A run without a limit is always halfway."""
        return min(1.0, (now - self.started) / self.limit) if math.isfinite(self.limit) else 0.5
