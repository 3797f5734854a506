"""The search that takes up and drops soft goals together with a new order on the resources."""

from lpgtd.search.core.counts import Counts
from lpgtd.search.core.effort import Bid
from lpgtd.search.core.extraction import solution_of
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.luby import luby
from lpgtd.search.core.search import Context, NearMisses, Proposal, Search
from lpgtd.search.scheduling.sequencing.sequencer import Sequencer


class Reselection(Search):
    """Walkplan rates another choice of soft goals in the old order, where it is often late or long.

    Reselection takes the most promising choice that was turned down, and searches its orders.
    """

    name = "reselection"

    def __init__(self, context: Context, choices: NearMisses) -> None:
        self._view, self._settings = context.view, context.settings
        self._graph = ActionGraph(self._view, 1)
        self._choices = choices
        self._sequencer = Sequencer(context._replace(seed=context.seed + 1))
        self._until = 0  # the work at which the present choice is given up
        self._tries = self._gains = self._loading = 0

    @property
    def work(self) -> int:
        return self._sequencer.work + self._loading

    def bid(self, now: int) -> Bid | None:
        has_choice = self._choices.size >= 0 or self._is_busy()
        return Bid(self._settings.reselection_share) if has_choice else None

    def counts(self) -> dict[str, Counts]:
        return {self.name: Counts(self._tries, self.work, self._gains)}

    def forget(self) -> None:
        self._sequencer.forget()

    def run(self, work: int) -> Proposal | None:
        if not self._is_busy():
            self._take_choice()
        proposal = self._sequencer.run(min(work, max(self._until - self.work, 1)))
        self._gains += proposal is not None
        return proposal

    def _is_busy(self) -> bool:
        return self._sequencer.has_plan and self.work < self._until

    def _take_choice(self) -> None:
        actions = self._choices.take()
        if len(actions) > self._graph.capacity:
            self._graph = ActionGraph(self._view, 2 * len(actions))
        before = self._graph.work
        self._graph.load(actions, len(actions))
        self._loading += self._graph.work - before
        self._sequencer.forget()
        self._sequencer.start_from(solution_of(self._graph))
        self._tries += 1
        per_level = 1000 * self._settings.reselection_work * luby(self._tries)
        self._until = self.work + per_level * len(actions)
