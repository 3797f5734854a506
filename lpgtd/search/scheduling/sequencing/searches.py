"""The searches over one ActivityNetwork, and the division of work between them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from lpgtd import deadline
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.counts import Counts
from lpgtd.search.core.effort import Bid, Effort, gain_of
from lpgtd.search.core.view import TaskView
from lpgtd.search.core.windows import TimeWindows
from lpgtd.search.scheduling.sequencing.activities import ActivityTable
from lpgtd.search.scheduling.sequencing.arrays import Arrays
from lpgtd.search.scheduling.sequencing.evolution import Evolution
from lpgtd.search.scheduling.sequencing.founders import Reader
from lpgtd.search.scheduling.sequencing.generation import SerialGeneration
from lpgtd.search.scheduling.sequencing.network import ActivityNetwork
from lpgtd.search.scheduling.sequencing.tabu import TabuSearch
from lpgtd.search.scheduling.sequencing.timetable import ActivityTimes
from lpgtd.settings import Settings
from lpgtd.solution import Solution
from lpgtd.task import Ints

LISTS, ORDERS = "priority lists", "resource orders"
BIDS = {LISTS: Bid(head_start=0), ORDERS: Bid()}
FIRST_LISTS, FIRST_ORDERS = 20, 3  # the members of each population, before it grows
FIRST_TRIES = 3  # of the list search: the plan's own order, the most urgent first, and a third
RELAXED_SHARE = 0.6  # of a turn of tabu search, where the list search must go on from its result


def searches_of(
    network: ActivityNetwork, view: TaskView, chance: Chance, effort: Effort, settings: Settings
) -> Searches | None:
    """None if the ActivityNetwork leaves nothing to decide."""
    arrays = Arrays(view.source, network)
    timed = view.source.objective.time_weight > 0 or len(arrays.timed[0]) > 0
    if not (timed and len(arrays.resources)) and len(arrays.span) == len(arrays.starts):
        return None
    return Searches(network, arrays, TimeWindows(view), chance, effort, settings)


class Searches:
    """`record` is their best schedule.

    If uses can overlap on some resources, tabu search ignores those and has a record of its own.
    """

    def __init__(
        self,
        network: ActivityNetwork,
        arrays: Arrays,
        windows: TimeWindows,
        chance: Chance,
        effort: Effort,
        settings: Settings,
    ) -> None:
        self._network, self._effort = network, effort
        self.record = ActivityTimes(len(network.modes))
        self._activities = ActivityTable(arrays, windows)
        lists = SerialGeneration(self._activities, chance)
        most = settings.sequencing_lists
        self._all = {LISTS: Evolution(lists, self.record, False, min(FIRST_LISTS, most), most)}
        self._relaxed = not all(arrays.disjunctive)
        if any(arrays.disjunctive) or not self._relaxed:
            arrays = Arrays(arrays.task, network, relaxed=True) if self._relaxed else arrays
            record = ActivityTimes(len(network.modes)) if self._relaxed else self.record
            orders = TabuSearch(ActivityTable(arrays, windows), chance)
            most = settings.sequencing_orders
            self._all[ORDERS] = Evolution(orders, record, True, min(FIRST_ORDERS, most), most)
        for each in self._all.values():
            each.improver.noise, each.improver.tabu = settings.noise, settings.tabu

    def descend_from(self, plans: Sequence[Solution]) -> None:
        """Makes the searches recombine those of the plans that have the network's activities."""
        founders = list(filter(None, map(Reader(self._network).founder, plans)))
        for each in self._all.values():
            each.descend_from(founders)

    def run(self, work: int) -> tuple[str, Counts]:
        """Gives a turn to the search that has been paying. Returns its name and counts."""
        opening = self._all[LISTS].tries < FIRST_TRIES
        name = self._effort.choose(
            {name: BIDS[name] for name in ([LISTS] if opening else self._all)}
        )
        steps, spent = self._totals()
        deadline.check()
        before = math.inf if self.record.lateness else self.record.cost
        gained = self._turn(name, work)
        while self._all[LISTS].tries < FIRST_TRIES:
            deadline.check()
            gained |= self._all[LISTS].run(1)
        counts = Counts(self._totals()[0] - steps, self._totals()[1] - spent, int(gained))
        self._effort.charge(name, counts.work)
        if gained and not opening:
            self._effort.reward(name, gain_of(before, self.record.cost))
        return name, counts

    def _turn(self, name: str, work: int) -> bool:
        if name == LISTS or not self._relaxed:
            return self._all[name].run(work)
        lists, orders = self._all[LISTS], self._all[ORDERS]
        orders.run(int(RELAXED_SHARE * work))
        lists.go_on_from(orders.improver.best)
        return lists.run(int((1 - RELAXED_SHARE) * work))

    def _totals(self) -> tuple[int, int]:
        """Their steps and their work."""
        improvers = [each.improver for each in self._all.values()]
        return sum(i.steps for i in improvers), sum(i.activities.work for i in improvers)

    def sequence(self) -> Ints:
        """The actions of the best schedule, in the order of their starts."""
        starts, order = np.array(self.record.start), np.zeros(self._activities.size, np.int32)
        self._activities.sort(starts.astype(np.float64), order)
        return self._network.sequence(order, np.array(self.record.mode), starts)
