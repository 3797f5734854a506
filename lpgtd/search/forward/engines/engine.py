"""What the kinds of best-first search share: one pass from the root, run in slices."""

import cython

from lpgtd.search.forward.engines.parts import Parts
from lpgtd.search.forward.strategy import Guide, Strategy
from lpgtd.task import Ints

if not cython.compiled:
    from lpgtd.bits import FOREVER
    from lpgtd.search.forward.heuristics.exploration import TIMES


MOST_EXTENSIONS = 8  # of the patience, for a pass that advances by single steps
RESTART_WORK = 20_000


class Engine:
    """Subclasses say what to do at the root and in each step."""

    def __init__(self, parts: Parts) -> None:
        self.task = parts.task
        self.meter = parts.meter
        self.chance = parts.chance
        self.cursor = parts.cursor
        self.states = self.cursor.states
        self.metric = self.cursor.metric
        self.tree = self.cursor.tree
        self.goals = parts.goals
        self.visited = parts.visited
        self.triggers = parts.triggers
        self.exploration = parts.exploration
        self.relaxed = parts.relaxed
        self.lookahead = parts.lookahead
        self.novelty = parts.novelty
        self.main = parts.frontiers[0]
        self.steps = 0

    def begin(self, strategy: Strategy, patience: int) -> None:
        """Starts a pass, and with that ends the one that any other engine was making."""
        self.solved = self.ran_out = False
        self.fewest_goals = len(self.task.goal) + 1
        self.cursor.reset()
        self.visited.clear(strategy.reopen, strategy.exact)
        self.lossy = self.visited.merge_symmetric(strategy.symmetric)
        self.novelty.clear()
        self.goals.ordered = strategy.ordered
        self.tree.salt = self.chance.draw()
        self.main.clear(strategy.newest_first)
        untimed = strategy.guide == Guide.TIMES and not self.cursor.scheduled
        self.exploration.guide = Guide.STEPS if untimed else strategy.guide
        self.exploration.turn = self.chance.below(1 << 30)
        self.exploration.thorough = strategy.balanced
        self.relaxed.balanced = strategy.balanced
        self.relaxed.disorder = strategy.disorder
        self.relaxed.salt = self.chance.draw()
        begun = self.meter.spent
        with cython.nogil:
            self._root()
        self.patience = max(patience, strategy.least_expansions * (self.meter.spent - begun))
        self.end = begun + (FOREVER if strategy.lookaheads else MOST_EXTENSIONS * self.patience)
        self.meter.spent += RESTART_WORK
        self._note_progress()

    def run(self, until: int) -> bool:
        """Searches until the meter reads `until`. True if the pass is over before that."""
        with cython.nogil:
            while self.meter.spent < until and not self._is_over():
                self._step()
        return self._is_over()

    @property
    def full(self) -> bool:
        return self._is_full()

    @property
    def proved(self) -> bool:
        """Whether running out shows that there is no plan below the bound."""
        if not self.ran_out or self.lossy or self.cursor.clipped or self._is_full():
            return False
        return not self.cursor.cut or (self.visited.exact and self.metric.favours_haste())

    def plan(self) -> Ints:
        actions: Ints = self.tree.actions_to(self.cursor.node)
        return actions

    def _is_over(self) -> bool:
        return self.solved or self.ran_out or self.meter.spent > self.deadline or self._is_full()

    def _note_progress(self) -> None:
        self.deadline: int = min(self.meter.spent + self.patience, self.end)

    def _root(self) -> None:
        pass

    def _step(self) -> None:
        self.ran_out = True

    def _is_full(self) -> bool:
        return bool(self.tree.full or self.visited.full or self.main.full)

    def _enter(self) -> bool:
        """Whether the cursor's state is one to expand: new, and not the end of the search."""
        if not self.visited.enter():
            return False
        self.steps += 1
        self.solved = self.cursor.has_plan()
        return not self.solved

    def _estimate(self) -> bool:
        """Finds the relaxed plan of the cursor's state. False at a dead end."""
        if not self.exploration.explore():
            self.lossy |= self.exploration.doubtful
            return False
        if self.metric.excludes(self.tree.cost[self.cursor.node], self._makespan()):
            self.lossy |= self.exploration.guide == TIMES
            self.cursor.cut = True
            return False
        self.relaxed.extract()
        return True

    def _makespan(self) -> int:
        """An estimate of total-time at the goal, if the exploration gives one; else so far."""
        return max(self.cursor.time(), self.exploration.horizon * (self.exploration.guide == TIMES))
