"""The one owner of a worker's best cost. Searches read it, and only `control` changes it."""

import math

import cython

from lpgtd.solution import Solution

if not cython.compiled:
    from lpgtd.search.core.rounding import rounding


class Best:
    """A worker improves its own plan even above `validated`, since it may overtake that later."""

    def __init__(self) -> None:
        self.plan: Solution | None = None
        self.cost = self.bound = self.validated = math.inf

    @property
    def exists(self) -> bool:
        """Whether the worker has a plan of its own."""
        return self.cost < math.inf

    @property
    def least(self) -> float:
        """The least cost that the worker has found or heard of."""
        return min(self.cost, self.validated)

    def beats_bound(self, cost: float) -> bool:
        """Whether this cost in the action graph promises a better plan."""
        return cost + rounding(cost) < self.bound

    def is_beaten_by(self, plan: Solution) -> bool:
        """An undefined cost beats only the lack of a plan."""
        return not self.exists or plan.cost + rounding(plan.cost) < self.cost

    def note(self, plan: Solution, cost_in_graph: float) -> None:
        """Keeps the plan, unless the present one is cheaper."""
        if plan.cost <= self.cost:
            self.plan = plan
            self.cost = plan.cost
            self.bound = cost_in_graph if math.isfinite(cost_in_graph) else plan.cost

    def note_validated(self, cost: float) -> None:
        self.validated = min(self.validated, cost)

    def forget(self) -> None:
        """Drops the worker's own plan. `validated` stays."""
        self.plan = None
        self.cost = self.bound = math.inf
