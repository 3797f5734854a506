"""The perturbations, and the list from which each try draws one."""

from itertools import pairwise

import cython
import numpy as np
from numpy.typing import NDArray

from lpgtd.search.core import buffers
from lpgtd.search.core.counts import Counts
from lpgtd.search.walkplan.step import Walkplan
from lpgtd.search.walkplan.target import Target
from lpgtd.task import Task

if not cython.compiled:
    from lpgtd.bits import bit
    from lpgtd.search.walkplan.perturbation import Perturbation

INSERT_CHANCE = 0.3
PAYING_CHANCE = 0.8  # instead, for so many of its tries after one that gained
PAYING_TRIES = 200
EXCHANGE_CHANCE = 0.4  # that an insertion takes the place of one more profitable action
TOURNAMENT = 8  # profitable actions that are compared
OVERTAKE_CHANCE = 0.15
FURTHER_CHANCE = 0.7  # that an action overtakes one more

# The chances within a removal.
ANOTHER_GROUP_CHANCE = 0.25  # in a careful try
OBJECT_CHANCE = 0.5  # that a group is a run of one object's actions
CONSUMERS_CHANCE = 0.25  # that it is an action and those that depend on it; else it is one action
NEIGHBOURS_CHANCE = 0.5
FORBID_CHANCE = 0.5  # that the target may not come back at once
REACH = 6  # how many related actions may go on either side of the target
CHOSEN = 1
NEIGHBOUR = 2


class Perturbations:
    def __init__(self, walkplan: Walkplan) -> None:
        self.target = Target(walkplan)
        profitable = _profitable(walkplan.graph.task.source)
        self.has_profitable = bool(profitable.any())
        removal = RemoveRelated(walkplan, self.target)
        self.listed: list[Perturbation] = [  # a try takes the first that is drawn
            *_for_preferences(walkplan, removal),
            InsertProfitable(walkplan, profitable),
            Overtake(walkplan, self.target),
            removal,
        ]
        for earlier, later in pairwise(self.listed):
            earlier.following = later
        self.first = self.listed[0]

    def apply(self) -> int:
        """Perturbs the graph. Returns the number of levels changed."""
        self.target.clear()
        return self.first.apply_first_drawn()

    def count(self, work: int, improved: bool) -> None:
        """Books a step to the last perturbation applied."""
        self.first.count(work, improved)

    def counts(self) -> dict[str, Counts]:
        return {perturbation.name: perturbation.counts() for perturbation in self.listed}


class InsertProfitable(Perturbation):
    """Inserts an action that may lower the objective, which no flaw would ever call for."""

    def __init__(self, walkplan: Walkplan, profitable: NDArray[np.bool_]) -> None:
        super().__init__("insert profitable", walkplan)
        self.profitable = np.flatnonzero(profitable).astype(np.int32)
        self.is_profitable = profitable.astype(np.uint8)
        self.gains_seen = self.pays_until = 0

    def is_drawn(self) -> bool:
        if len(self.profitable) == 0:
            return False
        if self.gains > self.gains_seen:
            self.gains_seen = self.gains
            self.pays_until = self.tries + PAYING_TRIES
        chance = PAYING_CHANCE if self.tries < self.pays_until else INSERT_CHANCE
        return self.graph.size == 0 or self.chance.uniform() < chance

    def apply(self) -> int:
        """Inserts one, or puts a few copies of one in the place of others that are in the plan."""
        operator = self._draw_operator()
        removed = 0
        while self.chance.uniform() < EXCHANGE_CHANCE and (level := self._draw_level()) >= 0:
            self.graph.remove(level)
            removed += 1
        copies = min(1 + self.chance.below(removed + 1), self.graph.capacity - self.graph.size)
        for _ in range(copies):
            self._insert(operator)
        return max(removed + copies, 1)

    def _draw_operator(self) -> int:
        """Any one, or the one that pays most for its time among a few."""
        chosen = -1
        for _ in range(1 if self.chance.below(2) else TOURNAMENT):
            operator = self.profitable[self.chance.below(len(self.profitable))]
            if chosen < 0 or self._rate(operator) < self._rate(chosen):
                chosen = operator
        return chosen

    def _rate(self, operator: int) -> float:
        action = self.task.owner[operator]
        rate: float = self.task.cost[action] / (self.task.duration[action] + 1.0)
        return rate

    def _draw_level(self) -> int:
        """One with a profitable operator, or -1."""
        chosen = -1
        seen = 0
        for level in range(self.graph.size):
            if self.is_profitable[self.graph.operator[level]]:
                seen += 1
                chosen = level if self.chance.below(seen) == 0 else chosen
        return chosen

    def _insert(self, operator: int) -> None:
        """At a random level among those where it lacks the fewest preconditions."""
        best = 0
        least = self.task.facts + 1.0
        for level in range(self.graph.size + 1):
            lacking = self.chance.uniform()
            for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
                lacking += not self.states.holds(level, self.task.pre[k])
            if lacking < least:
                best = level
                least = lacking
        self.graph.insert(best, operator)


