"""Decides whether a finished plan becomes the base that later tries perturb.

The plan may come from a try, from forward search or from another worker.
"""

from typing import Any

import cython

from lpgtd.search.core.polish import Polish
from lpgtd.search.walkplan.annealing import Annealing

if not cython.compiled:
    from lpgtd.bits import INFINITY
    from lpgtd.search.core.rounding import rounding


class Acceptance:
    """Taking a plan overwrites the graph. `adopt` says if it then beats the bound."""

    def __init__(self, annealing: Annealing) -> None:
        self.graph = annealing.graph
        self.annealing = annealing
        self.polish = Polish(self.graph)
        self.bound = INFINITY

    def forget(self) -> None:
        self.annealing.drop()

    def adopt(self, actions: Any) -> bool:
        """Treats a plan as the result of a try."""
        return self._load_polished(actions) and self.consider()

    def consider(self) -> bool:
        """Likewise for the graph, which has no flaws."""
        if self.improves() or self.annealing.accepts():
            self.rebase()
        return self.improves()

    def start_from(self, actions: Any) -> None:
        """Makes a plan the base, whatever the base was."""
        if self._load_polished(actions):
            self.forget()
            self.rebase()

    def _load_polished(self, actions: Any) -> bool:
        """False if the actions do not fit, or have flaws."""
        if len(actions) > self.graph.capacity:
            return False
        self.graph.load(actions, len(actions))
        if self.graph.flaws() > 0:
            return False
        self.polish.eliminate()
        return True

    def drop_needless(self) -> None:
        self.polish.eliminate()

    def improves(self) -> bool:
        cost = self.graph.cost()
        return self.graph.lateness() == 0 and cost + rounding(cost) < self.bound

    def rebase(self) -> bool:
        """Makes the graph the base. True if it is better than the last one."""
        self.polish.sort()
        return self.annealing.store()
