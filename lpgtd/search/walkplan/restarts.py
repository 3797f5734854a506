"""The incremental process: tries from an empty graph, then from perturbed plans."""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.best import Best
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.counts import Counts
from lpgtd.search.core.polish import Polish
from lpgtd.search.walkplan.annealing import Annealing
from lpgtd.search.walkplan.perturbations import Perturbations
from lpgtd.search.walkplan.selections import Selections
from lpgtd.search.walkplan.step import Walkplan
from lpgtd.settings import Settings

if not cython.compiled:
    from lpgtd.bits import INFINITY, exp, log, whole

GROWING_TRIES = 20  # then tries start short again
DRAFT_TRIES = 8  # then every other try ignores the plan under repair
LATE_FRESH_SHARE = 0.25  # of the work, while all that there is to perturb misses its windows
# The steps that a perturbed plan gets without progress, and more for each level changed.
REPAIR_STEPS = 20
REPAIR_STEPS_PER_LEVEL = 3


class Restarts:
    def __init__(self, polish: Polish, best: Best, settings: Settings, seed: int) -> None:
        chance = Chance(seed)
        graph = self.graph = polish.graph
        self.polish = polish
        self.best = best
        self.walkplan = Walkplan(graph, settings, chance)
        self.flaw = self.walkplan.flaw
        self.weights = self.walkplan.weights
        self.annealing = Annealing(graph, self.weights, chance)
        self.perturbations = Perturbations(self.walkplan)
        self.selections: Selections | None = None
        self.restarts = self.fresh_tries = self.patience = self.steps_left = self.began = 0
        self.fresh_work = self.fresh_gains = self.overrun = 0
        self.fresh_debt = 0.0
        self.fresh = False
        self.draft = buffers.ints(graph.capacity)
        self.draft_size = self.draft_tries = self.fewest_flaws = 0
        self.restart_steps = settings.restart_steps
        self.restart_growth = settings.restart_growth
        self.fresh_share = settings.fresh_share

    @property
    def steps(self) -> int:
        return self.walkplan.steps

    def counts(self) -> dict[str, Counts]:
        fresh = Counts(self.fresh_tries, self.fresh_work, self.fresh_gains)
        return {"fresh try": fresh, **self.perturbations.counts()}

    def collect_selections(self) -> Selections:
        """Begins to keep the plans with other soft goals that a better order may save."""
        selections = Selections(self.graph, self.weights)
        self.selections = selections
        return selections

    def end_try(self) -> None:
        self.steps_left = 0
        self.graph.release()

    def consider(self) -> None:
        """Treats the graph, which has no flaws, as the result of a try."""
        if self._improves() or self.annealing.accepts():
            self._rebase()

    def drop_base(self) -> None:
        self.end_try()
        self.annealing.drop()

    def repair(self, actions: Any) -> None:
        """Makes tries begin with these actions instead of an empty graph."""
        self.end_try()
        self.set_draft(actions)
        self.draft_tries = 0

    def set_draft(self, actions: Any) -> None:
        """Once there is a plan: where to start over when the annealing stops improving."""
        self.draft_size = len(actions) if len(actions) <= self.graph.capacity else 0
        for level in range(self.draft_size):
            self.draft[level] = actions[level]

    def run(self, work: int) -> bool:
        """Searches for about this much work. True if the graph then holds a better plan."""
        amount = cython.declare(cython.longlong, work)
        with cython.nogil:
            found = self._run(amount)
        return found

    def _run(self, work: int) -> bool:
        limit = self.graph.work + work - self.overrun
        found = self._run_until(limit)
        self.overrun = max(self.graph.work - limit, 0)
        return found

    def _run_until(self, limit: int) -> bool:
        while self.graph.work < limit:
            before = self.graph.work
            self.graph.work += 100
            if self.steps_left <= 0:
                self._restart()
            improved = self._step()
            if self.steps_left <= 0:
                self.graph.release()
            self._count(self.graph.work - before, improved)
            if improved:
                return True
        return False

    def _count(self, work: int, improved: bool) -> None:
        """Books a step to the way in which its try began."""
        if self.fresh:
            self.fresh_work += work
            self.fresh_gains += improved
        else:
            self.perturbations.count(work, improved)

    def _step(self) -> bool:
        self.steps_left -= 1
        if self.graph.flaws() < self.fewest_flaws:
            self.fewest_flaws = self.graph.flaws()
            self.steps_left = self.patience
        if not self.flaw.select():
            if self._conclude():
                return True
            if self.steps_left <= 0:
                return False
            self.flaw.blame_bound()
        if not self.walkplan.step(self.best.bound) or self._is_hopeless():
            self.end_try()
        return False

    def _is_hopeless(self) -> bool:
        """Unless some actions pay, what a try has yet to insert only adds to its cost."""
        rising = not self.perturbations.has_profitable
        return self.weights.hasty and rising and self.annealing.is_out_of_reach()

    def _restart(self) -> None:
        improving = self.best.bound < INFINITY
        share = self.fresh_share if improving else LATE_FRESH_SHARE
        if self.annealing.size >= 0:
            self.fresh_debt += (self.graph.work - self.began) * ((1 if self.fresh else 0) - share)
        self.began = self.graph.work
        self.restarts += 1
        self.fresh = self.fresh_debt < 0 or not self.annealing.restore()
        hasty = not self.fresh and self.annealing.draws_hasty_try()
        self.walkplan.begin(improving, not self.fresh, hasty)
        if self.fresh:
            self._begin_fresh()
            self.walkplan.pursuit.begin_fresh(improving)
        else:
            self.walkplan.pursuit.keep_satisfied()
            if self.selections is not None:
                self.selections.begin()
            self.patience = REPAIR_STEPS + REPAIR_STEPS_PER_LEVEL * self.perturbations.apply()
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
        if self.best.bound == INFINITY:
            self.draft_tries += 1
            return size if self.draft_tries <= DRAFT_TRIES or self.draft_tries % 2 == 1 else 0
        if self.annealing.size >= 0:
            return 0
        self.draft_size = 0
        return size

    def _conclude(self) -> bool:
        """Deals with a graph without flaws. The try ends, unless the bound is to be a flaw."""
        improved = self._improves()
        if improved:
            self.graph.release()
            self.polish.eliminate()
        elif self.selections is not None and not self.fresh:
            self.selections.note(self.best.bound)
        if improved or self.annealing.accepts():
            if self._rebase() and not self.fresh:
                self.weights.reward()
        elif self.weights.bounded and self.graph.size > 0:
            return False
        self.end_try()
        return improved

    def _improves(self) -> bool:
        return self.graph.lateness() == 0 and self.best.beats_bound(self.graph.cost())

    def _rebase(self) -> bool:
        """Makes the graph the base that tries perturb. True if it is better than the last base."""
        self.polish.sort()
        return self.annealing.store()
