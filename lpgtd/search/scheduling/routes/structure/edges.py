"""The moves of all maps, as columns."""

from typing import NamedTuple

import numpy as np

from lpgtd.structure.arrays import Array


class Edges(NamedTuple):
    """Moves, one an entry."""

    action: Array
    vehicle: Array
    origin: Array
    column: Array
    toll: Array
    cost: Array
    time: Array
    use: Array

    def take(self, chosen: Array | slice) -> "Edges":
        return Edges(*(np.ascontiguousarray(each[chosen]) for each in self))
