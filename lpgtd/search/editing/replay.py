"""Makes an executable sequence of a list of actions, whatever an edit has done to the list."""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.penalties import Penalties
from lpgtd.search.core.states import States
from lpgtd.search.core.view import TaskView
from lpgtd.search.editing.successors import Successors
from lpgtd.search.editing.tables import families, users

if not cython.compiled:
    from lpgtd.bits import INFINITY, bit, isfinite

MOST_WAITING = 6
FOLLOW_CHANCE = 0.8  # that a follow-up comes at a level where it can, and not at a later one
TEST_WORK = 3  # of one fact


class Replay:
    """An action that cannot run gives way to a relative, waits until it can, or drops out."""

    def __init__(self, task: TaskView, chance: Chance, capacity: int) -> None:
        self.task, self.chance, self.capacity = task, chance, capacity
        self.states = States(task, capacity + 1)
        self.successors = Successors(task, self.states)
        self.penalties = Penalties(task, self.states, capacity)
        self.actions = buffers.ints(capacity)
        self.cost_before = buffers.floats(capacity + 1)
        self.waiting = buffers.ints(MOST_WAITING)
        self.size = self.work = 0
        self.states.reset(0)
        self._index(task.source)
        self.rewind(0)

    def _index(self, task: Any) -> None:
        family, members = families(task)
        self.family: Any = family
        self.member_start: Any = members.start
        self.member: Any = members.items
        needing = users(task)
        self.user_start: Any = needing.start
        self.user: Any = needing.items

    def rewind(self, size: int) -> None:
        self.size = size
        self.waiting_count = self.follow_ups = 0

    def append(self, action: int) -> bool:
        """Runs an applicable action. False if there is no room, or a number gets undefined."""
        level = self.size
        if level == self.capacity or not self.successors.apply(level, action):
            return False
        checks = self.penalties.check_start[action + 1] - self.penalties.check_start[action]
        self.work += self.successors.work + TEST_WORK * checks
        self.successors.work = 0
        self.penalties.note(level, action)
        self.cost_before[level + 1] = self.cost_before[level] + self.task.cost[action]
        self.actions[level] = action
        self.size += 1
        return True

    def play(self, action: int, patient: bool) -> None:
        """Runs the action or a relative, and then whatever has waited for that."""
        if self._run(action):
            self._catch_up()
        elif patient and self.waiting_count < MOST_WAITING:
            self.waiting[self.waiting_count] = action
            self.waiting_count += 1

    def insert(self, follow_ups: int) -> None:
        """Runs a random action, and in time a chain of others that each use the one before."""
        for _ in range(4 * self.task.actions):
            action = self.chance.below(self.task.actions)
            if self._can_run(action):
                if self.append(action):
                    self.follow_ups = follow_ups
                    self._choose_lead(action)
                    self._catch_up()
                return

    def cost(self) -> float:
        """The objective; infinite unless the sequence is a plan."""
        self.work += TEST_WORK * (len(self.task.goal) + len(self.penalties.goal))
        if not self.states.is_goal(self.size):
            return INFINITY
        cost: float = self.cost_before[self.size] + self.penalties.total(self.size)
        cost += self.states.evaluate(self.size, self.task.rest, 0)
        return cost if isfinite(cost) else INFINITY

    def _can_run(self, action: int) -> bool:
        self.work += 2 * TEST_WORK
        for k in range(self.task.pre_start[action], self.task.pre_start[action + 1]):
            if not self.holds(self.size, self.task.pre[k]):
                return False
        return True

    def holds(self, row: int, fact: int) -> bool:
        """Reads the bit here if it can, since a call into another module takes longer."""
        if fact < self.task.first_comparison:
            return bool(self.states.facts[row, fact >> 6] & bit(fact))
        return self.states.holds(row, fact)

    def _run(self, action: int) -> bool:
        if not self._can_run(action):
            action = self._relative(action)
        return action >= 0 and self.append(action)

    def _relative(self, action: int) -> int:
        """The applicable one that adds most of the same facts, or the only one; else -1."""
        family = self.family[action]
        chosen = -1
        most = -1
        count = 0
        for k in range(self.member_start[family], self.member_start[family + 1]):
            if self._can_run(self.member[k]):
                count += 1
                shared = self._shared_adds(action, self.member[k])
                if shared > most:
                    chosen = self.member[k]
                    most = shared
        return chosen if most > 0 or count == 1 else -1

    def _shared_adds(self, action: int, other: int) -> int:
        shared = 0
        for i in range(self.task.add_start[action], self.task.add_start[action + 1]):
            for k in range(self.task.add_start[other], self.task.add_start[other + 1]):
                if self.task.add[i] == self.task.add[k]:
                    shared += 1
        return shared

    def _catch_up(self) -> None:
        while self.follow_ups > 0 and self._follow_up():
            self.follow_ups -= 1
        k = 0
        while k < self.waiting_count:
            if self._run(self.waiting[k]):
                self.waiting_count -= 1
                for later in range(k, self.waiting_count):
                    self.waiting[later] = self.waiting[later + 1]
                k = 0
            else:
                k += 1

    def _choose_lead(self, action: int) -> None:
        """Draws a fact that the last action has made true, for the next follow-up to use."""
        self.lead = -1
        seen = 0
        for k in range(self.task.add_start[action], self.task.add_start[action + 1]):
            fact = self.task.add[k]
            uses = self.user_start[fact + 1] - self.user_start[fact]
            if uses > 0 and not self.holds(self.size - 1, fact):
                seen += 1
                if self.chance.below(seen) == 0:
                    self.lead = fact

    def _follow_up(self) -> bool:
        if self.lead < 0 or not self.holds(self.size, self.lead):
            return False
        if self.chance.uniform() > FOLLOW_CHANCE:
            return False
        chosen = -1
        seen = 0
        for k in range(self.user_start[self.lead], self.user_start[self.lead + 1]):
            if self._can_run(self.user[k]):
                seen += 1
                if self.chance.below(seen) == 0:
                    chosen = self.user[k]
        if chosen < 0 or not self.append(chosen):
            return False
        self._choose_lead(chosen)
        return True
