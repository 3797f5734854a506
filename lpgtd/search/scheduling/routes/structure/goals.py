"""Sorts the goals into jobs, places to end at, and what is left for the end of the plan."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.routes.structure.maps import Maps
from lpgtd.search.scheduling.routes.structure.sites import Sites, disruptive
from lpgtd.structure import arrays
from lpgtd.task import Kind, Task

LEAST_SUMMED = 3  # the facts that an action must need to count as summing up other goals


class Wish(NamedTuple):
    """The goal of one job."""

    ends: tuple[int, ...]  # any one of these facts fulfils it
    penalty: float  # for leaving it out; infinite for a hard goal


@dataclass
class Goals:
    wishes: list[Wish] = field(default_factory=list)
    homes: list[int] = field(default_factory=list)  # the places that vehicles must end at
    closing: list[int] = field(default_factory=list)  # the hard goals that end a vehicle's work


def sort_goals(task: Task, maps: Maps, sites: Sites) -> Goals:
    sorter = _Sorter(task, maps, sites)
    for fact in task.goal.tolist():
        sorter.add(fact, math.inf)
    penalties: dict[int, float] = defaultdict(float)
    for preference, weight in enumerate(task.preferences.weight.tolist()):
        facts = task.preferences.goal[preference].tolist()
        for fact in facts:
            penalties[fact] += weight / len(facts)
    for fact, penalty in penalties.items():
        sorter.add(fact, penalty)
    return sorter.goals


class _Sorter:
    def __init__(self, task: Task, maps: Maps, sites: Sites) -> None:
        self.task = task
        self.goals, self.soft = Goals(), len(task.preferences.weight)
        self.is_place = maps.vehicle >= 0
        self.initial = arrays.flags(task.initial, task.facts)
        self.final = disruptive(task, maps, sites, sites.general)
        self.final[task.actions :] = False
        self.final |= task.kind[task.owner] == Kind.EVENT
        self.seen: set[int] = set()

    def add(self, fact: int, penalty: float) -> None:
        if fact in self.seen:
            return
        self.seen.add(fact)
        if self.is_place[fact]:
            self.goals.homes += [fact] if math.isinf(penalty) else []
        elif fact >= self.task.first_derived:
            self._add_derived(fact, penalty)
        else:
            self._add_achieved(fact, penalty)

    def _add_all(self, facts: list[int], penalty: float) -> None:
        for fact in facts:
            self.add(fact, penalty / len(facts))

    def _bodies(self, derived: int) -> list[list[int]]:
        rules, number = self.task.rules, derived - self.task.first_derived
        return [rules.bodies[body].tolist() for body in range(*rules.first[number : number + 2])]

    def _add_derived(self, fact: int, penalty: float) -> None:
        bodies = self._bodies(fact)
        if len(bodies) == 1:
            self._add_all(bodies[0], penalty)
        elif bodies and all(len(body) == 1 for body in bodies):
            ends = [body[0] for body in bodies]
            known = self.initial[ends] | self.is_place[ends]
            if max(ends) < self.task.first_derived and not known.any():
                self.goals.wishes.append(Wish(tuple(ends), penalty))

    def _add_achieved(self, fact: int, penalty: float) -> None:
        """A goal that closes the plan is no job, but what it always needs are goals too."""
        achievers = self.task.index.achievers[fact]
        if not len(achievers) or (self.initial[fact] and not self.final[achievers].all()):
            return
        facts, counts = np.unique(arrays.gather(self.task.pre, achievers)[1], return_counts=True)
        common = facts[counts == len(achievers)]
        if self.initial[fact]:  # it must be restored, as a hired vehicle must be handed back
            self._add_all(common[self.is_place[common] & self.initial[common]].tolist(), penalty)
        elif self.final[achievers].all() or self._sums_up(common):
            self.goals.closing += [fact] if math.isinf(penalty) else []
            self._add_all([each for each in common.tolist() if not self._is_test(each)], penalty)
        else:
            self.goals.wishes.append(Wish((fact,), penalty))

    def _is_test(self, fact: int) -> bool:
        return self.task.first_comparison <= fact < self.task.first_derived

    def _sums_up(self, needed: arrays.Array) -> bool:
        missing = needed[~self.initial[needed] & ~self.is_place[needed]].tolist()
        count = sum(
            max(map(len, self._bodies(fact)), default=0) if fact >= self.task.first_derived else 1
            for fact in missing
            if not self._is_test(fact)
        )
        return count >= max(LEAST_SUMMED, (len(self.task.goal) + self.soft) / 2)
