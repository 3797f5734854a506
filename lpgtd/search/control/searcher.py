"""One worker's searches, taking turns on one core."""

from __future__ import annotations

import math
import time
from contextlib import suppress

from lpgtd.deadline import OutOfTime
from lpgtd.search.control.judge import Judge
from lpgtd.search.control.recombination.pairing import Pairing
from lpgtd.search.control.recombination.recombiner import Recombiner
from lpgtd.search.control.searches import exact_scheduler, searches_for
from lpgtd.search.core import graph as kernel
from lpgtd.search.core.best import Best
from lpgtd.search.core.counts import Counts, total
from lpgtd.search.core.effort import Bid, Effort, gain_of
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.polish import Polish
from lpgtd.search.core.rounding import rounding
from lpgtd.search.core.search import Context, Search
from lpgtd.search.core.view import TaskView
from lpgtd.search.walkplan.search import LocalSearch
from lpgtd.settings import DEFAULT_MEMORY_MB, Settings
from lpgtd.solution import Solution
from lpgtd.task import Ints, Task

COMPILED = not kernel.__file__.endswith(".py")

# Turns are measured in work, which stands for nanoseconds, so that a seed fixes the whole search.
TURN = 2_000_000
FIRST_TURN = 200_000  # for rescheduling the first plan
LONG_PLAN = 5_000  # steps; a longer one would wait for seconds
REPAIR_TURNS = 100  # only for the searches that repair: the others keep no old steps
LAST_TURNS = 50  # for the other searches, where running out of sequences proves nothing
MOST_LEVELS, LEVELS_PER_GOAL = 50_000, 4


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
        best = self._best = Best()
        context, scheduler = Context(view, self.settings, seed, best), exact_scheduler(view)
        polish = Polish(ActionGraph(view, _capacity(view, memory_limit_mb / 2)))
        walkplan = self._walkplan = LocalSearch(context, polish)
        listed = list(searches_for(context, walkplan, scheduler, memory_limit_mb / 2, focus))
        self.searches = {search.name: search for search in listed}
        self._judge = Judge(polish, best, walkplan, scheduler)
        self._recombiner = Recombiner(context, walkplan, listed, self._judge)
        self._effort = Effort()
        self._repair_turns = 0
        self._proved = False
        self._turns_left = math.inf  # known once a search has run out of sequences

    @property
    def steps(self) -> int:
        return sum(search.steps for search in self.searches.values())

    @property
    def restarts(self) -> int:
        return sum(search.restarts for search in self.searches.values())

    @property
    def open_goals(self) -> float:
        """The fewest goals that a partial plan left open; infinite if the states do not tell."""
        real = self.task.actions > 0 and self.task.exact is None
        return self._view.fewest_open if real else math.inf

    @property
    def work(self) -> int:
        """All that the worker has done, in rough nanoseconds."""
        searching = sum(search.work for search in self.searches.values())
        return searching + self._judge.work + self._recombiner.work

    @property
    def bound(self) -> float:
        """The least cost that the worker has found or heard of."""
        return self._best.least

    @property
    def own_plan(self) -> Solution | None:
        return self._best.plan

    @property
    def own_bound(self) -> float:
        """The cost that the next solution must beat. It may be above `bound`."""
        return self._best.cost

    @property
    def can_start_over(self) -> bool:
        busy = self._recombiner.is_busy or self._is_midway()
        return math.isfinite(self.bound) and not busy and self._walks and not self.stopped

    @property
    def optimal(self) -> bool:
        """Whether the bound is known to be the least cost."""
        bound = self.bound
        met = bound <= self.task.objective.lower_bound + rounding(bound)
        return math.isfinite(bound) and (met or self._proved)

    @property
    def exhausted(self) -> bool:
        """Whether nothing is left to try. From a plan with true numbers, Walkplan can go on."""
        goes_on = self._walks and math.isfinite(self.bound) and self.task.exact is None
        return self._turns_left <= 0 and not goes_on and not self._is_midway()

    @property
    def out_of_memory(self) -> bool:
        return not self._walks and any(each.out_of_memory for each in self.searches.values())

    @property
    def stopped(self) -> bool:
        return self.optimal or self.exhausted or self.out_of_memory

    def counts(self) -> dict[str, Counts]:
        """By name, for each move, strategy and crossover in use."""
        searching = (search.counts() for search in self.searches.values())
        return total([*searching, self._recombiner.counts()])

    def run(self, seconds: float) -> Solution | None:
        """Searches for this long, or until there is a solution below `own_bound`."""
        end = time.monotonic() + seconds
        while not self.stopped:
            if solution := self._take_turn():
                return solution
            if time.monotonic() >= end:
                break
        return None

    def set_bound(self, cost: float) -> None:
        """Hears the cost of a validated plan. It prunes once the worker has a plan of its own."""
        self._best.note_validated(cost)

    def offer(self, solution: Solution) -> None:
        """Goes on from this solution as if it were the worker's own."""
        self._forget()
        self._judge.judge(solution)
        self._tell(solution)

    def start_over(self, pairing: Pairing) -> None:
        """Drops the worker's own plan, and goes on as the pairing says."""
        if self._walks and not self.stopped:
            self._forget()
            self._best.forget()
            self._recombiner.begin(pairing, self.work)

    def repair(self, actions: Ints) -> None:
        """Starts from this sequence, whatever its flaws."""
        for search in self.searches.values():
            search.repair(actions)
        self._repair_turns = REPAIR_TURNS

    def reject(self) -> None:
        """Forgets all solutions, since one has failed validation and others may have come of it."""
        self._forget()
        self._best.forget()
        for search in self.searches.values():
            search.reject()
        self._proved, self._turns_left = False, math.inf

    @property
    def _walks(self) -> bool:
        """Whether Walkplan takes part. Only Walkplan can go on from any plan, and for ever."""
        return self._walkplan.name in self.searches

    def _is_midway(self) -> bool:
        now = self.work
        return any(search.is_midway(now) for search in self.searches.values())

    def _forget(self) -> None:
        self._recombiner.cancel()
        for search in self.searches.values():
            search.forget()

    def _tell(self, plan: Solution, finder: Search | None = None) -> None:
        for search in self.searches.values():
            if search is not finder:
                search.start_from(plan)

    def _take_turn(self) -> Solution | None:
        before, record = self._best.cost, self.bound
        finder = None
        if self._recombiner.wants_turn(self.work):
            plan = self._recombiner.run(TURN, self.work)
        else:
            self._share_late_plan()
            self._turns_left -= 1
            bids = self._bids()
            finder = self.searches[self._effort.choose(bids)] if bids else None
            plan = self._run(finder, TURN) if finder else None
        if plan is None:
            return None
        self._spread(plan, finder, before, record)
        is_first = math.isinf(before) and not self._repair_turns
        return self._refined(plan) if is_first and len(plan.actions) <= LONG_PLAN else plan

    def _share_late_plan(self) -> None:
        """Without windows a plan is late only by an envelope, which no new order makes longer."""
        first = not self._best.exists and not self._repair_turns
        if first and len(self.task.windows.open) and (plan := self._walkplan.late_plan()):
            self._tell(plan, self._walkplan)

    def _bids(self) -> dict[str, Bid]:
        searches, now = list(self.searches.values()), self.work
        if self._recombiner.is_busy:
            searches = [each for each in searches if not each.is_systematic]
        if self._repair_turns > 0 and not self._best.exists:
            self._repair_turns -= 1
            searches = [each for each in searches if each.repairs or not self._walks]
        return {each.name: bid for each in searches if (bid := each.bid(now))}

    def _run(self, search: Search, work: int) -> Solution | None:
        """Gives the search a turn, and charges it for the judging too."""
        before = search.work + self._judge.work
        found = search.run(work)
        plan = self._judge.judge(found, search) if found is not None else None
        self._effort.charge(search.name, max(search.work + self._judge.work - before, work // 10))
        if search.exhausted:
            self._note_exhaustion()
        return plan

    def _note_exhaustion(self) -> None:
        task = self.task
        # Which of two happenings is separated from the other depends on more than the sequence.
        exact = task.tight and not task.resources.channels and task.exact is None
        self._proved = task.exhaustive and exact and self._best.exists
        self._turns_left = LAST_TURNS * (self._walks and not task.exhaustive)

    def _spread(self, plan: Solution, finder: Search | None, before: float, record: float) -> None:
        """Passes a new best plan on. `before` was `own_bound`, and `record` was `bound`."""
        self._recombiner.note_plan(is_record=plan.cost + rounding(plan.cost) < record)
        if finder is not None and math.isfinite(before):
            self._effort.reward(finder.name, gain_of(before, plan.cost))
        self._tell(plan, finder)

    def _refined(self, plan: Solution) -> Solution:
        """A first plan, after a short turn of each search that asks for one."""
        for search in self.searches.values():
            if search.refines_first_plan and not self.optimal and (bid := search.bid(self.work)):
                self._effort.choose({search.name: bid})
                record = self.bound
                with suppress(OutOfTime):  # the next check raises it again
                    if better := self._run(search, FIRST_TURN):
                        self._spread(better, search, plan.cost, record)
                        plan = better
        return plan


def _capacity(task: TaskView, memory_mb: float) -> int:
    """How many levels fit into the memory, or are needed anyway. Only those in use take any."""
    per_level = 16 * task.words + 40 * task.fluents + 1000
    needed = LEVELS_PER_GOAL * (len(task.source.goal) + len(task.source.preferences))
    return int(max(min(memory_mb * 1e6 / per_level, MOST_LEVELS), needed, 1000))
