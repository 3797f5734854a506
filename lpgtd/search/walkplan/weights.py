"""The weights of the evaluation function E, and the other choices that last for one try.

No fixed choice suits all domains, so each try draws its own. A perturbation takes most of them from
the last try that paid off, which adapts them to the problem.
"""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.view import TaskView
from lpgtd.task import Preferences

if not cython.compiled:
    from lpgtd.bits import TICKS_PER_UNIT, isfinite, on_log_scale, whole

MOST_DRAWS = 16
INHERITANCE = 0.6  # the chance that a draw is taken from the last try that paid off

# The ranges that weights are drawn from, on a logarithmic scale. `weights.pxd` says what each is.
LEAST_QUALITY, MOST_QUALITY = 0.15, 3.0  # of `cost`, per typical action
LEAST_URGENCY, MOST_URGENCY = 0.3, 6.0  # of `late`, per typical duration
LEAST_REMOVAL, MOST_REMOVAL = 0.5, 2.0  # a removal, in insertions
LEAST_RECURRENCE, MOST_RECURRENCE = 0.1, 0.8
LEAST_BUSY = 0.2  # these three are shares of the weight of time
LEAST_PATH = 0.1
LEAST_PATH_WITH_WINDOWS = 0.01

# The chances of the other choices, for a fresh try and for one that perturbs a plan.
PATIENT_FRESH, PATIENT_PERTURBED = 0.45, 0.15
STRICT_FRESH, STRICT_PERTURBED = 0.5, 0.2
COUNTING = 0.2
BOUNDED = 0.1
FLAW_RULES, FLAW_RULES_WITH_WINDOWS = 4, 6


class Weights:
    def __init__(self, task: TaskView, chance: Chance) -> None:
        self.task = task
        self.chance = chance
        actions = max(task.actions, 1)
        self.time_unit = max(task.source.timing.duration.sum(dtype=float) / actions, 1.0)
        self.cost_unit = np.abs(task.source.objective.cost).sum() / actions
        self.cost_unit += abs(self.task.time_weight) * self.time_unit / TICKS_PER_UNIT
        self.cost_unit = self.cost_unit or _typical_weight(task.source.preferences)
        self.draws = buffers.floats(MOST_DRAWS)
        self.parent = buffers.floats(MOST_DRAWS)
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
        for k in range(MOST_DRAWS):
            inherited = inheriting and self.has_parent and self.chance.uniform() < INHERITANCE
            self.draws[k] = self.parent[k] if inherited else self.chance.uniform()
        self.used = 0
        self._draw_quality(improving)
        self.removal = self._between(LEAST_REMOVAL, MOST_REMOVAL) - 1
        self.recurrence = self._between(LEAST_RECURRENCE, MOST_RECURRENCE)
        self.patient = self._next_draw() < (PATIENT_PERTURBED if inheriting else PATIENT_FRESH)
        self.counting = self._next_draw() < COUNTING
        self.strict = self._next_draw() < (STRICT_PERTURBED if inheriting else STRICT_FRESH)
        self.bounded = self._next_draw() < BOUNDED and improving and not hasty
        rules = FLAW_RULES_WITH_WINDOWS if self.task.has_windows else FLAW_RULES
        self.flaw_rule = whole(self._next_draw() * rules)

    def _draw_quality(self, improving: bool) -> None:
        """Quality counts only when improving, but time counts wherever there are windows."""
        quality = self._between(LEAST_QUALITY, MOST_QUALITY)
        self.cost = quality / self.cost_unit if improving else 0.0
        urgency = self._between(LEAST_URGENCY, MOST_URGENCY) / self.time_unit
        self.late = urgency if self.task.has_windows else 0.0
        time = max(self.cost * self.task.time_weight / TICKS_PER_UNIT, self.late)
        self.busy = time * self._between(LEAST_BUSY, 1.0)
        least_path = LEAST_PATH_WITH_WINDOWS if self.task.has_windows else LEAST_PATH
        self.path = time * self._between(least_path, 1.0)
        self.overrun = time * self._next_draw() if improving else self.path * self._next_draw()
        self.timed = self.task.temporal and time > 0
        self.priced = self.timed or improving

    def _next_draw(self) -> float:
        self.used += 1
        draw: float = self.draws[self.used - 1]
        return draw

    def _between(self, low: float, high: float) -> float:
        """The next draw, on a logarithmic scale."""
        return on_log_scale(self._next_draw(), low, high)

    def reward(self) -> None:
        """Notes that this try's choices paid off."""
        self.has_parent = True
        for k in range(MOST_DRAWS):
            self.parent[k] = self.draws[k]


def _typical_weight(preferences: Preferences) -> float:
    """The unit of cost where neither actions nor time cost anything."""
    return float(np.median(np.unique(preferences.weight))) if len(preferences) else 1.0
