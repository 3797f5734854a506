"""The incremental process: tries from an empty graph, then from perturbed plans."""

from typing import Any

import cython

from lpgtd.search import buffers
from lpgtd.search.chance import Chance
from lpgtd.search.graph import ActionGraph
from lpgtd.search.polish import Polish
from lpgtd.search.walkplan.annealing import Annealing
from lpgtd.search.walkplan.perturbation import Perturbation
from lpgtd.search.walkplan.step import Walkplan
from lpgtd.settings import Settings

if not cython.compiled:
    from lpgtd.bits import INFINITY, exp, log, whole

GROWING_TRIES = 20  # then tries start short again
DRAFT_TRIES = 8  # then every other try ignores the plan under repair
LATE_FRESH_SHARE = 0.25  # of the work, while all that there is to perturb misses its windows


class Restarts:
    def __init__(self, graph: ActionGraph, settings: Settings, seed: int) -> None:
        chance = Chance(seed)
        self.graph = graph
        self.walkplan = Walkplan(graph, chance)
        self.weights = self.walkplan.weights
        self.annealing = Annealing(graph, self.weights, chance)
        self.perturbation = Perturbation(self.walkplan)
        self.polish = Polish(graph)
        self.bound = INFINITY
        self.restarts = self.fresh_tries = self.patience = self.steps_left = self.began = 0
        self.fresh_debt = 0.0
        self.fresh = False
        self.draft = buffers.ints(graph.capacity)
        self.draft_size = self.fewest_flaws = 0
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self.walkplan.configure(settings)
        self.restart_steps = settings.restart_steps
        self.restart_growth = settings.restart_growth
        self.fresh_share = settings.fresh_share

    def adopt(self, actions: Any, always: bool) -> bool:
        """Polishes a plan from elsewhere. True if it beats the bound.

        It becomes the base then, or if it is acceptable as any try's result, or if `always`.
        """
        self.steps_left = 0
        self.graph.load(actions, len(actions))
        if self.graph.flaws() > 0:
            return False
        self.polish.eliminate()
        if always:
            self.annealing.drop()
        if self._improves() or self.annealing.accepts():
            self._rebase()
        return self._improves()

    def forget(self) -> None:
        """Drops the base, so that the next try is a fresh one."""
        self.steps_left = 0
        self.annealing.drop()

    def repair(self, actions: Any) -> None:
        """Makes tries begin with these actions instead of an empty graph."""
        self.steps_left = 0
        self.set_draft(actions)

    def set_draft(self, actions: Any) -> None:
        """Once there is a plan: where to start over when the annealing has run dry."""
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
            if self._step():
                return True
        return False

    def _step(self) -> bool:
        self.steps_left -= 1
        if self.graph.flaws() < self.fewest_flaws:
            self.fewest_flaws = self.graph.flaws()
            self.steps_left = self.patience
        if not self.walkplan.flaw.select():
            if self._conclude():
                return True
            if self.steps_left <= 0:
                return False
            self.walkplan.flaw.blame_bound()
        if not self.walkplan.step(self.bound) or self._is_hopeless():
            self.steps_left = 0
        return False

    def _is_hopeless(self) -> bool:
        """Unless some actions pay, what a try has yet to insert only adds to its cost."""
        rising = len(self.perturbation.profitable) == 0
        return self.weights.hasty and rising and self.annealing.is_out_of_reach()

    def _restart(self) -> None:
        improving = self.bound < INFINITY
        share = self.fresh_share if improving else LATE_FRESH_SHARE
        if self.annealing.size >= 0:
            self.fresh_debt += (self.graph.work - self.began) * ((1 if self.fresh else 0) - share)
        self.began = self.graph.work
        self.restarts += 1
        self.fresh = self.fresh_debt < 0 or not self.annealing.restore()
        hasty = not self.fresh and self.annealing.invites_haste()
        self.walkplan.begin(improving, not self.fresh, hasty)
        if self.fresh:
            self._begin_fresh()
        else:
            self.patience = 20 + 3 * self.perturbation.apply()
        self.steps_left = self.patience
        self.fewest_flaws = self.graph.flaws()

    def _begin_fresh(self) -> None:
        self.graph.load(self.draft, self._take_draft())
        growth = exp(log(self.restart_growth) * (self.fresh_tries % GROWING_TRIES))
        self.patience = whole(min(self.restart_steps * growth, 1e15))
        self.fresh_tries += 1

    def _take_draft(self) -> int:
        """How much of the draft a fresh try begins with. Once there is a plan, it serves once."""
        size = self.draft_size
        if self.bound == INFINITY:
            return size if self.fresh_tries < DRAFT_TRIES or self.fresh_tries % 2 == 0 else 0
        if self.annealing.size >= 0:
            return 0
        self.draft_size = 0
        return size

    def _conclude(self) -> bool:
        """Deals with a graph without flaws. The try ends, unless the bound is to be a flaw."""
        improved = self._improves()
        if improved:
            self.polish.eliminate()
        if improved or self.annealing.accepts():
            self._rebase()
        elif self.weights.bounded and self.graph.size > 0:
            return False
        self.steps_left = 0
        return improved

    def _improves(self) -> bool:
        margin = 1e-9 * (1 + abs(self.graph.cost()))
        return self.graph.lateness() == 0 and self.graph.cost() + margin < self.bound

    def _rebase(self) -> None:
        self.polish.sort()
        if self.annealing.store() and not self.fresh:
            self.weights.reward()
