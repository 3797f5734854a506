"""Random edits of a plan, each kept or undone by the rule of simulated annealing."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.view import TaskView
from lpgtd.search.editing.guidance import Guidance
from lpgtd.search.editing.replay import Replay
from lpgtd.task import Ints

if not cython.compiled:
    from lpgtd.bits import INFINITY, TOLERANCE, log, whole

EDITS = ("delay", "advance", "swap", "insert", "remove", "replace", "remove object")
DELAY, ADVANCE, SWAP, INSERT, REMOVE, REPLACE, REMOVE_OBJECT = 0, 1, 2, 3, 4, 5, 6
BLOCK_CHANCE = 0.4  # that an edit takes several actions in a row
LONGEST_BLOCK = 12
MOST_FOLLOW_UPS = 6
LENGTH_WEIGHT = 0.2  # per action, in temperatures; it keeps needless actions from piling up
EVEN_CHANCE = 0.3  # that all edits are equally likely
PRIOR_WORK = 1e6  # each edit begins as if it had lowered the score once for this work
EDIT_WORK = 150


class Editor:
    """Edits sweep from the first level to the last, so the states before each are at hand."""

    def __init__(self, task: TaskView, seed: int, capacity: int) -> None:
        self.task = task
        self.chance = Chance(seed)
        self.replay = Replay(task, self.chance, capacity)
        self.guidance = Guidance(self.replay)
        self.plan = buffers.ints(capacity)
        self.tries = buffers.ticks(len(EDITS))
        self.gains = buffers.ticks(len(EDITS))
        self.descents = buffers.ticks(len(EDITS))
        self.spent = buffers.ticks(len(EDITS))
        self.size = self.level = 0
        self.cost = self.score = INFINITY

    def load(self, actions: Ints) -> None:
        self.replay.rewind(0)
        for action in actions.tolist():
            self.replay.play(action, False)
        self.level = 0
        cost = self.replay.cost()
        self._keep(cost, self._score(cost))

    def run(self, work: int, temperature: float, bound: float) -> bool:
        """Edits for this much work. True as soon as `plan` costs less than the bound."""
        until = self.replay.work + work
        while self.replay.work < until:
            before = self.replay.work
            edit = self._draw_edit()
            self._advance_level()
            self._edit(edit)
            cost = self.replay.cost()
            score = self._score(cost)
            rise = score - self.score
            allowed = -log(self.chance.uniform()) - LENGTH_WEIGHT * (self.replay.size - self.size)
            if cost < bound or rise <= temperature * allowed:
                self._keep(cost, score)
            if rise < -TOLERANCE:
                self.descents[edit] += 1
            self.replay.work += EDIT_WORK
            self.tries[edit] += 1
            self.spent[edit] += self.replay.work - before
            if cost < bound:
                self.gains[edit] += 1
                return True
        return False

    def _score(self, cost: float) -> float:
        return cost if cost == INFINITY else cost + self.guidance.total()

    def _draw_edit(self) -> int:
        """Mostly by how often each has lowered the score for its work."""
        chosen = self.chance.below(len(self.tries))
        if self.chance.uniform() < EVEN_CHANCE:
            return chosen
        total = 0.0
        for edit in range(len(self.tries)):
            total += self._yield(edit)
        left = total * self.chance.uniform()
        for edit in range(len(self.tries)):
            left -= self._yield(edit)
            if left <= 0:
                return edit
        return chosen

    def _yield(self, edit: int) -> float:
        rate: float = (self.descents[edit] + 1.0) / (self.spent[edit] + PRIOR_WORK)
        return rate

    def _keep(self, cost: float, score: float) -> None:
        self.cost = cost
        self.score = score
        self.size = self.replay.size
        for level in range(self.level, self.size):
            self.plan[level] = self.replay.actions[level]

    def _advance_level(self) -> None:
        self.replay.rewind(self.level)
        if self.level == self.size:
            self.guidance.press()
            self.score = self._score(self.replay.cost())
            self.level = 0
            self.replay.rewind(0)
        elif self.chance.below(2):
            self.replay.append(self.plan[self.level])
            self.level += 1

    def _edit(self, edit: int) -> None:
        """Replays the plan from `level` on, with one change."""
        first = self.level
        end = min(first + self._block(), self.size)
        if edit == INSERT or first == self.size:
            self.replay.insert(self.chance.below(MOST_FOLLOW_UPS + 1))
            self._play(first, self.size, self.chance.below(2))
        elif edit == REMOVE_OBJECT:
            self._remove_object()
        elif edit >= REMOVE:
            if edit == REPLACE:
                self.replay.insert(self.chance.below(MOST_FOLLOW_UPS + 1))
            self._play(end, self.size, self.chance.below(2))
        else:
            self._reorder(edit, first, end)

    def _reorder(self, edit: int, first: int, end: int) -> None:
        """Exchanges two blocks, of which a delay or an advance leaves one empty."""
        length = end - first
        if edit == ADVANCE:
            end = first
        other = min(end + whole(self.chance.log_uniform(1, self.size - end + 2)), self.size)
        other_end = other if edit == DELAY else min(other + length, self.size)
        self._play(other, other_end, True)
        self._play(end, other, True)
        self._play(first, end, True)
        self._play(other_end, self.size, True)

    def _remove_object(self) -> None:
        """Leaves out, from `level` on, all actions on one object of the action there."""
        first = self.task.arguments_start[self.plan[self.level]]
        count = self.task.arguments_start[self.plan[self.level] + 1] - first
        chosen = self.task.arguments[first + self.chance.below(count)] if count else -1
        if self.chance.below(2):
            self.replay.insert(self.chance.below(MOST_FOLLOW_UPS + 1))
        for level in range(self.level + 1, self.size):
            if not self._mentions(self.plan[level], chosen):
                self.replay.play(self.plan[level], False)

    def _mentions(self, action: int, chosen: int) -> bool:
        for k in range(self.task.arguments_start[action], self.task.arguments_start[action + 1]):
            if self.task.arguments[k] == chosen:
                return True
        return False

    def _block(self) -> int:
        if self.chance.uniform() < BLOCK_CHANCE:
            return whole(self.chance.log_uniform(2, LONGEST_BLOCK + 1))
        return 1

    def _play(self, first: int, end: int, patient: int) -> None:
        for level in range(first, end):
            self.replay.play(self.plan[level], patient != 0)
