"""A pass that achieves the goals one at a time, each by means-ends analysis."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.forward.engines.parts import Parts
from lpgtd.search.forward.engines.subgoals import Subgoals
from lpgtd.search.forward.strategy import Strategy

if not cython.compiled:
    from lpgtd.bits import FOREVER, INFINITY, bit, exp
    from lpgtd.search.forward.engines.engine import Engine

MOST_FAILURES = 3  # from one checkpoint, before it goes back to the one before
DELAY = 1e9  # more than the cost of any goal
WAITING = 1e6  # delays, for a goal that is best reached after an open one
TIE_NOISE = 0.05  # in steps


class SubgoalDive(Engine):
    """Each goal reached makes a checkpoint. A goal that fails, or that others undo, is put off.

    If a number has run out for good, it goes back to the last checkpoint from which it can refill.
    Its patience grows to half of the work that it has done, which a restart would throw away.
    """

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        self.subgoals = Subgoals(parts)
        self.checkpoints = buffers.ints(parts.slots)
        self.failures = buffers.ints(parts.slots)
        self.refilled = buffers.flags(parts.slots)
        self.undone = buffers.ints(len(self.task.goal))
        self.delays = buffers.ints(len(self.task.goal))

    def begin(self, strategy: Strategy, patience: int) -> None:
        self.disorder = strategy.disorder
        self.subgoals.achievers.noise = TIE_NOISE + min(strategy.disorder, 2.0)
        for k in range(len(self.task.goal)):
            self.delays[k] = min(self.undone[k], 1)
        super().begin(strategy, patience)
        self.end = FOREVER

    def _root(self) -> None:
        self.lossy = True
        self.begun = self.meter.spent
        self.count = 0
        self.goal = self.lacking = -1
        self._arrive()

    def _step(self) -> None:
        if self.count == 0 or (self.cursor.cut and not self.cursor.constrained):
            self.deadline = -1  # nothing is left to go back to, or the bound is reached
        elif self.subgoals.height == 0:
            self._arrive()
        elif not self.subgoals.step():
            self._go_back()

    def _arrive(self) -> None:
        if not (self._enter() and self.cursor.save()):
            if not self.solved and self.count > 0:
                self._go_back()
            return
        self._put_off_undone()
        self.checkpoints[self.count] = self.cursor.node
        self.failures[self.count] = 0
        self.refilled[self.count] = self.lacking >= 0
        self.count += 1
        self.lacking = -1
        if not self._begin_goal():
            self._go_back()

    def _put_off_undone(self) -> None:
        for k in range(len(self.task.goal) if self.count > 0 else 0):
            goal = self.task.goal[k]
            if self._held(self.count - 1, goal) and not self.cursor.holds(goal):
                self.undone[k] += 1
                self.delays[k] += 1

    def _begin_goal(self) -> bool:
        """Takes the nearest of the open goals that were put off least. False at a dead end."""
        open_goals = self.goals.count()
        self.goal = -1
        if not self.exploration.explore():
            return False
        if open_goals < self.fewest_goals:
            self.fewest_goals = open_goals
            self.patience = max(self.patience, (self.meter.spent - self.begun) // 2)
            self._note_progress()
        least = INFINITY
        for k in range(len(self.task.goal)):
            if self.cursor.holds(self.task.goal[k]):
                continue
            score = self.exploration.cost[self.task.goal[k]] + self.chance.uniform()
            score *= exp(self.disorder * self.chance.uniform())
            score += DELAY * (self.delays[k] + WAITING * self.goals.waits[k])
            if score < least:
                self.goal = k
                least = score
        self.meter.spent += 20 * len(self.task.goal)
        if self.goal >= 0:
            self.subgoals.begin(self.task.goal[self.goal])
        return self.goal >= 0

    def _go_back(self) -> None:
        """After a failure: refills what ran out, or else tries another goal."""
        if self.lacking >= 0:  # the refill itself has failed
            self.count -= 1
        elif not self.refilled[self.count - 1]:
            self.lacking = self._used_up()
        if self.lacking >= 0 and self.count > 0 and not self.refilled[self.count - 1]:
            self.cursor.visit(self.checkpoints[self.count - 1])
            self.subgoals.begin_refill(self.lacking)
            return
        self.count = max(self.count, 1)
        self.lacking = -1
        if self.goal >= 0:
            self.delays[self.goal] += 1
        while self.count > 0:
            self.failures[self.count - 1] += 1
            self.cursor.visit(self.checkpoints[self.count - 1])
            if self.failures[self.count - 1] <= MOST_FAILURES and self._begin_goal():
                return
            self.count -= 1

    def _used_up(self) -> int:
        """A random comparison that held at the root or the checkpoint and is lost, or -1."""
        chosen = -1
        seen = 0
        for fact in range(self.task.first_comparison, self.task.first_derived):
            held = self._held(0, fact) or self._held(self.count - 1, fact)
            if held and self.subgoals.is_used_up(fact):
                seen += 1
                if self.chance.below(seen) == 0:
                    chosen = fact
        self.meter.spent += 4 * (self.task.first_derived - self.task.first_comparison)
        return chosen

    def _held(self, checkpoint: int, fact: int) -> bool:
        slot = self.tree.slot[self.checkpoints[checkpoint]]
        return bool(self.tree.facts[slot, fact >> 6] & bit(fact))
