"""One worker's search: Walkplan and forward search, taking turns on one core."""

from __future__ import annotations

import math
import time
from typing import TYPE_CHECKING

import numpy as np

from lpgtd.search.control.recombination.pairing import Pairing
from lpgtd.search.control.recombination.recombiner import Recombiner
from lpgtd.search.control.specialists import GENERAL, Specialists
from lpgtd.search.control.turns import Turns
from lpgtd.search.core import graph as kernel
from lpgtd.search.core.counts import Counts, total
from lpgtd.search.core.extraction import solution_of
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.rounding import rounding
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.budgeted import BudgetedForward
from lpgtd.search.walkplan.restarts import Restarts
from lpgtd.settings import DEFAULT_MEMORY_MB, Settings
from lpgtd.solution import Solution
from lpgtd.task import Ints, Task

if TYPE_CHECKING:
    from lpgtd.search.linear.search import LinearSearch

COMPILED = not kernel.__file__.endswith(".py")

# Turns are measured in work, which stands for nanoseconds, so that a seed fixes the whole search.
TURN = 2_000_000
FIRST_TURN = 200_000  # for rescheduling the first plan
REPAIR_TURNS = 50  # a repair is Walkplan's alone at first: the others keep no old steps
LAST_TURNS = 50  # for Walkplan, where running out of sequences proves nothing
MOST_LEVELS = 50_000


