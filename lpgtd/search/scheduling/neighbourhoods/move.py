"""The interface of a move: it changes a copy of the current list, for the decoder to rate."""

from lpgtd.search.core.counts import Counts
from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.neighbourhoods.picture import Picture


class Move:
    """A subclass defines `apply`, and is listed in `listing.py`."""

    def __init__(self, name: str, picture: Picture) -> None:
        self.name = name
        self.picture = picture
        self.plant, self.chance = self.picture.plant, self.picture.chance
        self.moved = -1
        self.tries = self.work = self.gains = 0

    def apply(self, solution: ActivityList, limit: float) -> bool:
        """False if it has found no change. A list that costs `limit` or more will be refused."""
        return False

    def counts(self) -> Counts:
        return Counts(self.tries, self.work, self.gains)
