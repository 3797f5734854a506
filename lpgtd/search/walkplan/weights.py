"""The weights of the evaluation function E, and the other choices that last for one try.

No fixed choice suits all domains, so each try draws its own. A perturbation takes most of them from
the last try that paid off, which adapts them to the problem.
"""

import cython
import numpy as np

from lpgtd.search import buffers
from lpgtd.search.chance import Chance
from lpgtd.search.graph import ActionGraph
from lpgtd.search.view import TaskView

if not cython.compiled:
    from lpgtd.bits import TICKS_PER_UNIT, isfinite, on_log_scale, whole

MOST_GENES = 16
INHERITANCE = 0.6


class Weights:
    def __init__(self, task: TaskView, chance: Chance) -> None:
        self.task = task
        self.chance = chance
        actions = max(task.actions, 1)
        self.time_unit = max(task.source.timing.duration.sum(dtype=float) / actions, 1.0)
        self.cost_unit = np.abs(task.source.objective.cost).sum() / actions
        self.cost_unit += abs(self.task.time_weight) * self.time_unit / TICKS_PER_UNIT
        self.cost_unit = self.cost_unit or 1.0
        self.genes = buffers.floats(MOST_GENES)
        self.parent = buffers.floats(MOST_GENES)
        self.has_parent = False
        self.draw(False, False, False)

    def calibrate(self, graph: ActionGraph) -> None:
        """Takes the units from the actions of a plan, which tell more than all actions do."""
        ticks = 0.0
        cost = 0.0
        for level in range(graph.size):
            ticks += graph.schedule.duration[level]
            cost += abs(self.task.cost[graph.action(level)])
        cost += abs(self.task.time_weight) * ticks / TICKS_PER_UNIT
        rest = graph.states.evaluate(graph.size, self.task.rest, graph.makespan())
        rest -= graph.states.evaluate(0, self.task.rest, 0)
        cost += abs(rest) if isfinite(rest) else 0.0
        if ticks > 0:
            self.time_unit = ticks / graph.size
        if cost > 0:
            self.cost_unit = cost / graph.size

    def draw(self, improving: bool, inheriting: bool, hasty: bool) -> None:
        self.hasty = hasty
        for k in range(MOST_GENES):
            inherited = inheriting and self.has_parent and self.chance.uniform() < INHERITANCE
            self.genes[k] = self.parent[k] if inherited else self.chance.uniform()
        self.used = 0
        self._draw_quality(improving)
        self.removal = self._between(0.5, 2.0) - 1
        self.trouble = self._between(0.1, 0.8)
        self.patient = self._gene() < (0.15 if inheriting else 0.45)
        self.counting = self._gene() < 0.2
        self.strict = self._gene() < (0.2 if inheriting else 0.5)
        self.bounded = self._gene() < 0.1 and improving and not hasty
        self.flaw_rule = whole(self._gene() * (6 if self.task.has_windows else 4))

    def _draw_quality(self, improving: bool) -> None:
        """Quality counts only when improving, but time counts wherever there are windows."""
        quality = self._between(0.15, 3.0)
        self.cost = quality / self.cost_unit if improving else 0.0
        urgency = self._between(0.3, 6.0) / self.time_unit
        self.late = urgency if self.task.has_windows else 0.0
        time = max(self.cost * self.task.time_weight / TICKS_PER_UNIT, self.late)
        self.busy = time * self._between(0.2, 1.0)
        self.path = time * self._between(0.01 if self.task.has_windows else 0.1, 1.0)
        self.overrun = time * self._gene() if improving else self.path * self._gene()
        self.timed = self.task.temporal and time > 0
        self.priced = self.timed or improving

    def _gene(self) -> float:
        self.used += 1
        gene: float = self.genes[self.used - 1]
        return gene

    def _between(self, low: float, high: float) -> float:
        """The next gene, on a logarithmic scale."""
        return on_log_scale(self._gene(), low, high)

    def reward(self) -> None:
        """Notes that this try's choices paid off."""
        self.has_parent = True
        for k in range(MOST_GENES):
            self.parent[k] = self.genes[k]
