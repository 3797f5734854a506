"""The specialists that suit a Task, and how their proposals reach the action graph."""

import math
from collections.abc import Sequence
from dataclasses import replace

from lpgtd.search.core.counts import Counts, total
from lpgtd.search.core.effort import Effort
from lpgtd.search.core.extraction import solution_of
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.specialist import Specialist
from lpgtd.search.scheduling.routes.specialist import Routes
from lpgtd.search.walkplan.restarts import Restarts
from lpgtd.settings import Settings
from lpgtd.solution import Solution
from lpgtd.task import Ints

GENERAL = "general"  # Walkplan and forward search together
LESS_LATE = 0.5  # a late plan is passed on if it has this share of the last one's lateness
# Until the first plan, they get this share of the general searches' work beyond GENERAL_FIRST.
EARLY_SHARE = 0.25
GENERAL_FIRST = 3_000_000_000
NUMERIC_FIRST = 300_000_000  # instead, where numbers may stand for windows or loads
LOADING_WORK = 30_000_000  # loading them takes as long, so they never begin sooner
POLISHING = 0.05  # of the specialists' work may go into looking for needless actions


def _for_resources(
    graph: ActionGraph, walkplan: Restarts, settings: Settings, seed: int
) -> list[Specialist]:
    """Each is imported only where it is needed, to keep start-up short."""
    found: list[Specialist] = []
    if len(graph.task.source.resources.gap):
        from lpgtd.search.scheduling.sequencing.sequencer import Sequencer

        found.append(Sequencer(graph.task, settings, seed))
    if found and len(graph.task.source.preferences):
        from lpgtd.search.scheduling.sequencing.reselection import Reselection

        found.append(Reselection(graph, walkplan.collect_selections(), settings, seed))
    return found


class Specialists:
    def __init__(
        self, graph: ActionGraph, walkplan: Restarts, settings: Settings, seed: int
    ) -> None:
        self._graph = graph
        self._walkplan = walkplan
        self._acceptance = walkplan.acceptance
        self._annealing = walkplan.annealing
        self._routes = Routes(graph.task, settings, seed)
        found = (*_for_resources(graph, walkplan, settings, seed), self._routes)
        self._all: dict[str, Specialist] = {each.name: each for each in found}
        self._effort = Effort()
        self._lateness = math.inf  # of the last late plan that they were told of
        self._general_work = 0
        self._polishing = 0  # the work that has gone into it

    @property
    def work(self) -> int:
        return sum(each.work for each in self._all.values())

    @property
    def should_go_on(self) -> bool:
        """Whether most work goes into a round of annealing, whose gains come only as it ends."""
        return self._routes.is_cooling and 2 * self._routes.work > self.work + self._general_work

    def counts(self) -> dict[str, Counts]:
        return total(each.counts() for each in self._all.values())

    def forget(self) -> None:
        self._lateness = math.inf
        for each in self._all.values():
            each.forget()

    def tell(self, plan: Solution, finder: str = GENERAL) -> None:
        """Passes a plan on to all but its finder."""
        for name, each in self._all.items():
            if name != finder:
                each.start_from(plan)

    def tell_late_plan(self) -> None:
        """Until there is a plan, they work on Walkplan's base, which only misses windows."""
        if self._all and 0 < self._annealing.lateness <= LESS_LATE * self._lateness:
            self._lateness = self._annealing.lateness
            self._walkplan.end_try()
            self._annealing.load()
            self.tell(replace(solution_of(self._graph), cost=math.inf))

    def descend_from(self, parents: Sequence[Solution]) -> None:
        for each in self._all.values():
            each.descend_from(parents)

    def recombine(self, first: Solution, second: Solution) -> tuple[str, Ints] | None:
        """The name of a specialist's crossover and its child, if one of them has any."""
        children = {name: each.recombine(first, second) for name, each in self._all.items()}
        made = ((f"{name}: exchange", c) for name, c in children.items() if c is not None)
        return next(made, None)

    def choose(self) -> str:
        """The name of the specialist whose turn it is, or GENERAL."""
        if self._wait_for_first_plan():
            return GENERAL
        return self._effort.choose([GENERAL, *(n for n, each in self._all.items() if each.useful)])

    def _wait_for_first_plan(self) -> bool:
        """Where nothing can be late or run out, the general searches are quicker to find one."""
        task = self._graph.task
        if self._acceptance.bound < math.inf:
            return False
        if task.has_windows or task.has_splits:
            return self._general_work < LOADING_WORK
        if task.first_comparison < task.first_derived:
            return self._general_work < NUMERIC_FIRST
        return self.work >= EARLY_SHARE * (self._general_work - GENERAL_FIRST)

    def charge(self, name: str, work: int) -> None:
        self._general_work += work if name == GENERAL else 0
        self._effort.charge(name, work)

    def reward(self, name: str, before: float, after: float) -> None:
        self._effort.reward(name, before, after)

    def refiners(self) -> list[str]:
        return [name for name, each in self._all.items() if each.refines_first_plan and each.useful]

    def run(self, name: str, work: int) -> bool:
        """Gives one of them a turn. True if the graph then holds a better plan."""
        specialist = self._all[name]
        before = specialist.work + self._graph.work
        actions = specialist.run(work, self._acceptance.bound)
        improved = actions is not None and self._adopt(actions)
        self.charge(name, max(specialist.work + self._graph.work - before, work // 10))
        return improved

    def _adopt(self, actions: Ints) -> bool:
        """Walkplan goes on from a proposal, and repairs it if it has flaws."""
        if len(actions) > self._graph.capacity:
            return False
        self._walkplan.end_try()
        self._graph.load(actions, len(actions))
        if self._graph.flaws() > 0:
            self._walkplan.set_draft(actions)
            return False
        if self._polishing <= POLISHING * self.work:
            before = self._graph.work
            self._acceptance.drop_needless()
            self._polishing += self._graph.work - before
        return self._acceptance.consider()
