"""Executes as much of the relaxed plan as it can, to skip many states at once (Vidal 2004)."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.heuristics.relaxed import RelaxedPlan
from lpgtd.search.forward.space.cursor import Cursor

if not cython.compiled:
    from lpgtd.bits import END, EVENT, bit

LONGEST = 4096  # actions in one lookahead
MOST_WORK = 60_000_000  # likewise, so that other searches get their turns


class Lookahead:
    def __init__(self, task: TaskView, cursor: Cursor, plan: RelaxedPlan) -> None:
        self.task = task
        self.cursor = cursor
        self.meter = self.cursor.meter
        self.plan = plan
        self.triggers = self.plan.triggers
        self.restores = False
        self.pending = buffers.ints(task.operators)
        self.left = buffers.ints(task.operators)
        self.demand = buffers.ints(task.facts)
        for k in range(len(self.task.goal)):
            self.demand[self.task.goal[k]] = 1
        self.taken = buffers.ints(LONGEST)

    def run(self) -> int:
        """Advances the cursor along the relaxed plan of its state. Returns the number of steps."""
        self.length = 0
        self.size = self.plan.size
        for step in range(self.size):
            operator = self.pending[step] = self.plan.steps[step]
            self.left[step] = self.plan.repeats[operator]
            self._ask(operator, 1)
        limit = self.meter.spent + MOST_WORK
        while self.meter.spent < limit and self._proceed():
            self._compact()
        for step in range(self.size):
            self._drop(step)
        return self.length

    def replay(self, length: int) -> None:
        """Takes the first steps of the last run again, from the same state."""
        self.length = 0
        while self.length < length and self.cursor.advance(self.taken[self.length]):
            self.length += 1

    def _proceed(self) -> bool:
        if self._take_harmless() or self._take_first(False) or self._take_first(True):
            return True
        return self._repair() or (self.restores and self._restore())

    def _take_harmless(self) -> bool:
        """Takes the steps that spoil no other: it loads a truck before it drives off."""
        moved = False
        for step in range(self.size):
            o = self.pending[step]
            if self._is_ready(step, False) and self._harm(o, o) == 0:
                moved |= self._take(step, o)
        return moved

    def _take_first(self, closing: bool) -> bool:
        for step in range(self.size):
            if self._is_ready(step, closing) and self._take(step, self.pending[step]):
                return True
        return False

    def _is_ready(self, step: int, closing: bool) -> bool:
        """ENDs and EVENTs are `closing`: they wait until nothing else can use the time before."""
        self.meter.spent += 8
        if self.left[step] == 0 or not self.cursor.applicable(self.pending[step]):
            return False
        return closing == (self.task.kind[self.task.owner[self.pending[step]]] in (END, EVENT))

    def _repair(self) -> bool:
        """Replaces a step that is stuck by another way to the fact that it was for."""
        for step in range(self.size):
            o = self.pending[step]
            fact = self.plan.purpose[o]
            if self.left[step] == 0 or self.demand[fact] == 0 or self.cursor.holds(fact):
                continue
            other = self._substitute(o, fact)
            if other >= 0 and self._take(step, other):
                return True
        return False

    def _restore(self) -> bool:
        """Inserts a harmless action to get back a precondition that a step has used up."""
        for step in range(self.size):
            o = self.pending[step]
            if self.left[step] == 0 or not self._is_useful(o):
                continue
            for k in range(self.task.pre_start[o], self.task.pre_start[o + 1]):
                fact = self.task.pre[k]
                if fact >= self.task.first_comparison or self.cursor.holds(fact):
                    continue
                other = self._substitute(-1, fact)
                if other >= 0 and self._harm(other, -1) == 0 and self._advance(other):
                    return True
            break
        return False

    def _substitute(self, operator: int, fact: int) -> int:
        chosen = -1
        least = 0
        first = self.task.achiever_start[fact]
        end = self.task.achiever_start[fact + 1]
        self.meter.spent += 4 * (end - first)
        self.triggers.update()
        for k in range(first, end):
            other = self.task.achiever[k]
            if other == operator or self.triggers.missing[self.task.achiever_group[k]]:
                continue
            harm = self._harm(other, operator)
            if chosen < 0 or harm < least:
                chosen, least = other, harm
        return chosen

    def _take(self, step: int, operator: int) -> bool:
        if not self._is_useful(self.pending[step]):
            self._drop(step)
            return False
        if not self._advance(operator):
            return False
        if self.left[step] == 1:
            self._drop(step)
        else:
            self.left[step] -= 1
        return True

    def _advance(self, operator: int) -> bool:
        if self.length == LONGEST or not self.cursor.advance(self.task.owner[operator]):
            return False
        self.taken[self.length] = self.task.owner[operator]
        self.length += 1
        return True

    def _drop(self, step: int) -> None:
        if self.left[step] > 0:
            self.left[step] = 0
            self._ask(self.pending[step], -1)

    def _ask(self, operator: int, change: int) -> None:
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            self.demand[self.task.pre[k]] += change
        self.meter.spent += 2 * (self.task.pre_start[operator + 1] - self.task.pre_start[operator])

    def _harm(self, operator: int, step_operator: int) -> int:
        """How many needs of goals and of other steps it deletes, in place of a step or of -1."""
        harm = 0
        action = self.task.owner[operator]
        own = self.task.pre_start[max(step_operator, 0)]
        end = self.task.pre_start[step_operator + 1]
        for k in range(self.task.delete_start[action], self.task.delete_start[action + 1]):
            fact = self.task.delete[k]
            if not self.cursor.holds(fact):
                continue
            while own < end and self.task.pre[own] < fact:
                own += 1
            harm += self.demand[fact]
            if own < end and self.task.pre[own] == fact:
                harm -= 1
        self.meter.spent += 20 + 3 * (
            self.task.delete_start[action + 1] - self.task.delete_start[action]
        )
        return harm

    def _is_useful(self, operator: int) -> bool:
        """False if other steps have made true all that it was for."""
        if self.plan.purpose[operator] >= self.task.first_comparison:
            return True
        for k in range(self.task.add_start[operator], self.task.add_start[operator + 1]):
            fact = self.task.add[k]
            if self.plan.wanted[fact >> 6] & bit(fact) and not self.cursor.holds(fact):
                return True
        return False

    def _compact(self) -> None:
        size = 0
        for step in range(self.size):
            if self.left[step] > 0:
                self.pending[size] = self.pending[step]
                self.left[size] = self.left[step]
                size += 1
        self.size = size
