"""The interface of a search that suits one kind of structure, and proposes whole sequences."""

from collections.abc import Sequence
from typing import Protocol

from lpgtd.search.core.counts import Counts
from lpgtd.solution import Solution
from lpgtd.task import Ints


class Specialist(Protocol):
    """It works on a model of its own. The action graph judges what it proposes."""

    name: str
    refines_first_plan: bool  # it gets one turn before the first plan is reported

    @property
    def useful(self) -> bool:
        """Whether it has anything to do now."""

    @property
    def work(self) -> int:
        """All that it has done, in rough nanoseconds."""

    def start_from(self, plan: Solution) -> None:
        """Tells it of another search's best plan. One that misses windows has an infinite cost."""

    def forget(self) -> None:
        """Makes it go on from the next plan that it is told of, however good its own was."""

    def descend_from(self, parents: Sequence[Solution]) -> None:
        """Gives it plans of a team, for a population of its own. It follows `forget`."""

    def recombine(self, first: Solution, second: Solution) -> Ints | None:
        """A child of two plans of a team, or None to leave that to the general crossovers.

        It follows `forget`. The specialist then has only a short time for the child.
        """

    def run(self, work: int, bound: float) -> Ints | None:
        """Searches for about this much work. Returns a sequence that should beat the bound."""

    def counts(self) -> dict[str, Counts]: ...
