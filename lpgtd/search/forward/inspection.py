"""Holds forward search's deductions against a sequence that is known to be a plan."""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.states import States
from lpgtd.search.forward.engines.parts import Parts
from lpgtd.search.forward.space.directory import Directory
from lpgtd.search.forward.strategy import Guide
from lpgtd.task import Ints

if not cython.compiled:
    from lpgtd.bits import bit, pattern


class Inspector:
    """A fault is the level of the plan at which it is cut off, and the reason."""

    def __init__(self, parts: Parts, actions: Ints) -> None:
        self.task = parts.task
        self.cursor = parts.cursor
        self.tree = self.cursor.tree
        self.triggers = parts.triggers
        self.exploration = parts.exploration
        self.goals = parts.goals
        self.visited = parts.visited
        self.main = parts.frontiers[0]
        self.actions: Any = actions
        self.states = States(self.task, len(actions) + 1)
        self.keys = Directory(len(actions) + 1)
        self.successors = buffers.ints(len(actions) + 1)

    def walk(self, stride: int) -> tuple[int, str] | None:
        """Takes the plan's steps under the present bound, and explores from every `stride`th."""
        self.cursor.reset()
        self.visited.clear(False, False)
        self.keys.clear()
        for level in range(len(self.actions)):
            self._remember(level)
            for guide in Guide if level % stride == 0 else ():
                if self._is_dead_end(guide):
                    return level, f"the exploration by {guide.name} calls the state a dead end"
            if not self._is_generated(self.actions[level]):
                return level, "the step is not among the state's successors"
            if not self.cursor.advance(self.actions[level]):
                return level, "the step is refused for its cost, its times or an invariant"
            if self._breaks_goal_order():
                return level, "a goal order says that the step undoes a goal, and it does not"
        self._remember(len(self.actions))
        return None if self.cursor.has_plan() else (len(self.actions), "it is not taken for a plan")

    def after_pass(self, ended: Any) -> Any:
        """Looks among the states that the pass has expanded for those of the plan."""
        engine = ended
        complete = not (engine.lossy or engine.solved or self.cursor.cut or engine._is_full())
        complete = complete and self.visited.length <= 2
        for slot in range(self.tree.saved):
            self._load(slot)
            level = self.keys.find(self.visited.key())
            if level >= 0 and not self._equals(level):
                return level, "the state is merged with another one"
            if complete and 0 <= level < len(self.actions):
                expanded = self.main.tried[slot] >= self.successors[level]
                if expanded and self.visited.directory.find(self.keys.keys[level + 1]) < 0:
                    return level, "the state counts as expanded, but the step was never tried"
        return None

    def _remember(self, level: int) -> None:
        for w in range(self.task.words):
            self.states.facts[level, w] = self.cursor.states.facts[self.cursor.row, w]
        for fluent in range(self.task.fluents):
            self.states.values[level, fluent] = self.cursor.states.values[self.cursor.row, fluent]
        self.keys.add(self.visited.key())
        self.successors[level] = self.triggers.collect()

    def _is_generated(self, action: int) -> bool:
        for k in range(self.triggers.collect()):
            if self.triggers.actions[k] == action:
                return True
        return False

    def _is_dead_end(self, guide: int) -> bool:
        self.exploration.guide = guide
        return not self.exploration.explore() and not self.exploration.doubtful

    def _breaks_goal_order(self) -> bool:
        """Whether the last step reached a goal, and kept one that is ordered after it."""
        before = 1 - self.cursor.row
        for k in range(len(self.task.goal)):
            goal = self.task.goal[k]
            if self.cursor.states.facts[before, goal >> 6] & bit(goal) or not self.cursor.holds(
                goal
            ):
                continue
            for e in range(self.goals.later_start[k], self.goals.later_start[k + 1]):
                later = self.task.goal[self.goals.later[e]]
                held = self.cursor.states.facts[before, later >> 6] & bit(later)
                if held and self.cursor.holds(later) and self.task.operators == self.task.actions:
                    return True
        return False

    def _load(self, slot: int) -> None:
        for w in range(self.task.words):
            self.cursor.states.facts[self.cursor.row, w] = self.tree.facts[slot, w]
        for fluent in range(self.task.fluents):
            self.cursor.states.values[self.cursor.row, fluent] = self.tree.values[slot, fluent]

    def _equals(self, level: int) -> bool:
        """Whether the cursor's state is the plan's, in all that a condition can tell."""
        for w in range(self.task.words):
            if self.states.facts[level, w] != self.cursor.states.facts[self.cursor.row, w]:
                return False
        for fluent in range(self.task.fluents):
            value = self.cursor.states.values[self.cursor.row, fluent]
            differs = value == value and pattern(value) != pattern(
                self.states.values[level, fluent]
            )
            if differs and self.task.observed[fluent]:
                return False
        return True
