"""Opens flaws in a finished plan, so that Walkplan's repairs can find a better one."""

import cython
import numpy as np

from lpgtd.search import buffers
from lpgtd.search.walkplan.step import Walkplan
from lpgtd.task import Ints, Task

if not cython.compiled:
    from lpgtd.bits import TICKS_PER_UNIT, bit

REACH = 6  # how many related actions may go on either side of the seed
OVERTAKING = 0.15  # the share of perturbations that only move their seed
CHOSEN = 1
NEIGHBOUR = 2


class Perturbation:
    def __init__(self, walkplan: Walkplan) -> None:
        self.graph = walkplan.graph
        self.task = self.graph.task
        self.walkplan = walkplan
        self.chance = walkplan.chance
        self.marked = buffers.flags(self.graph.capacity)
        self.chain = buffers.ints(self.graph.capacity)
        self.profitable = _profitable(self.task.source)
        self.used = buffers.words(self.task.words)

    def apply(self) -> int:
        """Removes a few related actions, moves one or adds one. Returns the levels changed."""
        if len(self.profitable) > 0 and (self.graph.size == 0 or self.chance.uniform() < 0.3):
            self._insert_profitable()
            return 1
        if self.graph.size == 0:
            return 0
        seed = self._seed()
        if self.graph.schedule.cause[seed] >= 0 and self.chance.uniform() < OVERTAKING:
            return self._overtake(seed)
        self._mark_around(seed)
        while not self.walkplan.weights.hasty and self.chance.uniform() < 0.25:
            self._mark_around(self.chance.below(self.graph.size))
        if self.chance.uniform() < 0.5:
            for level in range(self.graph.size):
                if self.marked[level] == CHOSEN:
                    self._mark_neighbours(level)
        if self.chance.uniform() < 0.5:
            self.walkplan.forbid(self.graph.operator[seed])
        return self.graph.drop(self.marked) + self.walkplan.needs.prune(-1)

    def _seed(self) -> int:
        """A level at random, or where the lateness, the makespan or the cost comes from."""
        if self.chance.uniform() < 0.3:
            return self.chance.below(self.graph.size)
        time = self.task.time_weight * self.walkplan.weights.time_unit / TICKS_PER_UNIT
        if (
            self.graph.lateness() > 0
            or self.chance.uniform() * self.walkplan.weights.cost_unit < time
        ):
            return self._on_critical_path()
        return self._by_cost()

    def _overtake(self, level: int) -> int:
        """Moves the action ahead of the last few that it waits for, as in job-shop scheduling."""
        target = self.graph.schedule.cause[level]
        while self.graph.schedule.cause[target] >= 0 and self.chance.uniform() < 0.7:
            target = self.graph.schedule.cause[target]
        operator = self.graph.operator[level]
        self.graph.remove(level)
        self.graph.insert(target, operator)
        return 1 + self.walkplan.needs.prune(target)

    def _mark_around(self, seed: int) -> None:
        self.marked[seed] = CHOSEN
        way = self.chance.uniform()
        if way < 0.5:
            self._mark_object(seed)
        elif way < 0.75:
            self._mark_consumers(seed)

    def _on_critical_path(self) -> int:
        """A level on the chain that fixes the start of an unscheduled action, or the makespan."""
        late = self.graph.lateness() > 0
        level = 0
        seen = 0
        for k in range(self.graph.size):
            end = self.graph.schedule.start[k] + self.graph.schedule.duration[k]
            if self.graph.schedule.late[k] > 0 if late else end == self.graph.makespan():
                seen += 1
                if self.chance.below(seen) == 0:
                    level = k
        length = 0
        while level >= 0:
            self.chain[length] = level
            length += 1
            level = self.graph.schedule.cause[level]
        chosen: int = self.chain[self.chance.below(length)]
        return chosen

    def _by_cost(self) -> int:
        """The dearest of a few random levels."""
        dearest = self.chance.below(self.graph.size)
        for _ in range(2):
            level = self.chance.below(self.graph.size)
            if (
                self.task.cost[self.graph.action(level)]
                > self.task.cost[self.graph.action(dearest)]
            ):
                dearest = level
        return dearest

    def _mark_object(self, seed: int) -> None:
        """Marks a run of the actions that share one of the seed's arguments."""
        action = self.graph.action(seed)
        first = self.task.arguments_start[action]
        count = self.task.arguments_start[action + 1] - first
        if count == 0:
            return
        thing = self.task.arguments[first + self.chance.below(count)]
        reach = self.chance.log_uniform(1, REACH)
        for direction in range(-1, 2, 2):
            left = reach
            level = seed + direction
            while 0 <= level < self.graph.size and left >= 1:
                if self._mentions(level, thing):
                    self.marked[level] = CHOSEN
                    left -= 1
                level += direction

    def _mentions(self, level: int, thing: int) -> bool:
        action = self.graph.action(level)
        for k in range(self.task.arguments_start[action], self.task.arguments_start[action + 1]):
            if self.task.arguments[k] == thing:
                return True
        return False

    def _mark_consumers(self, seed: int) -> None:
        """Marks the seed and the first few actions that depend on it, directly or not."""
        left = self.chance.log_uniform(2, 2 * REACH)
        for level in range(seed, self.graph.size):
            depends = level == seed
            for k in range(self.graph.need_count(level)):
                fact = self.graph.need(level, k)
                if self.used[fact >> 6] & bit(fact):
                    depends = True
            for w in range(self.task.words):
                after = self.graph.states.facts[level + 1, w]
                self.used[w] &= after
                if depends:
                    self.used[w] |= after & ~self.graph.states.facts[level, w]
            if depends:
                self.marked[level] = CHOSEN
                left -= 1
                if left < 1:
                    break
        for w in range(self.task.words):
            self.used[w] = 0

    def _mark_neighbours(self, level: int) -> None:
        """Marks the action that next takes away what this one relied on, so a detour can close."""
        for k in range(self.graph.need_count(level)):
            fact = self.graph.need(level, k)
            if fact >= self.task.first_comparison or not self.graph.states.holds(level + 1, fact):
                continue
            for later in range(level + 1, self.graph.size):
                if not self.graph.states.holds(later + 1, fact):
                    self.marked[later] = self.marked[later] or NEIGHBOUR
                    break

    def _insert_profitable(self) -> None:
        """Inserts one at a random level among those where it lacks the fewest preconditions."""
        if self.graph.size == self.graph.capacity:
            return
        operator = self.profitable[self.chance.below(len(self.profitable))]
        best = 0
        least = self.task.facts + 1.0
        for level in range(self.graph.size + 1):
            lacking = self.chance.uniform()
            for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
                lacking += not self.graph.states.holds(level, self.task.pre[k])
            if lacking < least:
                best = level
                least = lacking
        self.graph.insert(best, operator)


def _profitable(task: Task) -> Ints:
    """The operators of negative cost, and those that update a fluent which the metric reads."""
    read = np.zeros(len(task.numbers.initial), np.bool_)
    read[task.numbers.expressions.fluents(task.objective.rest)] = True
    updates = np.flatnonzero(read[task.numbers.target])
    profitable = np.zeros(task.operators, np.bool_)
    profitable[: task.actions] = task.objective.cost < 0
    profitable[np.searchsorted(task.updates, updates, side="right") - 1] = True
    return np.flatnonzero(profitable).astype(np.int32)
