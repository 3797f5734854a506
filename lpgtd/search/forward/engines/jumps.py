"""Search whose steps are jumps: an action repeated until something comes of it.

It is guided by the distance to the goal alone, which costs far less than a relaxed plan, and by
novelty. Breadth first, it keeps only the novel states. That is dynamic programming over single
values, and finds detours that pay, such as buying in order to sell.
"""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.heap import Heap
from lpgtd.search.forward.engines.parts import Parts
from lpgtd.search.forward.engines.value_novelty import ValueNovelty
from lpgtd.search.forward.strategy import Strategy

if not cython.compiled:
    from lpgtd.bits import INFINITY, bit, log, lowest
    from lpgtd.search.forward.engines.engine import Engine

LONGEST_JUMP = 128
APART = 1e3  # in a key; more than the logarithm of any distance


class Jumps(Engine):
    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        self.gaps = parts.gaps
        self.queue = Heap(parts.slots)
        self.values = ValueNovelty(parts)
        self.origin = buffers.ints(parts.slots)
        self.layer = buffers.ints(parts.slots)

    def begin(self, strategy: Strategy, patience: int) -> None:
        self.queue.clear()
        self.values.clear()
        self.broad = strategy.broad
        self.best = INFINITY
        super().begin(strategy, patience)

    def _root(self) -> None:
        self.lossy = True
        if self._enter() and self.cursor.save():
            self.layer[0] = 0
            self._expand(0)

    def _step(self) -> None:
        if self.queue.size == 0:
            self.ran_out = True
            return
        node = self.queue.pop()
        self.meter.spent += 100
        self.cursor.visit(node)
        origin = self.origin[self.tree.slot[node]]
        if not (self.broad and self.values.is_outdone(origin, self.gaps.goal_distance())):
            self._expand(node)

    def _expand(self, node: int) -> None:
        count = self.triggers.collect()
        first = self.chance.below(count)
        for k in range(count):
            self.cursor.visit(node)
            self._jump(self.triggers.actions[(first + k) % count], self.tree.slot[node])
            if self.solved:
                return

    def _jump(self, action: int, origin: int) -> None:
        """Queues the states after the first step and the last, and those that gain something."""
        longest = LONGEST_JUMP if self.task.updates[action] < self.task.updates[action + 1] else 1
        if self.cursor.is_optimistic:  # each step would solve a longer linear program
            longest = 1
        self.gained = False
        for length in range(1, longest + 1):
            if not self.cursor.advance(action):
                return
            last = length == longest or not self.cursor.applicable(action)
            if length == 1 or last or self._gains():
                self._queue(origin)
            if last or self.solved:
                return

    def _gains(self) -> bool:
        """Whether the last step made a fact true. Of the inequalities that are no goals, which
        further steps tend to keep, only the first in a jump counts.
        """
        gains = False
        row = self.cursor.row
        for w in range(self.task.first_comparison >> 6, self.task.words):
            fresh = self.states.facts[row, w] & ~self.states.facts[1 - row, w]
            while fresh:
                fact = 64 * w + lowest(fresh)
                fresh &= fresh - 1
                if self.goals.mask[w] & bit(fact) or not self.gaps.is_inequality(fact):
                    gains = True
                elif not self.gained:
                    gains = self.gained = True
        return gains

    def _queue(self, origin: int) -> None:
        if not self._enter():
            return
        distance = self.gaps.goal_distance()
        novel = self.values.is_novel(origin, distance)
        if (self.broad and not novel) or not self.cursor.save():
            return
        slot = self.tree.slot[self.cursor.node]
        self.origin[slot] = origin
        self.layer[slot] = self.layer[origin] + 1
        rank = self.layer[slot] if self.broad else 1 - novel
        self.queue.push(APART * rank + log(1 + distance), self.cursor.node)
        self.meter.spent += 100
        if distance < self.best:
            self.best = distance
            self._note_progress()
