"""Turns two parents into a plan."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lpgtd.search.control.judge import Judge
from lpgtd.search.control.recombination.crossover import Parents
from lpgtd.search.control.recombination.pairing import Origin, Pairing
from lpgtd.search.core.counts import Counts, total
from lpgtd.search.core.search import Context, Proposal, Search
from lpgtd.search.walkplan.search import LocalSearch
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
        self, context: Context, walkplan: LocalSearch, searches: Sequence[Search], judge: Judge
    ) -> None:
        self._task, self._seed = context.view.source, context.seed
        self._walkplan, self._searches, self._judge = walkplan, searches, judge
        self._rng: np.random.Generator | None = None  # its import would slow every start
        self._counts: dict[str, Counts] = {}
        self._origin: str | None = None  # of the latest child, until it has gained or failed
        self._child: Proposal | None = None  # until it is loaded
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
        self._walkplan.repair(first.actions[:0] if self._child is None else self._child.actions)

    def wants_turn(self, now: int) -> bool:
        """A fresh start is left to the usual searches, until its time is up."""
        return self.is_busy and (self._origin != FRESH or now >= self._deadline)

    def run(self, work: int, now: int) -> Solution | None:
        """Needless actions stay in a child until it is first improved."""
        assert self._fallback is not None
        child, self._child = self._child, None
        if child is not None and (plan := self._judge.judge(child)):
            return plan
        if now < self._deadline:
            repaired = self._walkplan.run(work)
            return self._judge.judge(repaired, self._walkplan) if repaired else None
        fallback = self._fallback
        self.cancel()
        return self._judge.judge(Proposal.of(fallback))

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

    def _child_of(self, pairing: Pairing) -> tuple[str, Proposal | None]:
        """The child, and before it the name under which it is counted."""
        origin, parents = pairing
        if origin is Origin.FRESH:
            return FRESH, None
        for search in self._searches:
            search.descend_from(parents)
        if origin is Origin.CHILD:
            name, actions = self._cross(*parents[:2])
            return name, Proposal(actions)
        return origin.value, Proposal.of(parents[0])

    def _cross(self, first: Solution, second: Solution) -> tuple[str, Ints]:
        for search in self._searches:
            if (child := search.recombine(first, second)) is not None:
                return f"{search.name}: exchange", child
        rng = self._rng = self._rng or np.random.default_rng(abs(self._seed))
        parents = Parents(self._task, first, second)
        if parents.have_same_jobs and rng.random() < RELINK_CHANCE:
            return "relink", parents.relink(rng)
        return "splice", parents.splice(rng)

    def _count(self, counts: Counts) -> None:
        if self._origin is not None:
            self._counts = total([self._counts, {self._origin: counts}])
