"""The preferences that a sequence of actions violates, and what they cost."""

from typing import Any

import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.states import States
from lpgtd.search.core.view import TaskView

MOST_FAILURES = 1 << 24  # bounds the address space that the stack reserves


class Penalties:
    """Row l of `states` is the state before level l. An `action` of -1 stands for the goal."""

    def __init__(self, task: TaskView, states: States, capacity: int) -> None:
        preferences = task.source.preferences
        self.task = task
        self.states = states
        self.count = len(preferences)
        self.pursuing = False
        self.top = 0
        if self.count:
            self._view(preferences, capacity)

    def _view(self, preferences: Any, capacity: int) -> None:
        self.true_fact, self.false_fact = preferences.true, preferences.false
        self.weight: Any = preferences.weight
        self.repeated: Any = preferences.repeated
        self.goal_start: Any = preferences.goal.start
        self.goal: Any = preferences.goal.items
        self.check_start: Any = preferences.checks.start
        self.check: Any = preferences.checks.items
        self.check_owner: Any = preferences.owner
        lengths = np.diff(preferences.goal.start)
        self.goal_owner: Any = np.arange(self.count, dtype=np.int32).repeat(lengths)
        self.with_goal: Any = np.flatnonzero(lengths).astype(np.int32)
        self.pursued = buffers.flags(self.count)
        widest = int(np.diff(preferences.checks.start).max(initial=0))
        self.failed = buffers.ints(min(capacity * widest, MOST_FAILURES) + 1)
        self.top_before = buffers.ints(capacity + 2)
        self.failures = buffers.ints(self.count)
        self.penalty_before = buffers.floats(capacity + 2)
        self.counted = buffers.ints(capacity + 2)

    def note(self, level: int, action: int) -> None:
        """Makes the action's checks at this level, and forgets those of later levels."""
        self._rewind(level)
        penalty = self.penalty_before[level]
        last = -1
        for k in range(self.check_start[action], self.check_start[action + 1]):
            preference = self.check_owner[k]
            if preference == last or self.states.holds(level, self.check[k]):
                continue
            last = preference
            if self.repeated[preference] or self.failures[preference] == 0:
                penalty += self.weight[preference]
            if self.top < len(self.failed):
                self.failures[preference] += 1
                self.failed[self.top] = preference
                self.top += 1
        self.top_before[level + 1] = self.top
        self.penalty_before[level + 1] = penalty

    def _rewind(self, level: int) -> None:
        while self.top > self.top_before[level]:
            self.top -= 1
            self.failures[self.failed[self.top]] -= 1

    def flaws_at(self, level: int) -> int:
        """How many pursued preferences the level fails. `counted` keeps the answer."""
        flaws = 0
        for k in range(self.top_before[level], self.top_before[level + 1]):
            flaws += self.pursued[self.failed[k]]
        self.counted[level] = flaws
        return flaws

    def open_goals(self, row: int) -> int:
        """How many facts of pursued goals the row lacks."""
        flaws = 0
        for k in range(len(self.goal) if self.pursuing else 0):
            if self.pursued[self.goal_owner[k]] and not self.states.holds(row, self.goal[k]):
                flaws += 1
        return flaws

    def total(self, size: int) -> float:
        """What the preferences add to the objective of the first `size` levels."""
        self._rewind(size)
        penalty: float = self.penalty_before[size]
        for k in range(len(self.with_goal)):
            preference = self.with_goal[k]
            if self.failures[preference] == 0 and not self.meets_goal(
                self.states, size, preference
            ):
                penalty += self.weight[preference]
        return penalty

    def at_stake(self, size: int) -> float:
        """A bound on the part of that which repairing the pursued preferences would save."""
        self._rewind(size)
        penalty = 0.0
        for k in range(self.top):
            penalty += self.weight[self.failed[k]] * self.pursued[self.failed[k]]
        for k in range(len(self.with_goal)):
            preference = self.with_goal[k]
            if self.pursued[preference] and not self.meets_goal(self.states, size, preference):
                penalty += self.weight[preference]
        return penalty

    def of_goals(self, states: States, row: int) -> float:
        """The weight of the preferences whose goals are false in a row of any table."""
        penalty = 0.0
        for k in range(len(self.with_goal) if self.count > 0 else 0):
            if not self.meets_goal(states, row, self.with_goal[k]):
                penalty += self.weight[self.with_goal[k]]
        return penalty

    def meets_goal(self, states: States, row: int, preference: int) -> bool:
        for k in range(self.goal_start[preference], self.goal_start[preference + 1]):
            if not states.holds(row, self.goal[k]):
                return False
        return True

    def need_count(self, action: int) -> int:
        """How many facts the preferences ask of an action or of the goal, if any are pursued."""
        if not self.pursuing:
            return 0
        if action < 0:
            return len(self.goal)
        count: int = self.check_start[action + 1] - self.check_start[action]
        return count

    def need(self, action: int, k: int) -> int:
        """One of those; a fact that is always true if its preference is not pursued."""
        fact: int = self.goal[k] if action < 0 else self.check[self.check_start[action] + k]
        return fact if self.pursued[self.owner(action, k)] else self.true_fact

    def owner(self, action: int, k: int) -> int:
        if action < 0:
            preference: int = self.goal_owner[k]
        else:
            preference = self.check_owner[self.check_start[action] + k]
        return preference
