"""The two searches over routes, and the plans that pass between them.

The search over tours is some twenty times faster, but sees only direct chains, windows and loads.
The search over chains decodes what it finds, and goes on from there with all that the Task allows.
"""

import math
from functools import cached_property

import numpy as np

from lpgtd.search.core.chance import Chance
from lpgtd.search.core.counts import Counts
from lpgtd.search.core.effort import Bid, Effort
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.view import TaskView
from lpgtd.search.scheduling.routes.chains.decoder import ChainDecoder
from lpgtd.search.scheduling.routes.chains.itinerary import Itinerary
from lpgtd.search.scheduling.routes.chains.search import ChainSearch
from lpgtd.search.scheduling.routes.exchange import Exchange
from lpgtd.search.scheduling.routes.network import RouteNetwork
from lpgtd.search.scheduling.routes.structure.analysis import Structure
from lpgtd.search.scheduling.routes.structure.tables import kernel_tables
from lpgtd.search.scheduling.routes.tours.calibration import calibrate
from lpgtd.search.scheduling.routes.tours.model import build_model
from lpgtd.search.scheduling.routes.tours.search import TourSearch
from lpgtd.settings import Settings
from lpgtd.task import Ints

LEVELS_PER_JOB = 60
LEAST_LEVELS, MOST_LEVELS = 1_000, 50_000
DRAFT_GAPS = 0.2  # the share of the jobs that a draft may lack
# Without a plan, they give up at this multiple of the work that their last progress took.
NEAR_PATIENCE, FAR_PATIENCE = 30, 3  # near is with at most DRAFT_GAPS missing
STUCK = 0.005  # changes that are accepted, for each that fails to decode
TRIAL_WORK = 20_000_000  # per job
LEAST_WORK = 10_000_000
BLINK = 1 / 3  # the chance to pass over a place, as a share of the noise
HALF_TABU = 15  # the tabu length at which every other change bars a job from its former route

# The share of the work that goes to the tours, by how they have fared.
EXACT_SHARE = 0.97  # the model has all stops, and has predicted its plans' costs
LEADING_SHARE = 0.7  # it found the best plan
CLOSE_SHARE = 0.25  # its best plan is within CLOSE of the best
LEAST_SHARE = 0.04
CLOSE = 0.04
EXACT = 1e-3  # a prediction is exact within this share of the cost

# For a child of two plans.
INSERTION_WORK = 1_000_000  # between two looks at whether all jobs are in
INSERTION_SLICES = 30
CHILD_HEAT = 0.3


def levels_for(jobs: int) -> int:
    return int(np.clip(LEVELS_PER_JOB * jobs, LEAST_LEVELS, MOST_LEVELS))


