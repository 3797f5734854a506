"""Post-optimisation of a plan in the graph. Deordering and rescheduling come with the graph."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.states import States
from lpgtd.search.core.timeline import Timeline

if not cython.compiled:
    from lpgtd.bits import TOLERANCE

MOST_WORK = 100_000_000  # elimination is quadratic, and must not hold up a long plan


class Polish:
    def __init__(self, graph: ActionGraph) -> None:
        self.task = graph.task
        self.graph = graph
        self.trial = States(self.task, 2)
        self.timeline = Timeline(self.task, graph.capacity, only_order=True)
        self.original = buffers.ints(graph.capacity)
        self.changed = buffers.ints(graph.capacity)
        self.key = buffers.ticks(graph.capacity)

    def eliminate(self) -> None:
        """Greedy action elimination (Nakhost and Müller 2010).

        An action goes, with all that can then no longer run, if the rest still reaches the goal.
        Optimistic numbers cannot tell that.
        """
        if self.task.linear is not None:
            return
        limit = self.graph.work + MOST_WORK
        level = self.graph.size - 1
        while level >= 0 and self.graph.work < limit:
            size = self._without(level)
            if size >= 0:
                self._attempt(size)
            level = min(level, self.graph.size) - 1

    def _without(self, level: int) -> int:
        """Puts the plan without that level into `changed`. Returns its size, or -1 if it fails."""
        for w in range(self.task.words):
            self.trial.facts[0, w] = self.graph.states.facts[level, w]
        for fluent in range(self.task.fluents):
            self.trial.values[0, fluent] = self.graph.states.values[level, fluent]
        row = 0
        size = level
        for later in range(level + 1, self.graph.size):
            action = self.graph.action(later)
            if self.trial.applicable(row, action):
                self.trial.apply(row, 1 - row, action, self.graph.duration[later])
                self.graph.work += 30 + self.task.state_work
                row = 1 - row
                self.changed[size] = action
                size += 1
        if not self.trial.is_goal(row) or self._loses_soft_goals(row):
            return -1
        for earlier in range(level):
            self.changed[earlier] = self.graph.operator[earlier]
        return size

    def _loses_soft_goals(self, row: int) -> bool:
        """Whether that pays is for a perturbation to try."""
        now = self.graph.penalties.of_goals(self.graph.states, self.graph.size)
        return self.graph.penalties.of_goals(self.trial, row) > now + TOLERANCE

    def sort(self) -> None:
        """Orders the levels by start time, as far as their ordering constraints allow.

        The schedule stays the same, but an insertion can then reach any moment of the plan.
        """
        if not self.task.temporal or self.task.has_splits:
            return
        moved = False
        for level in range(self.graph.size):
            action = self.graph.action(level)
            key = self.timeline.ready(action, 0, self.graph.schedule.start[level])
            self.timeline.record(action, key, 0, level)
            k = level
            while k > 0 and self.key[k - 1] > key:
                self.key[k] = self.key[k - 1]
                self.changed[k] = self.changed[k - 1]
                k -= 1
                moved = True
            self.key[k] = key
            self.changed[k] = self.graph.operator[level]
            self.graph.work += 50 + level - k
        self.timeline.rewind(0)
        if moved:
            self._attempt(self.graph.size)

    def _attempt(self, size: int) -> bool:
        """Loads `changed`, and goes back unless that is a plan and at least as good."""
        cost = self.graph.cost()
        lateness = self.graph.lateness()
        original_size = self.graph.size
        for level in range(original_size):
            self.original[level] = self.graph.operator[level]
        self.graph.load(self.changed, size)
        sound = self.graph.flaws() == 0 and self.graph.lateness() <= lateness
        if sound and self.graph.cost() <= cost + TOLERANCE:
            return True
        self.graph.load(self.original, original_size)
        return False
