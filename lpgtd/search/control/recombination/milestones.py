"""Compares plans by when they reach the same facts, whichever actions they use for that."""

from __future__ import annotations

from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from lpgtd.solution import Solution
from lpgtd.task import Floats, Ints, Task


class Milestones(NamedTuple):
    """The facts that a plan adds exactly once, such as a job being done, in rising order."""

    facts: Ints
    levels: Ints  # that add them
    times: Floats  # of those levels, from 0 to 1

    def distance(self, other: Milestones) -> float:
        """The mean difference in time of the facts that both have; 1 if there are none."""
        ours, theirs = _common(self.facts, other.facts)
        return float(np.abs(self.times[ours] - other.times[theirs]).mean()) if len(ours) else 1.0


def milestones(task: Task, plan: Solution) -> Milestones:
    first, end = task.add.start[plan.actions], task.add.start[plan.actions + 1]
    levels = np.arange(len(plan.actions), dtype=np.int32).repeat(end - first)
    offsets = np.arange(len(levels)) - np.searchsorted(levels, levels)
    facts, where, counts = np.unique(
        task.add.items[first[levels] + offsets], return_index=True, return_counts=True
    )
    adders = levels[where[counts == 1]]
    return Milestones(facts[counts == 1], adders, relative_times(task, plan)[adders])


def relative_times(task: Task, plan: Solution) -> Floats:
    """Each level's start, from 0 to 1. Without time, its place in the sequence."""
    times = plan.starts if task.temporal else np.arange(len(plan.actions))
    return np.asarray(times / max(1, times.max(initial=0)), np.float64)


def counterparts(task: Task, plan: Solution, other: Solution) -> Ints:
    """For each level of `plan`, the level of `other` that does the same job, or -1.

    That is one with the same action, or else one that reaches the same milestone.
    """
    unused: dict[int, deque[int]] = defaultdict(deque)
    for level, action in enumerate(other.actions.tolist()):
        unused[action].append(level)
    found = [unused[a].popleft() if unused[a] else -1 for a in plan.actions.tolist()]
    taken = set(found)
    ours, theirs = milestones(task, plan), milestones(task, other)
    here, there = _common(ours.facts, theirs.facts)
    # A fact with few achievers says more about the job than one that many actions add.
    telling = np.argsort(np.diff(task.index.achievers.start)[ours.facts[here]], kind="stable")
    pairs = zip(ours.levels[here[telling]], theirs.levels[there[telling]], strict=True)
    for level, counterpart in pairs:
        if found[level] < 0 and counterpart not in taken:
            found[level] = counterpart
            taken.add(counterpart)
    return np.array(found, np.int32)


def _common(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """Where the two sorted sets have the same items."""
    _, here, there = np.intersect1d(first, second, assume_unique=True, return_indices=True)
    return here.astype(np.int32), there.astype(np.int32)
