"""Best-first width search, BFWS(f5) of Lipovetzky and Geffner (2017).

States are ranked by novelty and then by open goals. Novelty is judged among the states with as many
open goals and as much progress along the last relaxed plan. That plan is renewed only when a goal
is reached, so most states cost no more than applying an action.
"""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.forward.engines.parts import Parts
from lpgtd.search.forward.strategy import Strategy

if not cython.compiled:
    from lpgtd.bits import popcount
    from lpgtd.search.forward.engines.engine import Engine
    from lpgtd.search.forward.heuristics.novelty import STALE, ranked
    from lpgtd.search.forward.space.frontier import EVERY


class Width(Engine):
    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        self.awaited = buffers.words(parts.slots, self.task.words)
        self.open_goals = buffers.ints(parts.slots)
        self.progress = buffers.ints(parts.slots)

    def begin(self, strategy: Strategy, patience: int) -> None:
        self.detects_dead_ends = strategy.detects_dead_ends
        self.by_progress = strategy.by_progress
        super().begin(strategy, patience)

    def _root(self) -> None:
        if self._enter() and self._settle(-1):
            self._expand()

    def _step(self) -> None:
        if self.main.size() == 0:
            self.ran_out = True
        elif self.main.advance() and self._enter():
            parent = self.tree.parent[self.cursor.node]
            if self._settle(self.tree.slot[parent]):
                self._expand()

    def _settle(self, parent: int) -> bool:
        """Saves the cursor's state with its counters, given its parent's slot. False if dead."""
        goals = self.goals.count()
        renewed = parent < 0 or goals < self.open_goals[parent]
        if (renewed or self.detects_dead_ends) and not self._estimate():
            return False
        if not self.cursor.save():
            return False
        slot = self.tree.slot[self.cursor.node]
        self.open_goals[slot] = goals
        if goals < self.fewest_goals:
            self.fewest_goals = goals
            self._note_progress()
        self.progress[slot] = 0 if renewed else self.progress[parent] + self._gain(parent)
        for w in range(self.task.words):
            awaited = self.relaxed.wanted[w] if renewed else self.awaited[parent, w]
            self.awaited[slot, w] = awaited & ~self.states.facts[self.cursor.row, w]
        return True

    def _gain(self, slot: int) -> int:
        """How many facts of the cursor's state the saved one awaits."""
        gain = 0
        for w in range(self.task.words):
            gain += popcount(self.awaited[slot, w] & self.states.facts[self.cursor.row, w])
        self.meter.spent += self.task.words
        return gain

    def _expand(self) -> None:
        """Queues the novel successors one by one, and the rest as a whole."""
        node = self.cursor.node
        slot = self.tree.slot[node]
        count = self.triggers.collect()
        first = self.chance.below(count)
        for k in range(count):
            action = self.triggers.actions[(first + k) % count]
            if not self.cursor.advance(action):
                continue
            goals = self.goals.count()
            if goals == 0 and self.cursor.has_plan():
                self.solved = True
                return
            progress = (
                0 if goals < self.open_goals[slot] else self.progress[slot] + self._gain(slot)
            )
            inherited = (
                node > 0 and goals == self.open_goals[slot] and progress == self.progress[slot]
            )
            novelty = self.novelty.rate(goals, progress, inherited)
            self.cursor.retreat()
            if novelty < STALE:
                self.main.push(self._key(novelty, goals, progress), node, action)
        self.main.push(self._key(STALE, self.open_goals[slot], self.progress[slot]), node, EVERY)

    def _key(self, novelty: int, goals: int, progress: int) -> float:
        tie: int = -progress if self.by_progress else self.tree.depth[self.cursor.node]
        return ranked(novelty, goals, tie)
