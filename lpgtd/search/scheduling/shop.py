"""The search over one Plant: its first lists, the plans that it is given, and its crossover."""

import math
from random import Random

import numpy as np

from lpgtd.search.core.chance import Chance
from lpgtd.search.core.counts import Counts
from lpgtd.search.core.search import Proposal
from lpgtd.search.scheduling.annealing import Annealer
from lpgtd.search.scheduling.decoding.decoder import Decoder
from lpgtd.search.scheduling.decoding.dispatch import Dispatcher
from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.decoding.plans import list_of, proposal_of
from lpgtd.search.scheduling.mending import Mender
from lpgtd.search.scheduling.model.plant import Plant
from lpgtd.settings import Settings
from lpgtd.solution import Solution
from lpgtd.task import Ints

MOST_DISPATCHES = 20  # that may fail, before the search waits for another's plan
WAYS = 4  # to build a list; if all fail, the steps up to the dead end go to Walkplan for repair
URGENCIES = (0.1, 1.0, 0.3)  # annealing begins with the best list that one of them gives
CROSSOVERS = 8
READING_WORK = 6_000  # per step of a plan that comes in or goes out


class Shop:
    def __init__(self, plant: Plant, settings: Settings, seed: int) -> None:
        self.plant, self._random, chance = plant, Random(seed), Chance(seed)
        self.decoder = Decoder(plant)
        self._dispatcher = Dispatcher(self.decoder, chance)
        self.annealer = Annealer(self.decoder, chance, settings)
        self._dispatches = Counts()
        self._failures = self._reading = 0
        self._mender: Mender | None = None
        self.draft: Proposal | None = None  # a plan without what the Plant does not understand
        self.own_cost = math.inf  # the least that dispatching or annealing has reached itself

    @property
    def work(self) -> int:
        return self.decoder.work + self._reading

    @property
    def best_cost(self) -> float:
        cost: float = self.annealer.best.cost
        return cost

    @property
    def has_list(self) -> bool:
        return bool(self.annealer.current.cost < math.inf)

    @property
    def has_built(self) -> bool:
        """Whether the dispatch rule has given a list."""
        return self._dispatches.gains > 0

    @property
    def is_mending(self) -> bool:
        return self._mender is not None

    @property
    def is_hopeful(self) -> bool:
        return self.has_list or self._failures < MOST_DISPATCHES

    def counts(self) -> dict[str, Counts]:
        moves = {f"shop: {move.name}": move.counts() for move in self.annealer.moves}
        return {"shop: dispatch": self._dispatches, **moves}

    def run(self, work: int) -> None:
        before = self.best_cost
        is_new = self._dispatches.gains < len(URGENCIES) and not self.annealer.tries
        if self._mender:
            self._mend(self._mender)
        elif (is_new or not self.has_list) and self._failures < MOST_DISPATCHES:
            self._dispatch()
        elif self.has_list:
            self.annealer.run(work)
        if self.best_cost < before:
            self.own_cost = min(self.own_cost, self.best_cost)

    def proposal(self) -> Proposal:
        """Of the best list."""
        proposal = proposal_of(self.decoder, self.annealer.best)
        self._reading += READING_WORK * len(proposal.actions)
        return proposal

    def repair(self, actions: Ints) -> None:
        """The first list is to be made of this sequence, if that can be done."""
        self.decoder.set_lenient(True)
        self._mender = Mender(self.decoder, self.annealer, actions)

    def _mend(self, mender: Mender) -> None:
        if not mender.is_done:
            mender.insert_next()
        if mender.is_done:
            self._mender, self._reading = None, self._reading + mender.work
        if mender.is_done and mender.is_hopeful:
            self.annealer.stay_near(mender.solution)
            self._dispatches = self._dispatches.plus(Counts(1, mender.work, 1))

    def _dispatch(self) -> None:
        before, solution = self.work, ActivityList(self.plant)
        way = self._failures % WAYS
        self.decoder.set_lenient(way == WAYS - 1)
        built = self._build(solution, way)
        self.decoder.set_lenient(True)
        self._failures += not built
        if built and self.annealer.energy(solution) < self.annealer.energy(self.annealer.current):
            self.annealer.begin(solution, True)
        if not built and self._failures == WAYS:
            self.draft = proposal_of(self.decoder, solution)
        self._dispatches = self._dispatches.plus(Counts(1, self.work - before, int(built)))

    def _build(self, solution: ActivityList, way: int) -> bool:
        """Each dead end leads to a safer way: whole jobs, which cannot block each other, and then
        those first that leave most in stock. The last way lets a step wait too long.
        """
        is_early = self._dispatches.tries < max(WAYS, len(URGENCIES))
        noise = 0.1 if is_early else self._random.uniform(0.1, 2.0)
        blur = np.array([self._random.random() for _ in range(self.plant.jobs)])
        if way == 2:
            spent = np.asarray(self.plant.spent)[solution.choice].sum(axis=1)
            solution.order_jobs(np.bincount(self.plant.job, spent) + 2 * noise * blur)
            return self.decoder.decode(solution, math.inf)
        solution.order_jobs(self._dispatcher.job_urgencies() if is_early else blur)
        urgency = URGENCIES[self._dispatches.gains % len(URGENCIES)]
        return self._dispatcher.dispatch(solution, urgency, noise, way == 1)

    def read(self, plan: Solution) -> ActivityList | None:
        """The plan as a decoded list, or None if the Plant cannot follow it."""
        self._reading += READING_WORK * len(plan.actions)
        solution = list_of(self.plant, plan)
        return solution if solution and self.decoder.decode(solution, math.inf) else None

    def take(self, solution: ActivityList) -> None:
        """Goes on from this list at once if none is on time yet, and else after this round."""
        if math.isinf(self.best_cost):
            if self.annealer.energy(solution) < self.annealer.energy(self.annealer.current):
                self.annealer.begin(solution, False)
        elif solution.cost < self.best_cost and solution.lateness == solution.excess() == 0:
            self.annealer.best.copy(solution)

    def recombine(self, first: Solution, second: Solution) -> Proposal | None:
        """A child of the two that is on time, or None if a few crossovers give none."""
        mother, father = self.read(first), self.read(second)
        if mother is None or father is None:
            return None
        for _ in range(CROSSOVERS):
            child = self._crossed(mother, father)
            if self.decoder.decode(child, math.inf) and child.lateness == 0:
                return proposal_of(self.decoder, child)
        return None

    def _crossed(self, mother: ActivityList, father: ActivityList) -> ActivityList:
        """The one list up to some point, and the rest in the order and the modes of the other."""
        child = ActivityList(self.plant)
        child.copy(mother)
        order = np.asarray(child.order)
        cut = int(self.plant.size * self._random.uniform(0.2, 0.8))
        order[cut:] = np.asarray(father.order)[np.isin(father.order, order[cut:])]
        keeps_modes = self._random.random() < 0.5  # else the decoder chooses among their like
        for leader in order[cut:].tolist():
            excess, mode = child.excess(), father.mode[leader] if keeps_modes else -1
            child.set_mode(leader, father.choice[leader], mode)
            if child.excess() > excess:
                child.set_mode(leader, mother.choice[leader], mother.mode[leader])
        return child
