"""Nested rollout policy adaptation (Rosin 2011), with two levels.

Random runs from the root learn from the run that came nearest to the goal. An action has a weight
for each context, which is the last END or EVENT.
That finds how to pack envelopes, where a relaxed plan sees no limit and a wrong choice shows late.
"""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.forward.engines.parts import Parts
from lpgtd.task import Kind, Task

if not cython.compiled:
    from lpgtd.bits import INFINITY, exp
    from lpgtd.search.forward.engines.engine import Engine

INNER = 0
OUTER = 1
ITERATIONS = 20  # of the inner level
OUTER_ITERATIONS = 70
RATE = 0.12  # a faster policy settles on a packing that is one short
CLOSING_BIAS = -4.0  # an END or an EVENT tends to wait until nothing else can use the time before
CONTEXTS = 16
SMALL_ACTIONS = 200
LONGEST = 1000  # steps
SPARE_STEPS = 30  # a run ends after so many that come no nearer to the goal
MOST_OPTIONS = 100_000  # of all the steps of a run


def suits_rollouts(task: Task) -> bool:
    """Whether it is small and has clips: ENDs that wait for what holds only while another runs."""
    if task.actions > SMALL_ACTIONS or Kind.START not in task.kind:
        return False
    starts = np.flatnonzero(task.kind == Kind.START).tolist()
    pairs = [(start, int(task.timing.partner[start])) for start in starts]
    temporary = set().union(*[{*task.add[start]} & {*task.delete[end]} for start, end in pairs])
    awaited = [{*task.pre[end]} - {*task.pre[start], *task.add[start]} for start, end in pairs]
    return not temporary.isdisjoint(set().union(*awaited))


class Rollouts(Engine):
    """It goes on from one pass to the next, with what it has learnt."""

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        self.gaps = parts.gaps
        closing = np.isin(self.task.source.kind, (Kind.END, Kind.EVENT))
        self.context = np.where(closing, closing.cumsum() % (CONTEXTS - 1) + 1, 0).astype(np.int32)
        self.policy = buffers.floats(OUTER + 1, CONTEXTS * self.task.actions + 1)
        self.weight = buffers.floats(MOST_OPTIONS)
        self.done = buffers.ints(OUTER + 1)
        self.score = np.full(OUTER + 2, np.inf)
        self.length = buffers.ints(OUTER + 2)
        self.taken = np.zeros((OUTER + 2, LONGEST), np.int32)
        self.option_start = np.zeros((OUTER + 2, LONGEST + 1), np.int32)
        self.option = np.zeros((OUTER + 2, MOST_OPTIONS), np.int32)
        self._restart(OUTER)
        self._restart(INNER)

    def _root(self) -> None:
        self.lossy = True
        if self._enter():
            self.cursor.save()

    def _step(self) -> None:
        self._roll_out()
        if self.score[OUTER + 1] < min(self.score[INNER], self.score[OUTER]):
            self._note_progress()
        self._learn(INNER)
        if self.done[INNER] == ITERATIONS:
            self._learn(OUTER)
            if self.done[OUTER] == OUTER_ITERATIONS:
                self._restart(OUTER)
            self._restart(INNER)

    def _roll_out(self) -> None:
        run = OUTER + 1
        self.cursor.visit(0)
        self.offset = 0
        self.score[run] = INFINITY
        self.length[run] = step = 0
        while step < min(self.length[run] + SPARE_STEPS, LONGEST) and self._take_one(step):
            step += 1
            self.steps += 1
            if self.cursor.has_plan():
                self.solved = True
                return
            distance = self.gaps.goal_distance()
            if distance < self.score[run]:
                self.score[run] = distance
                self.length[run] = step
        self.meter.spent += 200

    def _take_one(self, step: int) -> bool:
        """Draws among the applicable actions until the cursor accepts one."""
        run = OUTER + 1
        count = self.triggers.collect()
        first = self.option_start[run, step]
        if first + count > MOST_OPTIONS:
            return False
        self.option_start[run, step + 1] = first + count
        for k in range(count):
            self.option[run, first + k] = self.offset + self.triggers.actions[k]
            self.weight[k] = exp(self.policy[INNER, self.option[run, first + k]])
        self.meter.spent += 20 * count
        for _ in range(count):
            self.taken[run, step] = self.option[run, first + self._draw(count)]
            if self._advance(self.taken[run, step] - self.offset):
                return True
        return False

    def _advance(self, action: int) -> bool:
        """It does not close anything if that leads to a dead end."""
        if not self.cursor.advance(action):
            return False
        if self.context[action] == 0:
            return True
        if not self.exploration.explore():
            self.cursor.retreat()
            return False
        self.offset = self.context[action] * self.task.actions
        return True

    def _draw(self, count: int) -> int:
        """One of the options by its weight, which then cannot be drawn again."""
        total = 0.0
        drawn = 0
        for k in range(count):
            total += self.weight[k]
            if self.weight[k] > 0 and self.chance.uniform() * total <= self.weight[k]:
                drawn = k
        self.weight[drawn] = 0.0
        self.meter.spent += 3 * count
        return drawn

    def _learn(self, level: int) -> None:
        """Takes the result of the level below if it is no worse, and adapts to the best."""
        source = OUTER + 1 if level == INNER else INNER
        if self.score[source] <= self.score[level]:
            self.score[level] = self.score[source]
            self.length[level] = self.length[source]
            for step in range(self.length[source]):
                self.taken[level, step] = self.taken[source, step]
                self.option_start[level, step + 1] = self.option_start[source, step + 1]
            for k in range(self.option_start[source, self.length[source]]):
                self.option[level, k] = self.option[source, k]
        self._adapt(level)
        self.done[level] += 1

    def _adapt(self, level: int) -> None:
        """A step along the gradient of the best run's likelihood."""
        options = self.option_start[level, self.length[level]]
        for k in range(options):
            self.weight[k] = exp(self.policy[level, self.option[level, k]])
        for step in range(self.length[level]):
            total = 0.0
            for k in range(self.option_start[level, step], self.option_start[level, step + 1]):
                total += self.weight[k]
            for k in range(self.option_start[level, step], self.option_start[level, step + 1]):
                self.policy[level, self.option[level, k]] -= RATE * self.weight[k] / total
            self.policy[level, self.taken[level, step]] += RATE
        self.meter.spent += 25 * options

    def _restart(self, level: int) -> None:
        """The inner level begins with the outer one's policy."""
        self.done[level] = self.length[level] = 0
        self.score[level] = INFINITY
        for k in range(CONTEXTS * self.task.actions):
            self.policy[level, k] = self.policy[OUTER, k]
            if level == OUTER:
                self.policy[level, k] = CLOSING_BIAS * (self.context[k % self.task.actions] > 0)
        self.meter.spent += CONTEXTS * self.task.actions