class Searcher:
    """Finds ever better solutions, a slice of time after another."""

    def __init__(
        self,
        task: Task,
        settings: Settings | None = None,
        seed: int = 1,
        memory_limit_mb: float = DEFAULT_MEMORY_MB,
        focus: int | None = None,
    ) -> None:
        """`focus` numbers the strategy that forward search favours until there is a plan."""
        if not COMPILED:
            raise RuntimeError("the search kernel is not compiled; install the package with pip")
        self.task = task
        self.settings = settings or Settings()
        view = self._view = TaskView(task)
        self._graph = ActionGraph(view, _capacity(view, memory_limit_mb / 2))
        self._local = Restarts(self._graph, self.settings, seed)
        self._acceptance = self._local.acceptance
        self._forward = BudgetedForward(view, seed, memory_limit_mb / 2, focus)
        self._specialists = Specialists(self._graph, self._local, self.settings, seed)
        self._linear = None if task.exact is None else _linear_search(view, self._forward)
        self._recombiner = Recombiner(self._graph, self._local, self._specialists, seed)
        self._turns = Turns()
        self._finder = GENERAL  # whose turn it was last
        self._forward_work = self._repair_turns = 0
        self._validated = math.inf  # the least cost of a validated plan: it survives `reject`
        self._proved = False
        self._turns_left = math.inf  # known once forward search has run out

    @property
    def steps(self) -> int:
        return self._local.steps + self._forward.steps

    @property
    def restarts(self) -> int:
        return self._local.restarts + self._forward.restarts

    @property
    def open_goals(self) -> float:
        """The fewest goals that a partial plan left open; infinite if its states do not tell."""
        real = self.task.actions > 0 and self.task.exact is None
        return self._view.fewest_open if real else math.inf

    @property
    def work(self) -> int:
        """What all its searches have done, in rough nanoseconds."""
        return (
            self._graph.work + self._forward_work + self._specialists.work + self._recombiner.work
        )

    @property
    def bound(self) -> float:
        """The least cost that it has found or heard of."""
        return min(self._acceptance.bound, self._validated)

    @property
    def own_bound(self) -> float:
        """The cost that its next solution must beat. It may be above `bound`."""
        return self._acceptance.bound

    @property
    def can_start_over(self) -> bool:
        busy = self._recombiner.is_busy or self._specialists.should_go_on
        return math.isfinite(self.bound) and not busy and self._takes_parents

    @property
    def optimal(self) -> bool:
        """Whether the bound is known to be the least cost."""
        bound = self.bound
        met = bound <= self.task.objective.lower_bound + rounding(bound)
        return math.isfinite(bound) and (met or self._proved)

    @property
    def exhausted(self) -> bool:
        """Whether nothing is left to try. Once there is a plan, Walkplan can always go on."""
        if self._linear:
            return self._linear.exhausted
        idle = self.settings.search == "forward" or math.isinf(self.bound)
        return idle and self._turns_left <= 0

    @property
    def out_of_memory(self) -> bool:
        return self._forward.out_of_memory and self.settings.search == "forward"

    @property
    def stopped(self) -> bool:
        return self.optimal or self.exhausted or self.out_of_memory

    def counts(self) -> dict[str, Counts]:
        """By name, for each perturbation, strategy, specialist's search and crossover in use."""
        parts = (self._local, self._forward, self._specialists, self._recombiner)
        return total(part.counts() for part in parts)

    def run(self, seconds: float) -> Solution | None:
        """Searches for this long, or until it has a solution below its own bound."""
        end = time.monotonic() + seconds
        if self._linear:
            return self._run_linear(self._linear, end)
        while not self.stopped:
            self._finder = GENERAL
            if self._take_turn():
                return self._take_solution()
            if time.monotonic() >= end:
                break
        return None

    def set_bound(self, cost: float) -> None:
        """Tells it the cost of a validated plan, which prunes forward search once it has its own.

        Local search goes on improving its own plan, since that may overtake the other later.
        """
        self._validated = min(self._validated, cost)

    def offer(self, solution: Solution) -> None:
        """Goes on from this solution as if it were its own."""
        self._recombiner.cancel()
        self._local.end_try()
        self._acceptance.start_from(solution.actions)
        self._tighten_bound(solution.cost)
        self._specialists.forget()
        self._specialists.tell(solution)

    def start_over(self, pairing: Pairing) -> None:
        """Drops its own plan, and goes on as the pairing says."""
        if not self._takes_parents:
            return
        self._drop_own_plan()
        self._recombiner.begin(pairing, self.work)

    def repair(self, actions: Ints) -> None:
        """Starts from this sequence, whatever its flaws."""
        if self._linear:
            self._linear.start_from(actions)
        self._local.repair(actions[: self._graph.capacity // 2])
        self._turns.hold_forward(REPAIR_TURNS)
        self._repair_turns = REPAIR_TURNS

    def reject(self) -> None:
        """Forgets its solutions, since one has failed validation and others may have come of it."""
        self._drop_own_plan()
        self._forward.forget()
        self._proved, self._turns_left = False, math.inf

    @property
    def _improving(self) -> bool:
        return math.isfinite(self._acceptance.bound)

    @property
    def _takes_parents(self) -> bool:
        """Only local search can go on from a plan."""
        return self.settings.search != "forward" and not (self.stopped or self._linear)

    def _drop_own_plan(self) -> None:
        self._recombiner.cancel()
        self._local.end_try()
        self._acceptance.forget()
        self._acceptance.bound = math.inf
        self._specialists.forget()

    def _tighten_bound(self, cost: float) -> None:
        self._acceptance.bound = min(self._acceptance.bound, cost)

    def _run_linear(self, search: LinearSearch, end: float) -> Solution | None:
        while not self.stopped:
            self._forward_work += TURN
            if solution := search.run(TURN, self.bound):
                self._tighten_bound(solution.cost)
                return solution
            if time.monotonic() >= end:
                break
        return None

    def _take_turn(self) -> bool:
        """True if the graph then holds a better plan."""
        if self._recombiner.wants_turn(self.work):
            return self._recombiner.run(TURN, self.work)
        if self._repair_turns > 0 and not self._improving:
            self._repair_turns -= 1
        elif self.settings.search != "forward":
            # Without windows a plan is late only by an envelope, which no new order makes longer.
            if not self._improving and len(self.task.windows.open):
                self._specialists.tell_late_plan()
            self._finder = self._specialists.choose()
        if self._finder != GENERAL:
            return self._specialists.run(self._finder, TURN)
        forward, before = self._is_forwards_turn(), self._graph.work + self._forward_work
        self._turns_left -= 1
        improved = self._forward_turn() if forward else self._local.run(TURN)
        self._specialists.charge(GENERAL, self._graph.work + self._forward_work - before)
        if improved:
            self._turns.note_plan(forward)
        return improved

    def _is_forwards_turn(self) -> bool:
        if self.settings.search != "auto":
            return self.settings.search == "forward"
        if self._forward.exhausted or self._forward.out_of_memory or self._recombiner.is_busy:
            return False
        share = self.settings.forward_share
        if self._improving and len(self.task.preferences):  # its estimates ignore them
            share /= 10
        return self._turns.is_forwards(share, self._improving)

    def _forward_turn(self) -> bool:
        """Walkplan goes on from the plan that it finds."""
        bound = self.bound if self._improving else math.inf
        actions = self._forward.run(TURN, bound, alone=self.settings.search == "forward")
        self._forward_work += TURN
        if actions is not None:
            self._local.end_try()
            return self._acceptance.adopt(actions)
        if self._forward.exhausted:
            # Which of two happenings is separated from the other depends on more than the sequence.
            exact = self.task.exhaustive and not self.task.resources.channels
            self._proved = exact and self._improving
            hopeful = self.settings.search == "auto" and not self.task.exhaustive
            self._turns_left = LAST_TURNS * hopeful
        return False

    def _take_solution(self) -> Solution:
        """The graph's plan. A first one that is no repair is rescheduled before it is reported."""
        first, solution = not self._improving, solution_of(self._graph)
        self._recombiner.note_plan(is_record=solution.cost + rounding(solution.cost) < self.bound)
        if not first:
            self._specialists.reward(self._finder, self._acceptance.bound, solution.cost)
        self._tighten_bound(solution.cost)
        self._specialists.tell(solution, self._finder)
        refining = first and not self._repair_turns and not self.optimal
        for name in self._specialists.refiners() if refining else ():
            self._finder = name
            if self._specialists.run(name, FIRST_TURN):
                solution = self._take_solution()
        return solution


def _linear_search(view: TaskView, forward: BudgetedForward) -> LinearSearch:
    from lpgtd.search.linear.search import LinearSearch  # only such Tasks load HiGHS

    return LinearSearch(view, forward)


def _capacity(task: TaskView, memory_mb: float) -> int:
    """How many levels fit into the memory. Only those in use take any."""
    per_level = 16 * task.words + 40 * task.fluents + 1000
    return int(np.clip(memory_mb * 1e6 / per_level, 1000, MOST_LEVELS))
