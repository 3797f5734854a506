"""Improves plans whose durations the schedule decides, with a linear program for each variant."""

from collections import Counter
from collections.abc import Iterator
from itertools import product

import numpy as np

from lpgtd.search.core.counts import Counts
from lpgtd.search.core.effort import Bid
from lpgtd.search.core.rounding import rounding
from lpgtd.search.core.search import Context, ExactScheduler, Search
from lpgtd.solution import Solution
from lpgtd.task import Ints, Kind

SHIFTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)  # a level is moved by so many, and to either end
URGENCY = 10.0  # times the share: a plan has few variants, and other searches cannot rate them


class LinearSearch(Search):
    """Each new best plan, and each given sequence, loses its needless actions and is reordered."""

    name = "linear"
    repairs = True

    def __init__(self, context: Context, scheduler: ExactScheduler) -> None:
        self._task, self._best = context.view.source, context.best
        self._scheduler = scheduler
        self._share = URGENCY * context.settings.linear_share
        self._shifts = [shift for shift in SHIFTS if shift <= context.settings.linear_shift]
        self._tries: Iterator[Solution | None] | None = None
        self._counts = Counts()

    @property
    def work(self) -> int:
        return self._counts.work

    def counts(self) -> dict[str, Counts]:
        return {"linear variants": self._counts}

    def bid(self, now: int) -> Bid | None:
        return Bid(self._share) if self.is_midway(now) else None

    def is_midway(self, now: int) -> bool:
        return self._tries is not None

    def start_from(self, plan: Solution) -> None:
        self.repair(plan.actions)

    def repair(self, actions: Ints) -> None:
        self._tries = self._shortened(actions)

    def forget(self) -> None:
        self._tries = None

    def run(self, work: int) -> Solution | None:
        until, booked = self._scheduler.work + work, self._scheduler.work
        for solution in self._tries or ():
            is_better = solution is not None and self._best.is_beaten_by(solution)
            self._counts = self._counts.plus(Counts(1, self._scheduler.work - booked, is_better))
            booked = self._scheduler.work
            if is_better or booked >= until:
                return solution if is_better else None
        self._tries = None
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
            for distance, level in product((size, *self._shifts), reversed(range(size))):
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
