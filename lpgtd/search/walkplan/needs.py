"""What later levels need from each level. Threats and useless actions both follow from it."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.walkplan.margins import Margins

if not cython.compiled:
    from lpgtd.bits import bit


class Needs:
    def __init__(self, graph: ActionGraph) -> None:
        self.task = graph.task
        self.graph = graph
        self.margins = Margins(graph)
        self.supports = buffers.words(graph.capacity + 1, self.task.words)
        self.version = -1
        self.wanted = buffers.words(self.task.words)
        self.useless = buffers.flags(graph.capacity)
        self.visited = buffers.ticks(self.task.facts - self.task.first_derived + 1)
        self.visit = 0

    def update(self) -> None:
        if self.version != self.graph.version:
            self._sweep(False, -1)

    def prune(self, kept: int) -> int:
        """Removes the actions that serve nothing, except level `kept`. Returns their number."""
        self._sweep(True, kept)
        return self.graph.drop(self.useless)

    def _sweep(self, pruning: bool, kept: int) -> None:
        last = self.graph.size
        self.version = self.graph.version
        self.graph.work += (last + 1) * (30 + 2 * self.task.words + 4 * self.task.fluents)
        for w in range(self.task.words):
            self.supports[last, w] = 0
            self.wanted[w] = 0
        self.margins.clear(last)
        self._need_all(last)
        for level in range(last - 1, -1, -1):
            if pruning and level != kept and self._is_useless(level):
                self.useless[level] = True
                self.margins.carry_without(level)
                for w in range(self.task.words):
                    self.supports[level, w] = self.supports[level + 1, w]
            else:
                self._carry(level)
                self._need_all(level)

    def _is_useless(self, level: int) -> bool:
        for w in range(self.task.words):
            made = self.graph.states.facts[level + 1, w] & ~self.graph.states.facts[level, w]
            if made & self.wanted[w]:
                return False
        gain = -self.task.cost[self.graph.action(level)]
        if self.task.metric_reads_state:
            gain += self.graph.states.evaluate(level, self.task.rest, self.graph.makespan())
            gain -= self.graph.states.evaluate(level + 1, self.task.rest, self.graph.makespan())
        return not gain > 0 and self.margins.dispensable(level)

    def _carry(self, level: int) -> None:
        """Takes the needs of the next level back through this level's no-ops."""
        for w in range(self.task.words):
            before = self.graph.states.facts[level, w]
            self.supports[level, w] = self.supports[level + 1, w] & before
            self.wanted[w] &= before | ~self.graph.states.facts[level + 1, w]
        self.margins.carry(level)
        self._need_conditions(level)

    def _need_conditions(self, level: int) -> None:
        """A conditional effect that supplies a needed atom needs its condition."""
        action = self.graph.action(level)
        for effect in range(self.task.effects[action], self.task.effects[action + 1]):
            for k in range(self.task.add_start[effect], self.task.add_start[effect + 1]):
                w = self.task.add[k] >> 6
                made = self.supports[level + 1, w] & ~self.graph.states.facts[level, w]
                if made & bit(self.task.add[k]) and self.graph.states.applicable(level, effect):
                    for j in range(self.task.pre_start[effect], self.task.pre_start[effect + 1]):
                        self._need(level, self.task.pre[j])
                    break

    def _need_all(self, level: int) -> None:
        for k in range(self.graph.need_count(level)):
            self._need(level, self.graph.need(level, k))
        self.visit += 1

    def _need(self, level: int, fact: int) -> None:
        if fact < self.task.first_comparison:
            self.wanted[fact >> 6] |= bit(fact)
            self.supports[level, fact >> 6] |= self.graph.states.facts[level, fact >> 6] & bit(fact)
        elif fact < self.task.first_derived:
            self.margins.protect(level, fact)
        elif self.visited[fact - self.task.first_derived] <= self.visit:
            self.visited[fact - self.task.first_derived] = self.visit + 1
            body = self._closest_body(level, fact - self.task.first_derived)
            if body >= 0:
                for k in range(self.task.body_start[body], self.task.body_start[body + 1]):
                    self._need(level, self.task.body[k])

    def _closest_body(self, level: int, derived: int) -> int:
        """The body with the fewest false facts: a derived fact's proof, or the start of one."""
        closest = -1
        fewest = self.task.facts + 1
        for body in range(self.task.first_body[derived], self.task.first_body[derived + 1]):
            missing = 0
            for k in range(self.task.body_start[body], self.task.body_start[body + 1]):
                missing += not self.graph.states.holds(level, self.task.body[k])
            if missing == 0:
                return body
            if missing < fewest:
                closest = body
                fewest = missing
        return closest
