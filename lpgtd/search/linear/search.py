"""The search on a Task whose durations the schedule decides."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import product

import numpy as np

from lpgtd.search.core.rounding import rounding
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.budgeted import BudgetedForward
from lpgtd.search.linear.check import LinearCheck
from lpgtd.search.linear.scheduler import LinearScheduler
from lpgtd.solution import Solution
from lpgtd.task import Ints, Kind

SHIFTS = (1, 2, 3, 4, 6, 8)  # a level is moved by so many, and to either end


class LinearSearch:
    """Forward search finds sequences. Each, and each given one, then loses its needless actions.

    Walkplan takes no part: on optimistic numbers it would see no flaw where there is one.
    """

    def __init__(self, task: TaskView, forward: BudgetedForward) -> None:
        self._task = task.source
        self._scheduler = LinearScheduler(task)
        self._check = task.linear = LinearCheck(task)
        self._forward = forward
        self._tries: Iterator[Solution | None] = iter(())
        self.exhausted = False

    def start_from(self, actions: Ints) -> None:
        self._tries = self._shortened(actions)

    def run(self, work: int, bound: float) -> Solution | None:
        """Works for about so many nanoseconds, or until it has a solution below the bound."""
        until = self._scheduler.work + work
        for solution in self._tries:
            if solution and not solution.cost + rounding(solution.cost) >= bound < math.inf:
                return solution
            if self._scheduler.work >= until:
                return None
        actions = self._forward.run(work, bound, alone=True)
        self._check.raise_pending()
        if actions is not None:
            self.start_from(actions)
        self.exhausted = actions is None and self._forward.exhausted
        return None

    def _shortened(self, actions: Ints) -> Iterator[Solution | None]:
        """The sequence's solution, and then that of each try to do without one action."""
        best = self._scheduler.solution(actions)
        yield best
        for level in reversed(range(len(actions))):
            if best and self._task.kind[best.actions[level]] not in (Kind.END, Kind.EVENT):
                shorter = self._scheduler.solution(self._without(best.actions, level))
                if shorter and shorter.cost <= best.cost:
                    best = shorter
                yield shorter
        if best and self._task.exact is not None and len(self._task.exact.flows):
            yield from self._reordered(best)

    def _reordered(self, best: Solution) -> Iterator[Solution | None]:
        """Climbs through the variants of a plan with continuous effects."""
        before = None
        while best is not before:
            before, size = best, len(best.actions)
            for distance, level in product((size, *SHIFTS), reversed(range(size))):
                for actions in self._variants(best.actions, level, distance):
                    other = self._scheduler.solution(actions) if self._is_paired(actions) else None
                    if other and other.cost + rounding(other.cost) < best.cost:
                        best = other
                    yield other

    def _variants(self, actions: Ints, level: int, distance: int) -> Iterator[Ints]:
        """With the level moved, so that other flows overlap; or with its action done twice."""
        action, timing = actions[level], self._task.timing
        for place in {max(level - distance, 0), min(level + distance, len(actions) - 1)} - {level}:
            yield np.insert(np.delete(actions, level), place, action)
        if timing.longest[action] >= 0 and level + 1 >= distance:
            yield np.insert(actions, level + 1 - distance, [action, timing.partner[action]])

    def _is_paired(self, actions: Ints) -> bool:
        """Whether each END still comes after its START."""
        running: Counter[int] = Counter()
        for action in actions.tolist():
            if self._task.kind[action] == Kind.END:
                start = int(self._task.timing.partner[action])
                if not running[start]:
                    return False
                running[start] -= 1
            running[action] += 1
        return True

    def _without(self, actions: Ints, level: int) -> Ints:
        ends = np.flatnonzero(actions[level:] == self._task.timing.partner[actions[level]])
        return np.delete(actions, [level, *(level + ends[:1])])
