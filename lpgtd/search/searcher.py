"""One worker's search: Walkplan and forward search, taking turns on one core."""

import math
import time

import numpy as np

from lpgtd.search import graph as kernel
from lpgtd.search.forward.search import ForwardSearch
from lpgtd.search.graph import ActionGraph
from lpgtd.search.turns import Turns
from lpgtd.search.view import TaskView
from lpgtd.search.walkplan.restarts import Restarts
from lpgtd.settings import DEFAULT_MEMORY_MB, Settings
from lpgtd.solution import Solution
from lpgtd.task import Ints, Task

COMPILED = not kernel.__file__.endswith(".py")

# Turns are measured in work, which stands for nanoseconds, so that a seed fixes the whole search.
TURN = 2_000_000
REPAIR_TURNS = 50  # a repair is Walkplan's alone at first: forward search keeps no old steps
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
    ) -> None:
        if not COMPILED:
            raise RuntimeError("the search kernel is not compiled; install the package with pip")
        self.task = task
        self.settings = settings or Settings()
        self.best: Solution | None = None
        self._seed = seed
        self._memory_limit_mb = memory_limit_mb
        self._view = TaskView(task)
        self._graph = ActionGraph(self._view, _capacity(self._view, memory_limit_mb / 2))
        self._local = Restarts(self._graph, self.settings, seed)
        self._forward: ForwardSearch | None = None
        self._turns = Turns()
        self._turn = 0
        self._shared_bound = math.inf
        self._proved = False
        self._last_turn = math.inf  # known once forward search has run out

    @property
    def steps(self) -> int:
        return self._local.walkplan.steps + (self._forward.steps if self._forward else 0)

    @property
    def restarts(self) -> int:
        return self._local.restarts + (self._forward.restarts if self._forward else 0)

    @property
    def optimal(self) -> bool:
        """Whether the bound is known to be the least cost."""
        bound = self._local.bound
        met = bound <= self.task.objective.lower_bound + 1e-9 * (1 + abs(bound))
        return math.isfinite(bound) and (met or self._proved)

    @property
    def exhausted(self) -> bool:
        """Whether it has run out of sequences. Walkplan never does, once there is a plan."""
        idle = self.settings.search == "forward" or math.isinf(self._local.bound)
        return idle and self._turn >= self._last_turn

    @property
    def out_of_memory(self) -> bool:
        full = self._forward is not None and self._forward.out_of_memory
        return full and self.settings.search == "forward"

    @property
    def stopped(self) -> bool:
        return self.optimal or self.exhausted or self.out_of_memory

    def run(self, seconds: float) -> Solution | None:
        """Searches for this long, or until it has a solution below the bound."""
        end = time.monotonic() + seconds
        while not self.stopped:
            forward = self._is_forwards_turn()
            self._turn += 1
            if self._forward_turn() if forward else self._local.run(TURN):
                self._turns.note_plan(forward)
                return self._take_solution()
            if time.monotonic() >= end:
                break
        return None

    def set_bound(self, cost: float) -> None:
        """From the next step on, only solutions that cost less are of use."""
        self._shared_bound = min(self._shared_bound, cost)
        self._update_bound()

    def offer(self, solution: Solution) -> None:
        """Goes on from this solution as if it were its own."""
        if len(solution.actions) <= self._graph.capacity:
            self._local.adopt(solution.actions, True)
        self.best = solution
        self._update_bound()

    def reserve(self, solution: Solution) -> None:
        """Starts over from this solution when its own plan no longer improves."""
        if len(solution.actions) <= self._graph.capacity:
            self._local.set_draft(solution.actions)

    def repair(self, actions: Ints) -> None:
        """Starts from this sequence, whatever its flaws."""
        self._local.repair(actions[: self._graph.capacity // 2])
        self._turns.hold_forward(REPAIR_TURNS)

    def reject(self) -> None:
        """Forgets its solutions, since one has failed validation and others may have come of it."""
        self.best = None
        self._local.forget()
        self._forward = None  # it has pruned by the false bound
        self._proved, self._last_turn = False, math.inf
        self._seed += 1
        self._update_bound()

    def retune(self, settings: Settings) -> None:
        self.settings = settings
        self._local.configure(settings)

    def _update_bound(self) -> None:
        bound = min(self._shared_bound, self.best.cost if self.best else math.inf)
        self._local.bound = bound
        if self._forward is not None and math.isfinite(bound):
            self._forward.set_bound(bound)

    def _is_forwards_turn(self) -> bool:
        if self.settings.search != "auto":
            return self.settings.search == "forward"
        if self._forward is not None and (self._forward.exhausted or self._forward.out_of_memory):
            return False
        improving = math.isfinite(self._local.bound)
        return self._turns.is_forwards(self.settings.forward_share, improving)

    def _forward_turn(self) -> bool:
        """True if the graph then holds a better plan. Walkplan goes on from that plan."""
        if self._forward is None:
            self._forward = ForwardSearch(self._view, self._seed, self._memory_limit_mb / 2)
            self._update_bound()
        actions = self._forward.run(TURN)
        if actions is not None:
            return len(actions) <= self._graph.capacity and self._local.adopt(actions, False)
        if self._forward.exhausted:
            self._proved = self.task.exhaustive and math.isfinite(self._local.bound)
            hopeful = self.settings.search == "auto" and not self.task.exhaustive
            self._last_turn = self._turn + LAST_TURNS * hopeful
        return False

    def _take_solution(self) -> Solution:
        size, schedule = self._graph.size, self._graph.schedule
        actions = np.array(schedule.action[:size], np.int32)
        starts = np.array(schedule.start[:size], np.int64)
        durations = np.array(schedule.duration[:size], np.int64)
        openers = np.array(schedule.opener[:size])
        ends = np.flatnonzero(openers >= 0)
        durations[openers[ends]] = starts[ends] - starts[openers[ends]]
        self.best = Solution(actions, starts, durations, self._graph.cost())
        self._update_bound()
        return self.best


def _capacity(task: TaskView, memory_mb: float) -> int:
    """How many levels fit into the memory. Only those in use take any."""
    per_level = 16 * task.words + 40 * task.fluents + 1000
    return int(np.clip(memory_mb * 1e6 / per_level, 1000, MOST_LEVELS))
