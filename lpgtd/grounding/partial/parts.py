"""What each level leaves out of a large problem."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

from lpgtd.grounding.partial.families import Families, Kept
from lpgtd.grounding.partial.fleets import Fleet, with_one_of_a_kind
from lpgtd.grounding.partial.maps import Tabled, with_tables
from lpgtd.grounding.partial.moves import large_maps
from lpgtd.grounding.partial.restrictions import with_few_partners, without_stopovers
from lpgtd.partial import PartialTask
from lpgtd.pddl.model import Problem

GROWTH = 10  # about how many times as many actions the next level has
TABLED_EFFORT = 8  # how many plain actions take as long to ground as one of a Task with tables
TOLERANCE = 0.001  # of the validator, for a duration

# Each gives a problem whose plans are plans of the original, or None if it leaves nothing out at
# that level. Level 0 is the smallest, and from some level on each gives None.
RESTRICTIONS: list[Callable[[Problem, int, Kept], Problem | None]] = [
    with_few_partners,
    without_stopovers,
]


class Part(NamedTuple):
    problem: Problem
    tabled: Tabled | None
    fleet: Fleet | None


class Parts:
    """Below level 0 a part has no twins. Maps are tables until a level has all the rest."""

    def __init__(self, families: Families, epsilon: float, kept: Kept) -> None:
        self._families, self._epsilon, self._kept = families, epsilon, kept
        self._maps = large_maps(families)
        self.has_tables = bool(self._maps)
        self._restricted_at = cache(lambda level: self._restricted(families.problem, level))

    def has_any(self) -> bool:
        return bool(self._fleet or self._restricted_at(0))

    def at(self, level: int) -> Part | None:
        if not self._has_level(level):
            return None
        fleet = self._fleet if level < 0 else None
        problem = self._restricted(fleet.problem, 0) if fleet else self._restricted_at(level)
        problem = problem or (fleet or self._families).problem
        if not self._maps:
            return Part(problem, None, fleet)
        tabled = with_tables(problem, self._maps, min(self._epsilon, TOLERANCE) / 2)
        return Part(tabled.problem, tabled, fleet)

    def _has_level(self, level: int) -> bool:
        if level < 0:
            return self._fleet is not None
        if self._maps:
            return level == 0 or self._restricted_at(level - 1) is not None
        return self._restricted_at(level) is not None

    @cached_property
    def _fleet(self) -> Fleet | None:
        """A plan under repair tells the vehicles apart."""
        return None if self._kept else with_one_of_a_kind(self._families.schemas)

    def _restricted(self, problem: Problem, level: int) -> Problem | None:
        part = problem
        for restrict in RESTRICTIONS:
            part = restrict(part, level, self._kept) or part
        return None if part is problem else part

    def completed(self, task: PartialTask, part: Part | None) -> PartialTask:
        """The part's Task, with what its problem could not say."""
        task = replace(task, estimate=self._next_size(task, part))
        if part and part.tabled:
            expressions = replace(task.numbers.expressions, table=part.tabled.table)
            numbers = replace(task.numbers, expressions=expressions)
            task = replace(task, numbers=numbers, departures=part.tabled.departures)
        if part and part.fleet:
            twins = {
                task.names.objects.index(name): each for name, each in part.fleet.twins.items()
            }
            task = replace(task, names=replace(task.names, twins=twins))
        return task

    def _next_size(self, task: PartialTask, part: Part | None) -> float:
        whole, growth = self._families.estimate(), float(GROWTH)
        if part and part.fleet:
            growth = sum(map(len, part.fleet.twins.values())) / len(part.fleet.twins)
        if not self._maps:
            return min(whole, growth * task.actions)
        return TABLED_EFFORT * growth * task.actions if self._has_level(task.level + 1) else whole