class Engines:
    def __init__(self, task: TaskView, structure: Structure, settings: Settings, seed: int) -> None:
        tables = kernel_tables(structure)
        net, chance = RouteNetwork(task, structure, tables), Chance(seed)
        levels = levels_for(net.jobs)
        self._graph = ActionGraph(task, levels)
        self._decoder = ChainDecoder(net, self._graph, chance)
        self._plan = Itinerary(levels)
        self._stops, self._seed = structure.stops, seed
        self._stop_of = tables["stop_of"]
        self._chains = ChainSearch(self._decoder, chance)
        self._tours: TourSearch | None = None
        self._offset = 0.0  # of the real cost from the one that the tours predict
        if model := build_model(net.structure, tables):
            self._tours = TourSearch(net, model, chance, levels)
            self._offset = calibrate(self._tours, self._decoder, self._plan)
        self._configure(settings)
        self._gains = {"tours": 0, "chains": 0}
        self._has_planned = False
        self._misses_preferences = structure.misses_preferences()
        self.own_cost = math.inf  # the least that either search has reached itself
        self._fewest_missing, self._work_at_progress = net.jobs, 0
        self.ended_round = False  # the search with the most work did so in the latest turn
        self._effort = Effort(patience=math.inf)  # the shares follow the tours' predictions
        self.forget()

    @property
    def work(self) -> int:
        return int(self._chains.work + (self._tours.work if self._tours else 0))

    @property
    def is_hopeful(self) -> bool:
        """Whether either search has ever had a plan, or has lately come nearer to one."""
        if self._has_planned:
            return True
        nearly = 0 < self._fewest_missing <= DRAFT_GAPS * self._decoder.net.jobs
        patience = NEAR_PATIENCE if nearly else FAR_PATIENCE
        return self.work < patience * (self._work_at_progress + LEAST_WORK)

    @property
    def is_blind(self) -> bool:
        """Whether the jobs miss most preferences, or depend so on each other that none moves."""
        chains = self._chains
        is_stuck = chains.accepted < STUCK * chains.failures
        return self._misses_preferences or (is_stuck and self._tours is None)

    @property
    def is_on_trial(self) -> bool:
        return self._has_planned and self.work < TRIAL_WORK * self._decoder.net.jobs

    @property
    def best_cost(self) -> float:
        return float(self._chains.best_cost)

    def best_actions(self) -> Ints:
        return self._chains.best_actions()

    def draft(self) -> Ints | None:
        """The actions of the current solution, if it has nearly all jobs."""
        nearly = self._chains.pool.missing <= DRAFT_GAPS * self._decoder.net.jobs
        return self._chains.current_actions() if nearly else None

    def _configure(self, settings: Settings) -> None:
        self._chains.noise = BLINK * settings.noise
        self._chains.tabu_share = settings.tabu / (settings.tabu + HALF_TABU)
        if self._tours:
            self._tours.noise = BLINK * settings.noise
        for cooling in (self._chains.cooling, *([self._tours.cooling] if self._tours else [])):
            cooling.length = math.ceil(settings.routes_round * cooling.length)

    def forget(self) -> None:
        self._chains.forget()
        if self._tours:
            self._tours.forget()
        self._predicted = self._toured = math.inf  # for the tours' best plan; and its real cost
        self._exact = True

    def counts(self) -> dict[str, Counts]:
        searches = {"tours": self._tours, "chains": self._chains}
        return {
            f"routes: {name}": Counts(search.changes, search.work, self._gains[name])
            for name, search in searches.items()
            if search
        }

    def take(self, actions: Ints, cost: float) -> None:
        """Goes on from another search's sequence if it is better, or if there is no other."""
        first = math.isinf(self.best_cost)
        if not (first or cost < self.best_cost):
            return
        self._take_stops(self._stops_in(actions))

    def stay_near(self) -> None:
        """A round with the usual heat would lose what a team or an old plan has."""
        self._chains.make_next_round_mild()

    def recombine(self, first: Ints, second: Ints) -> Ints | None:
        """Goes on from a child of two sequences, and gives it. None if its jobs do not all fit."""
        self._take_stops(self._exchange.child(self._stops_in(first), self._stops_in(second)))
        if self._tours:
            self._tours.load(self._plan)
        for _ in range(INSERTION_SLICES):
            if math.isfinite(self.best_cost):
                if self._tours:
                    self._tours.begin_round(CHILD_HEAT)
                return self.best_actions()
            self.run(INSERTION_WORK)
        self.forget()
        return None

    @cached_property
    def _exchange(self) -> Exchange:
        return Exchange(self._stops, self._seed)

    def _stops_in(self, actions: Ints) -> list[int]:
        return [stop for stop in self._stop_of[actions].tolist() if stop >= 0]

    def _take_stops(self, stops: list[int]) -> None:
        self._plan.clear()
        for stop in stops:
            self._plan.insert(self._plan.size, stop, 0, 0, -1)
        if self._chains.adopt(self._plan) and self._tours:
            self._tours.adopt(self._plan)

    def run(self, work: int) -> None:
        share = self._tours_share()
        cooling = (self._tours if self._tours and share > 0.5 else self._chains).cooling
        rounds = cooling.rounds
        name, before = "chains", self.best_cost
        if self._tours:
            name = self._effort.choose({"tours": Bid(share, 0), "chains": Bid(1 - share, 0)})
            self._effort.charge(name, work)
        if self._tours and name == "tours":
            self._run_tours(self._tours, work)
        else:
            self._chains.run(work)
            self._gains["chains"] += self.best_cost < before
        self.own_cost = self.best_cost if self.best_cost < before else self.own_cost
        self.ended_round = cooling.rounds > rounds
        self._note_progress()

    def _note_progress(self) -> None:
        self._has_planned |= math.isfinite(self.best_cost)
        missing = self._chains.pool.missing
        if (
            self._tours and self._tours.pool.missing
        ):  # tours that lack nothing have failed to decode
            missing = min(missing, self._tours.pool.missing)
        if missing < self._fewest_missing:
            self._fewest_missing, self._work_at_progress = missing, self.work

    def _run_tours(self, tours: TourSearch, work: int) -> None:
        tours.run(work)
        if tours.best_cost >= self._predicted:
            return
        self._predicted = tours.best_cost
        self._plan.copy(tours.best)
        cost = self._chains.cost_of(self._plan) if self._add_odd_jobs(tours) else math.inf
        if len(tours.fleet.model.odd) and math.isinf(self._toured) and math.isfinite(cost):
            self._offset = cost - self._predicted
        self._exact = abs(cost - self._offset - self._predicted) <= EXACT * abs(self._predicted)
        self._toured = min(self._toured, cost)
        if cost < self.best_cost and self._chains.adopt(self._plan):
            self._gains["tours"] += 1

    def _add_odd_jobs(self, tours: TourSearch) -> bool:
        odd = tours.fleet.model.odd.tolist()
        return all(self._chains.insert_best(self._plan, job) < math.inf for job in odd)

    def _tours_share(self) -> float:
        if self._tours is None:
            return 0.0
        if math.isinf(self._predicted):
            return LEADING_SHARE if math.isinf(self.best_cost) else LEAST_SHARE
        behind = self._toured - self.best_cost
        if self._exact and self._tours.fleet.model.whole and behind <= CLOSE * abs(self._predicted):
            return EXACT_SHARE
        if behind <= 0:
            return LEADING_SHARE
        return CLOSE_SHARE if behind <= CLOSE * abs(self._predicted) else LEAST_SHARE
