"""Turns two parents into a plan in the action graph."""

from __future__ import annotations

import numpy as np

from lpgtd.search.control.recombination.crossover import Parents
from lpgtd.search.control.recombination.pairing import Origin, Pairing
from lpgtd.search.control.specialists import Specialists
from lpgtd.search.core.counts import Counts, total
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.walkplan.restarts import Restarts
from lpgtd.solution import Solution
from lpgtd.task import Ints

RELINK_CHANCE = 0.5  # if the parents do the same jobs; otherwise they are spliced
# In rough nanoseconds.
CROSSOVER_WORK = 3_000  # per level
LEAST_REPAIR_WORK = 40_000_000
REPAIR_WORK = 200_000  # per level

FRESH = Origin.FRESH.value


class Recombiner:
    """A child that is not a plan in time gives way to its first parent."""

    def __init__(
        self, graph: ActionGraph, walkplan: Restarts, specialists: Specialists, seed: int
    ) -> None:
        self._specialists = specialists
        self._graph, self._walkplan = graph, walkplan
        self._seed = seed
        self._rng: np.random.Generator | None = None  # its import would slow every start
        self._counts: dict[str, Counts] = {}
        self._origin: str | None = None  # of the latest child, until it has gained or failed
        self._child: Ints | None = None  # until it is loaded
        self._fallback: Solution | None = None  # until there is a plan
        self._deadline = self.work = 0

    @property
    def is_busy(self) -> bool:
        """Whether the latest child is not yet a plan."""
        return self._fallback is not None

    def counts(self) -> dict[str, Counts]:
        """By crossover. A gain is a child that came to beat the whole team's best plan."""
        return self._counts

    def begin(self, pairing: Pairing, now: int) -> None:
        """`now` is the work so far."""
        first = pairing.parents[0]
        levels = len(first.actions)
        self._origin, self._child = self._child_of(pairing)
        self._fallback = first
        self._deadline = now + LEAST_REPAIR_WORK + REPAIR_WORK * levels
        self.work += CROSSOVER_WORK * levels
        self._count(Counts(1, CROSSOVER_WORK * levels))
        self._walkplan.repair(first.actions[:0] if self._child is None else self._child)

    def wants_turn(self, now: int) -> bool:
        """A fresh start is left to the usual searches, until its time is up."""
        return self.is_busy and (self._origin != FRESH or now >= self._deadline)

    def run(self, work: int, now: int) -> bool:
        """True if the graph then holds a plan."""
        assert self._fallback is not None
        child, self._child = self._child, None
        if child is not None and self._adopt(child):
            return True
        if now < self._deadline:
            return self._walkplan.run(work)
        fallback = self._fallback
        self.cancel()
        self._walkplan.end_try()
        return self._adopt(fallback.actions)

    def note_plan(self, is_record: bool) -> None:
        if self.is_busy:
            self._fallback = None
            self._walkplan.set_draft(np.zeros(0, np.int32))
        if is_record:
            self._count(Counts(gains=1))
            self._origin = None

    def cancel(self) -> None:
        self.note_plan(is_record=False)
        self._origin = self._child = None

    def _child_of(self, pairing: Pairing) -> tuple[str, Ints | None]:
        """The name under which it is counted, and its actions."""
        origin, parents = pairing
        if origin is Origin.FRESH:
            return FRESH, None
        self._specialists.descend_from(parents)
        if origin is Origin.CHILD:
            return self._cross(*parents[:2])
        return origin.value, parents[0].actions

    def _cross(self, first: Solution, second: Solution) -> tuple[str, Ints]:
        if special := self._specialists.recombine(first, second):
            return special
        rng = self._rng = self._rng or np.random.default_rng(abs(self._seed))
        parents = Parents(self._graph.task.source, first, second)
        if parents.have_same_jobs and rng.random() < RELINK_CHANCE:
            return "relink", parents.relink(rng)
        return "splice", parents.splice(rng)

    def _adopt(self, actions: Ints) -> bool:
        """False if it has flaws or is late. Needless actions go when it is first improved."""
        if len(actions) > self._graph.capacity:
            return False
        self._graph.load(actions, len(actions))
        return self._graph.flaws() == 0 and self._walkplan.acceptance.consider()

    def _count(self, counts: Counts) -> None:
        if self._origin is not None:
            self._counts = total([self._counts, {self._origin: counts}])
