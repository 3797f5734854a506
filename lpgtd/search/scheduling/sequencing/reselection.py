"""The specialist that takes up and drops soft goals together with a new order on the resources."""

from collections.abc import Iterator, Sequence

from lpgtd.search.core.counts import Counts
from lpgtd.search.core.extraction import solution_of
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.scheduling.sequencing.sequencer import Sequencer
from lpgtd.search.walkplan.selections import Selections
from lpgtd.settings import Settings
from lpgtd.solution import Solution
from lpgtd.task import Ints

WORK_PER_LEVEL = 150_000  # of search for one choice of goals, times a term of Luby's sequence


class Reselection:
    """Walkplan rates another choice of soft goals in the old order, where it is often late or long.

    This takes the most promising of the choices that Walkplan turned down, and searches its orders.
    """

    name = "soft goals on resources"
    refines_first_plan = False

    def __init__(
        self, graph: ActionGraph, selections: Selections, settings: Settings, seed: int
    ) -> None:
        self._graph = ActionGraph(graph.task, graph.capacity)
        self._selections = selections
        self._sequencer = Sequencer(graph.task, settings, seed + 1)
        self._budgets = _luby()
        self._until = 0  # the work at which the present choice is given up
        self._tries = self._gains = 0

    @property
    def useful(self) -> bool:
        return self._selections.size >= 0 or self._is_busy()

    @property
    def work(self) -> int:
        return self._sequencer.work + self._graph.work

    def counts(self) -> dict[str, Counts]:
        return {self.name: Counts(self._tries, self.work, self._gains)} if self._tries else {}

    def start_from(self, plan: Solution) -> None:
        """Its plans come from Walkplan, which has this one too."""

    def forget(self) -> None:
        self._sequencer.forget()

    def descend_from(self, parents: Sequence[Solution]) -> None:
        """Its choices of soft goals change too often for that."""

    def recombine(self, first: Solution, second: Solution) -> Ints | None:
        return None

    def run(self, work: int, bound: float) -> Ints | None:
        if not self._is_busy():
            self._take_choice()
        actions = self._sequencer.run(min(work, max(self._until - self.work, 1)), bound)
        self._gains += actions is not None
        return actions

    def _is_busy(self) -> bool:
        return self._sequencer.useful and self.work < self._until

    def _take_choice(self) -> None:
        actions = self._selections.take()
        self._graph.load(actions, len(actions))
        self._sequencer.forget()
        self._sequencer.start_from(solution_of(self._graph))
        self._until = self.work + WORK_PER_LEVEL * len(actions) * next(self._budgets)
        self._tries += 1


def _luby() -> Iterator[int]:
    """1, 1, 2, 1, 1, 2, 4, ... (by Knuth's reluctant doubling)."""
    count = term = 1
    while True:
        yield term
        count, term = (count + 1, 1) if count & -count == term else (count, 2 * term)
