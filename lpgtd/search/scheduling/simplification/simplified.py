"""A simplified Task, and the Search that puts another search on it."""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import replace
from typing import Protocol

import numpy as np

from lpgtd.search.core.counts import Counts
from lpgtd.search.core.effort import Bid
from lpgtd.search.core.extraction import solution_of
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.search import Proposal, Search
from lpgtd.search.core.view import TaskView
from lpgtd.search.scheduling.ordering import in_order_of_time
from lpgtd.search.scheduling.simplification.asides import SetAside
from lpgtd.search.scheduling.simplification.changeovers import DroppedChangeovers
from lpgtd.search.scheduling.simplification.holds import FusedHolds
from lpgtd.search.scheduling.simplification.negligible import (
    has_short_changeovers,
    has_short_claims,
)
from lpgtd.solution import Solution
from lpgtd.task import Ints, Task, Ticks

STEP_WORK = 8_000  # per step of a proposal


class Stage(Protocol):
    @property
    def task(self) -> Task: ...

    @property
    def hidden(self) -> Set[int]:
        """The actions that `task` does without."""

    def expand(self, actions: Ints, starts: Ticks) -> tuple[Ints, Ticks]:
        """Puts them back into a sequence that is in the order of time."""


def without_short_steps(task: Task) -> list[Stage]:
    """The stages that hide anything, each on the Task of the one before."""
    stages: list[Stage] = []
    for applies, stage in (
        (has_short_claims, FusedHolds),
        (has_short_changeovers, DroppedChangeovers),
    ):
        if applies(task) and (made := stage(task)).hidden:
            stages.append(made)
            task = made.task
    return stages


class Simplification:
    def __init__(self, stages: Sequence[Stage]) -> None:
        self._stages = stages
        self.hidden = [action for each in stages for action in each.hidden]
        self.view = TaskView(stages[-1].task)

    def contract(self, plan: Solution) -> Solution:
        for stage in self._stages:
            if isinstance(stage, SetAside):
                stage.note(plan)
        kept = ~np.isin(plan.actions, self.hidden)
        actions, starts, durations = plan.actions[kept], plan.starts[kept], plan.durations[kept]
        return replace(plan, actions=actions, starts=starts, durations=durations, exact={})

    def expand(self, proposal: Proposal) -> Proposal:
        actions, starts = proposal.actions, proposal.starts
        if starts is None:
            graph = ActionGraph(self.view, len(actions) + 1)
            graph.load(actions, len(actions))
            starts = solution_of(graph).starts
            order = in_order_of_time(self.view.source, actions, starts, ())
            actions, starts = actions[order], starts[order]
        for stage in reversed(self._stages):
            actions, starts = stage.expand(actions, starts)
        return Proposal(actions, starts)


class Simplified(Search):
    """Translates what goes to a search on the simplified Task, and what comes from it."""

    def __init__(self, search: Search, simplification: Simplification) -> None:
        self._search, self._simplification = search, simplification
        self.name, self.repairs = search.name, search.repairs
        self._work = 0

    @property
    def work(self) -> int:
        return self._search.work + self._work

    def bid(self, now: int) -> Bid | None:
        return self._search.bid(now)

    def counts(self) -> dict[str, Counts]:
        return self._search.counts()

    def is_midway(self, now: int) -> bool:
        return self._search.is_midway(now)

    def run(self, work: int) -> Proposal | None:
        found = self._search.run(work)
        assert not isinstance(found, Solution)
        return None if found is None else self._expand(found)

    def start_from(self, plan: Solution) -> None:
        self._search.start_from(self._simplification.contract(plan))
        self.refines_first_plan = self._search.refines_first_plan

    def repair(self, actions: Ints) -> None:
        self._search.repair(actions[~np.isin(actions, self._simplification.hidden)])

    def forget(self) -> None:
        self._search.forget()

    def descend_from(self, parents: Sequence[Solution]) -> None:
        self._search.descend_from([*map(self._simplification.contract, parents)])

    def recombine(self, first: Solution, second: Solution) -> Ints | None:
        child = self._search.recombine(*map(self._simplification.contract, (first, second)))
        return None if child is None else self._expand(Proposal(child)).actions

    def _expand(self, proposal: Proposal) -> Proposal:
        self._work += STEP_WORK * len(proposal.actions)
        return self._simplification.expand(proposal)
