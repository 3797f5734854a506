"""The interface of a perturbation: it opens flaws in a plan, for Walkplan to repair."""

from lpgtd.search.core.counts import Counts
from lpgtd.search.walkplan.step import Walkplan


class Perturbation:
    """A subclass defines `is_drawn` and `apply`, and is listed in `perturbations.py`.

    The list is a chain through `following`, since compiled steps may touch no Python list.
    """

    def __init__(self, name: str, walkplan: Walkplan) -> None:
        self.name = name
        self.walkplan = walkplan
        self.graph = walkplan.graph
        self.task = self.graph.task
        self.states = self.graph.states
        self.schedule = self.graph.schedule
        self.needs = walkplan.needs
        self.weights = walkplan.weights
        self.chance = walkplan.chance
        self.following: Perturbation | None = None
        self.active = False
        self.tries = self.work = self.gains = 0

    def is_drawn(self) -> bool:
        """Whether it takes this try, given that none before it in the list has."""
        return False

    def apply(self) -> int:
        """Changes the graph. Returns the number of levels changed."""
        return 0

    def counts(self) -> Counts:
        return Counts(self.tries, self.work, self.gains)

    def apply_first_drawn(self) -> int:
        """Applies the first of the chain from here that is drawn; 0 if none is."""
        self.active = self.is_drawn()
        if self.active:
            self.tries += 1
            return self.apply()
        return self.following.apply_first_drawn() if self.following is not None else 0

    def count(self, work: int, improved: bool) -> None:
        """Books a step to the one of the chain that began the try."""
        if self.active:
            self.work += work
            self.gains += improved
        elif self.following is not None:
            self.following.count(work, improved)
