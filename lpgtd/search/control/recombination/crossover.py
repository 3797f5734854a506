"""Crossovers on sequences of actions. A child may have flaws, which Walkplan then repairs."""

from __future__ import annotations

import numpy as np

from lpgtd.search.control.recombination.milestones import counterparts, relative_times
from lpgtd.solution import Solution
from lpgtd.task import Ints, Task

SAME_JOBS = 0.9  # with counterparts for this share of their levels, two plans differ only in order
RELINK_SHARES = (0.3, 0.6)  # of the way from the first parent to the second
SPLICE_SHARES = (0.25, 0.6)  # of the time, that comes from the second parent


class Parents:
    """Two plans, each in order of time, and which of their levels do the same job."""

    def __init__(self, task: Task, first: Solution, second: Solution) -> None:
        self._first, self._second = first.actions, second.actions
        self._first_times, self._second_times = (relative_times(task, p) for p in (first, second))
        self._counterpart = counterparts(task, first, second)
        self._matched = self._counterpart >= 0

    @property
    def have_same_jobs(self) -> bool:
        most = max(len(self._first), len(self._second))
        return bool(self._matched.sum() >= SAME_JOBS * most > 0)

    def relink(self, rng: np.random.Generator) -> Ints:
        """A plan part of the way from the first parent to the second: path relinking in one step.

        Jobs are ordered by a weighted mean of their two starts, which keeps every order that the
        parents agree on. Each takes the second parent's action with the chance of that weight.
        """
        share, matched = rng.uniform(*RELINK_SHARES), self._matched
        times, theirs = self._first_times.copy(), self._counterpart[matched]
        times[matched] += share * (self._second_times[theirs] - times[matched])
        actions, switched = self._first.copy(), matched & (rng.random(len(times)) < share)
        actions[switched] = self._second[self._counterpart[switched]]
        return actions[np.argsort(times, kind="stable")]

    def splice(self, rng: np.random.Generator) -> Ints:
        """The first parent, with a stretch of time from the second: a two-point crossover.

        No job is done twice or left out, as far as the parents' jobs correspond.
        """
        length = rng.uniform(*SPLICE_SHARES)
        begin = rng.uniform(-length / 2, 1 - length / 2)
        head = self._first_times < begin
        in_first = np.full(len(self._second), -1)
        in_first[self._counterpart[self._matched]] = np.flatnonzero(self._matched)
        # Level -1 stands for "no counterpart", and reads the value that is appended.
        open_job = np.where(in_first >= 0, ~np.append(head, False)[in_first], False)
        middle = (self._second_times < begin + length) & (open_job | (in_first < 0))
        middle &= open_job | (self._second_times >= begin)
        done = np.append(middle, False)[self._counterpart]
        tail = ~head & np.where(self._matched, ~done, self._first_times >= begin + length)
        return np.concatenate([self._first[head], self._second[middle], self._first[tail]])
