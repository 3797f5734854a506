"""ReachabilityInformation: Num_acts for the state at a level (paper, appendix A).

Tables are computed only for levels that a step looks at, and are cached by state, so a move leaves
those of earlier levels valid. The temporal half, which prunes actions and bounds their start, runs
once from the initial state, in grounding.
"""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.graph import ActionGraph

if not cython.compiled:
    from lpgtd.bits import bit, lowest, mix, pattern

MOST_ACTS = 2000
CYCLE_ACTS = 4  # the guess for a fact that may hold just because it supports itself
CACHE_BYTES = 32_000_000


class Reachability:
    def __init__(self, graph: ActionGraph) -> None:
        self.task = task = graph.task
        self.graph = graph
        index = task.source.index
        self.price = 100 + 2 * len(index.users.items) + 4 * (task.facts + len(index.gives.word))
        tables = int(np.clip(CACHE_BYTES // (6 * task.facts + 1), 16, 4096))
        self.key = buffers.words(tables)
        self.num_acts = buffers.shorts(tables, task.facts + 1)
        self.support = buffers.ints(tables, task.facts + 1)
        self.table = self.waiting = 0
        self.exact = self.frozen = False
        sizes = np.diff(index.needs.start)
        self.sizes = sizes
        self.unconditional = np.flatnonzero(sizes == 0).astype(np.int32)
        self.missing = buffers.ints(task.groups)
        self.follower = buffers.ints(task.groups)
        self.bucket = buffers.ints(MOST_ACTS + 1) - 1
        self.reached = buffers.words(task.words)

    def focus(self, level: int, may_compute: bool) -> bool:
        """Selects the level's table, or else keeps the last one. True if it computed one."""
        may_compute = may_compute and not self.frozen
        key = self._key(level)
        table = (key >> 32) * len(self.key) >> 32
        self.exact = may_compute or self.key[table] == key
        if self.exact:
            self.table = table
        if not may_compute or self.key[table] == key:
            return False
        self.key[table] = key
        self.graph.states.copy(level, self.graph.spare_row)
        self.graph.states.compare(self.graph.spare_row)
        self._reachability_information(self.graph.spare_row)
        self.graph.work += self.price
        return True

    def _key(self, level: int) -> int:
        key = self.graph.states.fingerprint(level)
        for fluent in range(self.task.fluents):
            if self.task.observed[fluent]:
                key = mix(key ^ pattern(self.graph.states.values[level, fluent]))
        return key

    def _reachability_information(self, row: int) -> None:
        """Reaches facts in order of cost. A group costs one more than its facts together."""
        self._start(row)
        cost = 0
        while self.waiting > 0 or cost <= CYCLE_ACTS:
            group = self.bucket[cost]
            if group < 0:
                cost += 1
                if cost == CYCLE_ACTS:
                    self._assume_cycles()
                continue
            self.bucket[cost] = self.follower[group]
            self.waiting -= 1
            for k in range(self.task.gives_start[group], self.task.gives_start[group + 1]):
                w = self.task.gives_word[k]
                new = self.task.gives_mask[k] & ~self.reached[w]
                self.reached[w] |= new
                while new:
                    self._reach(64 * w + lowest(new), cost, -2 - group)
                    new &= new - 1

    def _start(self, row: int) -> None:
        table = self.table
        for fact in range(self.task.facts):
            self.num_acts[table, fact] = -1
        for group in range(self.task.groups):
            self.missing[group] = self.sizes[group]
        for k in range(len(self.unconditional)):
            self._enqueue(self.unconditional[k])
        for w in range(self.task.words):
            true = self.graph.states.facts[row, w]
            self.reached[w] = true
            while true:
                self._reach(64 * w + lowest(true), 0, -1)
                true &= true - 1

    def _assume_cycles(self) -> None:
        for cycle in range(len(self.task.cycle_start)):
            for derived in range(self.task.cycle_start[cycle], self.task.cycle_end[cycle]):
                fact = self.task.first_derived + derived
                if self.task.cycle_greatest[cycle] and not self.reached[fact >> 6] & bit(fact):
                    self.reached[fact >> 6] |= bit(fact)
                    self._reach(fact, CYCLE_ACTS, -1)

    def _reach(self, fact: int, cost: int, support: int) -> None:
        self.num_acts[self.table, fact] = cost
        self.support[self.table, fact] = support
        for k in range(self.task.user_start[fact], self.task.user_start[fact + 1]):
            group = self.task.user[k]
            self.missing[group] -= 1
            if self.missing[group] == 0:
                self._enqueue(group)

    def _enqueue(self, group: int) -> None:
        cost = 1 if group < self.task.operator_groups else 0
        for k in range(self.task.need_start[group], self.task.need_start[group + 1]):
            cost += self.num_acts[self.table, self.task.need[k]]
        cost = min(cost, MOST_ACTS)
        self.follower[group] = self.bucket[cost]
        self.bucket[cost] = group
        self.waiting += 1

    def action(self, fact: int) -> int:
        """Action(f, I): the operator that reaches the fact soonest; -1 if none or if derived."""
        if self.num_acts[self.table, fact] <= 0 or fact >= self.task.first_derived:
            return -1
        support: int = self.support[self.table, fact]
        if support < -1:
            for k in range(self.task.achiever_start[fact], self.task.achiever_start[fact + 1]):
                if self.task.achiever_group[k] == -2 - support:
                    support = self.task.achiever[k]
                    break
            self.support[self.table, fact] = support
        return support
