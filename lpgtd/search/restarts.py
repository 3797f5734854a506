"""The incremental process: tries from an empty graph, then from perturbed plans."""

from typing import Any

import cython

from lpgtd.search import buffers
from lpgtd.search.chance import Chance
from lpgtd.search.graph import ActionGraph
from lpgtd.search.perturbation import Perturbation
from lpgtd.search.polish import Polish
from lpgtd.search.walkplan import Walkplan
from lpgtd.settings import Settings

if not cython.compiled:
    from lpgtd.search.bits import FOREVER, INFINITY, TICKS_PER_UNIT, exp, isfinite, log, whole
    from lpgtd.search.flaw import LEAST_SLACK


class Restarts:
    def __init__(self, graph: ActionGraph, settings: Settings, seed: int) -> None:
        self.task = graph.task
        self.graph = graph
        self.chance = Chance(seed)
        self.walkplan = Walkplan(graph, self.chance)
        self.weights = self.walkplan.weights
        self.perturbation = Perturbation(self.walkplan)
        self.polish = Polish(graph)
        self.bound = self.base_score = self.record = INFINITY
        self.restarts = self.fresh_tries = self.fresh_work = self.perturbed_work = 0
        self.steps_left = self.began = self.base_lateness = self.stale = 0
        self.fresh = self.strict = self.bounded = False
        self.base = buffers.ints(graph.capacity)
        self.draft = buffers.ints(graph.capacity)
        self.base_size = -1
        self.draft_size = 0
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self.walkplan.configure(settings)
        self.first_steps = settings.restart_steps
        self.growth = settings.restart_growth
        self.fresh_share = settings.fresh_share

    def adopt(self, actions: Any) -> bool:
        """Polishes a plan from elsewhere and makes it the base. True if it beats the bound."""
        self.steps_left = 0
        self.graph.load(actions, len(actions))
        if self.graph.flaws() > 0:
            return False
        self.polish.eliminate()
        self.record = INFINITY
        self._rebase()
        return self._improves()

    def forget(self) -> None:
        """Drops the base, so that the next try is a fresh one."""
        self.steps_left = 0
        self.base_size = -1

    def repair(self, actions: Any) -> None:
        """Makes tries begin with these actions instead of an empty graph."""
        self.steps_left = 0
        self.draft_size = len(actions)
        for level in range(self.draft_size):
            self.draft[level] = actions[level]

    def run(self, work: int) -> bool:
        """Searches for about this much work. True if the graph then holds a better plan."""
        amount = cython.declare(cython.longlong, work)
        with cython.nogil:
            found = self._run(amount)
        return found

    def _run(self, work: int) -> bool:
        limit = self.graph.work + work
        while self.graph.work < limit:
            self.graph.work += 100
            if self.steps_left <= 0:
                self._restart()
            self.steps_left -= 1
            if not self.walkplan.flaw.select(self.strict):
                if self._conclude():
                    return True
                if self.steps_left <= 0:
                    continue
            self._set_deadline()
            if not self.walkplan.step():
                self.steps_left = 0
        return False

    def _restart(self) -> None:
        if self.fresh:
            self.fresh_work += self.graph.work - self.began
        else:
            self.perturbed_work += self.graph.work - self.began
        self.began = self.graph.work
        self.restarts += 1
        improving = self.bound < INFINITY
        share = self.fresh_share if improving else self.weights.x[40]
        self.fresh = self.base_size < 0 or self.fresh_work < share * (self.fresh_work + self.perturbed_work)
        self.walkplan.begin()
        self.weights.draw(self.chance, improving)
        rules = LEAST_SLACK + self.task.has_windows
        self.walkplan.flaw.rule = self.chance.below(rules) if self.weights.x[41] < 0 else whole(self.weights.x[41])
        self.bounded = improving and self.chance.uniform() < self.weights.x[42]
        if self.fresh:
            self._begin_fresh()
        else:
            self._begin_perturbed()

    def _begin_fresh(self) -> None:
        self.graph.load(self.draft, self.draft_size if self.bound == INFINITY else 0)
        steps = self.first_steps + self.weights.x[43] * len(self.task.goal)
        self.steps_left = whole(min(steps * exp(log(self.growth) * (self.fresh_tries % 20)), 1e15))
        self.fresh_tries += 1
        self.strict = self.chance.uniform() < self.weights.x[44]

    def _begin_perturbed(self) -> None:
        self.graph.load(self.base, self.base_size)
        self.stale += 1
        self.steps_left = whole(self.weights.x[45] + self.weights.x[46] * self.perturbation.apply())
        self.strict = self.chance.uniform() < self.weights.x[47]
        self.walkplan.noise *= self.weights.x[48]

    def _set_deadline(self) -> None:
        """The bound, less what the actions cost, is a deadline for the plan's end."""
        deadline = FOREVER // 2
        self.walkplan.outlook.has_deadline = self.bounded and self.task.time_weight > 0
        if self.walkplan.outlook.has_deadline:
            spare = (self.bound - self.graph.cost()) / self.task.time_weight * TICKS_PER_UNIT
            if abs(spare) < FOREVER // 4:
                deadline = self.graph.makespan() + cython.cast(cython.longlong, spare) - 1
        self.walkplan.outlook.slack.set_deadline(deadline)

    def _conclude(self) -> bool:
        """Deals with a graph without flaws. Either the try ends, or the bound gives it a flaw."""
        if self._improves():
            self.polish.eliminate()
            self._rebase()
            self.steps_left = 0
            return True
        if self._acceptable():
            self._rebase()
        elif self.bounded and self.graph.size > 0:
            self.walkplan.flaw.blame_bound(self.task.time_weight > 0)
            return False
        self.steps_left = 0
        return False

    def _improves(self) -> bool:
        margin = 1e-9 * (1 + abs(self.graph.cost()))
        return self.graph.lateness() == 0 and self.graph.cost() + margin < self.bound

    def _score(self) -> float:
        """The objective, with total duration to tell apart the many plans of equal makespan."""
        busy = 0.0
        ends = 0.0
        for level in range(self.graph.size):
            busy += self.graph.schedule.duration[level]
            ends += self.graph.schedule.start[level] + self.graph.schedule.duration[level]
        spread = self.weights.x[49] * busy + self.weights.x[50] * ends / (self.graph.size + 1)
        if self.graph.lateness() > 0:
            return (self.graph.lateness() + self.weights.x[51] * busy) / self.weights.time_unit
        cost = self.graph.cost() + max(self.task.time_weight, 0.0) * spread / TICKS_PER_UNIT
        return cost / self.weights.cost_unit + self.weights.x[52] * self.graph.size

    def _acceptable(self) -> bool:
        """Simulated annealing at a constant temperature. A late plan never replaces a valid one."""
        if not isfinite(self.graph.cost()):
            return self.base_size < 0
        if self.base_size < 0 or (self.graph.lateness() > 0) != (self.base_lateness > 0):
            return self.base_size < 0 or self.base_lateness > 0
        heat = self.weights.x[53] if self.base_lateness == 0 else self.weights.x[54]
        return self._score() < self.base_score - heat * log(self.chance.uniform())

    def _rebase(self) -> None:
        if self.base_size < 0 or self.graph.cost() < self.bound:
            self.weights.calibrate(self.graph)
        if self.weights.x[55]:
            self.polish.sort()
        self.base_size = self.graph.size
        for level in range(self.base_size):
            self.base[level] = self.graph.operator[level]
        self.base_lateness = self.graph.lateness()
        self.base_score = self._score()