class Overtake(Perturbation):
    """Moves an action ahead of the last few that it waits for, as in job-shop scheduling."""

    def __init__(self, walkplan: Walkplan, target: Target) -> None:
        super().__init__("overtake", walkplan)
        self.target = target

    def is_drawn(self) -> bool:
        if self.graph.size == 0 or self.schedule.cause[self.target.level()] < 0:
            return False
        return self.chance.uniform() < OVERTAKE_CHANCE

    def apply(self) -> int:
        level = self.target.level()
        ahead = self.schedule.cause[level]
        while self.schedule.cause[ahead] >= 0 and self.chance.uniform() < FURTHER_CHANCE:
            ahead = self.schedule.cause[ahead]
        operator = self.graph.operator[level]
        self.graph.remove(level)
        self.graph.insert(ahead, operator)
        return 1 + self.needs.prune(ahead)


class RemoveRelated(Perturbation):
    """Removes a few groups of related actions, and what only they needed."""

    def __init__(self, walkplan: Walkplan, target: Target) -> None:
        super().__init__("remove related", walkplan)
        self.target = target
        self.marked = buffers.flags(self.graph.capacity)
        self.used = buffers.words(self.task.words)

    def is_drawn(self) -> bool:
        return self.graph.size > 0

    def apply(self) -> int:
        seed = self.target.level()
        self._mark_around(seed)
        while not self.weights.hasty and self.chance.uniform() < ANOTHER_GROUP_CHANCE:
            self._mark_around(self.chance.below(self.graph.size))
        if self.chance.uniform() < NEIGHBOURS_CHANCE:
            for level in range(self.graph.size):
                if self.marked[level] == CHOSEN:
                    self._mark_neighbours(level)
        if self.chance.uniform() < FORBID_CHANCE:
            self.walkplan.forbid(self.graph.operator[seed])
        return self.graph.drop(self.marked) + self.needs.prune(-1)

    def _mark_around(self, seed: int) -> None:
        self.marked[seed] = CHOSEN
        way = self.chance.uniform()
        if way < OBJECT_CHANCE:
            self._mark_object(seed)
        elif way < OBJECT_CHANCE + CONSUMERS_CHANCE:
            self._mark_consumers(seed)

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
                after = self.states.facts[level + 1, w]
                self.used[w] &= after
                if depends:
                    self.used[w] |= after & ~self.states.facts[level, w]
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
            if fact >= self.task.first_comparison or not self.states.holds(level + 1, fact):
                continue
            for later in range(level + 1, self.graph.size):
                if not self.states.holds(later + 1, fact):
                    self.marked[later] = self.marked[later] or NEIGHBOUR
                    break


def _for_preferences(walkplan: Walkplan, removal: Perturbation) -> list[Perturbation]:
    if walkplan.graph.penalties.count == 0:
        return []
    from lpgtd.search.walkplan.soft_goals import DropGoals, MoveAction, TakeUpGoals

    dropping = DropGoals(walkplan, removal)
    task = walkplan.graph.task.source
    order_matters = task.operators > task.actions or len(task.preferences.owner) > 0
    moves = [MoveAction(walkplan)] if order_matters else []
    return [*moves, TakeUpGoals(walkplan, dropping), dropping]


def _profitable(task: Task) -> NDArray[np.bool_]:
    """The operators of negative cost, and those that update a fluent which the metric reads."""
    read = np.zeros(len(task.numbers.initial), np.bool_)
    read[task.numbers.expressions.fluents(task.objective.rest)] = True
    updates = np.flatnonzero(read[task.numbers.target])
    profitable = np.zeros(task.operators, np.bool_)
    profitable[: task.actions] = task.objective.cost < 0
    profitable[np.searchsorted(task.updates, updates, side="right") - 1] = True
    return profitable
