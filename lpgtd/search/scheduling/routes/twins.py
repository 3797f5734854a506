"""The search on a Task in which one vehicle stands for all of its kind.

The tours have all the vehicles. The action graph decodes them in layers, with one twin of each
kind. It never sees two twins together, so only the validator can tell whether they interfere.
"""

import math
from functools import cached_property

import numpy as np

from lpgtd.search.core.chance import Chance
from lpgtd.search.core.counts import Counts
from lpgtd.search.core.effort import Bid
from lpgtd.search.core.extraction import solution_of
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.search import Context, Search
from lpgtd.search.scheduling.routes.chains.decoder import ChainDecoder
from lpgtd.search.scheduling.routes.chains.itinerary import Itinerary
from lpgtd.search.scheduling.routes.engines import BLINK, DRAFT_GAPS, levels_for
from lpgtd.search.scheduling.routes.network import RouteNetwork
from lpgtd.search.scheduling.routes.search import PROPOSAL_WORK
from lpgtd.search.scheduling.routes.structure.analysis import analyse
from lpgtd.search.scheduling.routes.structure.tables import kernel_tables
from lpgtd.search.scheduling.routes.tours.calibration import calibrate
from lpgtd.search.scheduling.routes.tours.model import TourModel, build_model
from lpgtd.search.scheduling.routes.tours.search import TourSearch
from lpgtd.solution import Solution
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, ints
from lpgtd.task import Task

PATIENCE = 5_000_000  # per job: the work for a first plan, while few jobs are missing


class Twins(Search):
    """It is exhausted as soon as a Task with all the vehicles would do better."""

    name = "routes"

    def __init__(self, context: Context) -> None:
        self._context, self._best = context, context.best
        self._given_up = False
        self._next_proposal = self._gains = 0

    @cached_property
    def _layers(self) -> "_Layers | None":
        view, settings = self._context[:2]
        if settings.search != "auto" or settings.routes_share == 0 or not (found := analyse(view)):
            return None
        tables, twins = kernel_tables(found), _twins_of_actions(view.source)
        moves = found.maps.moves
        sizes = arrays.highest(
            found.maps.vehicle[found.maps.origin[moves]], twins[moves], len(found.maps.places), 1
        )
        model = build_model(found, tables, sizes)
        if model is None or len(model.odd) or (model.meeting >= 0).any():
            return None
        return _Layers(self._context, RouteNetwork(view, found, tables), model, twins)

    @property
    def work(self) -> int:
        return int(self._layers.tours.work + self._layers.graph.work) if self._layers else 0

    @property
    def exhausted(self) -> bool:
        return self._given_up or self._layers is None

    def bid(self, now: int) -> Bid:
        return Bid(1.0)

    def counts(self) -> dict[str, Counts]:
        changes = self._layers.tours.changes if self._layers else 0
        return {"routes: tours": Counts(changes, self.work, self._gains)}

    def run(self, work: int) -> Solution | None:
        if (layers := self._layers) is None or self._given_up:
            return None
        tours, jobs = layers.tours, layers.jobs
        tours.run(work)
        if math.isinf(tours.best_cost):
            is_far = not tours.building and tours.pool.missing > DRAFT_GAPS * jobs
            self._given_up = is_far or self.work > PATIENCE * jobs
            return None
        if not self._best.beats_bound(tours.best_cost) or self.work < self._next_proposal:
            return None
        plan = layers.solution()
        self._given_up = plan is None or not tours.fleet.model.whole
        self._next_proposal = self.work + PROPOSAL_WORK * (len(plan.actions) if plan else 0)
        self._gains += plan is not None
        return plan

    def start_from(self, plan: Solution) -> None:
        if self._layers:
            self._layers.adopt(plan)

    def forget(self) -> None:
        if self._layers:
            self._layers.tours.forget()

    def reject(self) -> None:
        self._given_up = True


def _twins_of_actions(task: Task) -> Array:
    """Per action: how many vehicles its own stands for; 0 if it names none."""
    sizes = np.zeros(len(task.names.objects), np.int64)
    sizes[list(task.names.twins)] = [len(each) for each in task.names.twins.values()]
    return arrays.row_sums(task.names.arguments.start, sizes[task.names.arguments.items])


class _Layers:
    """Between the tours and Solutions, whose costs are those that the tours predict."""

    def __init__(self, context: Context, net: RouteNetwork, model: TourModel, twins: Array) -> None:
        chance, levels = Chance(context.seed), levels_for(net.jobs)
        self.jobs, self._twins, self._stop_of = net.jobs, twins, np.asarray(net.stop_of)
        self.graph, self._plan = ActionGraph(context.view, levels), Itinerary(levels)
        self.tours = TourSearch(net, model, chance, levels)
        self.tours.noise = BLINK * context.settings.noise
        self.tours.cooling.length = math.ceil(
            context.settings.routes_round * self.tours.cooling.length
        )
        self._decoder = ChainDecoder(net, self.graph, chance)
        ends = [fact for wish in net.structure.wishes for fact in wish.ends]
        task = context.view.source
        self._decoder.goal = ints(task.goal[~arrays.flags(ends, task.facts)[task.goal]])
        calibrate(self.tours, self._decoder, self._plan)
        self.tours.forget()

    def solution(self) -> Solution | None:
        """The best tours. None if they cannot be decoded."""
        best, parts = self.tours.best, []
        stops, twins = (np.asarray(each[: best.size]) for each in (best.stop, best.twin))
        for twin in range(self._twins.max()):
            if (layer := self._decode(stops[twins == twin])) is None:
                return None
            sizes = self._twins[layer.actions]
            parts.append((layer, np.flatnonzero((sizes == 0) | (sizes > twin))))
        return _joined(parts, self.tours.best_cost)

    def _decode(self, stops: Array) -> Solution | None:
        self._plan.clear()
        for stop in stops.tolist():
            self._plan.insert(self._plan.size, stop, 0, 0, -1)
        return solution_of(self.graph) if self._decoder.decode(self._plan, True) else None

    def adopt(self, plan: Solution) -> None:
        assert plan.twin is not None
        self._plan.clear()
        for stop, twin in zip(
            self._stop_of[plan.actions].tolist(), plan.twin.tolist(), strict=True
        ):
            if stop >= 0 and self._plan.insert(self._plan.size, stop, 0, 0, -1):
                self._plan.twin[self._plan.size - 1] = twin
        self.tours.adopt(self._plan)


def _joined(layers: list[tuple[Solution, Array]], cost: float) -> Solution:
    """Those levels of each layer, one layer after another."""
    columns = ((each.actions[own], each.starts[own], each.durations[own]) for each, own in layers)
    actions, starts, durations = map(np.concatenate, zip(*columns, strict=True))
    twin = ints(np.arange(len(layers)).repeat([len(own) for _, own in layers]))
    known = (each.exact.get(level) for each, own in layers for level in own.tolist())
    exact = {level: duration for level, duration in enumerate(known) if duration is not None}
    return Solution(actions, starts, durations, cost, exact, twin)
