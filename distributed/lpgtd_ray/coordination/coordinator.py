"""Turns workers' reports into orders. It knows nothing of Ray, threads or sockets."""

from __future__ import annotations

import math
import random
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from lpgtd.search.control.recombination.pairing import Origin, Pairing
from lpgtd.search.core.counts import Counts, total
from lpgtd.settings import Settings
from lpgtd.solution import Solution
from lpgtd.solving.incumbent import Incumbent, Ruling
from lpgtd.solving.task_search import Stop
from lpgtd_ray.coordination.followers import Followers
from lpgtd_ray.coordination.lineage import beats
from lpgtd_ray.coordination.messages import Assignment, Offspring, Orders, Report
from lpgtd_ray.coordination.origins import Origins
from lpgtd_ray.coordination.pace import Pace
from lpgtd_ray.coordination.population import Population
from lpgtd_ray.portfolio import Portfolio

REPEAT_SECONDS = 2.0  # for the bound, in case it was lost with a worker that was to pass it on
ANCHOR = 0  # the worker that searches as if alone, so that a team does no worse than one worker
TOURNAMENT = 6  # members, of which the best is copied; a child's first parent is the better of two

Mail = list[tuple[list[int], Orders]]  # orders, each with the workers that it is for


@dataclass
class WorkerState:
    """One worker's settings and counts. They are kept when its process is replaced."""

    id: int
    settings: Settings
    pid: int | None = None  # None until its first report
    node: str = ""
    steps: int = 0
    restarts: int = 0
    open_goals: float = math.inf
    bounds_received: int = 0
    wins: int = 0
    active: bool = False
    stop: Stop | None = None
    latest: Solution | None = None  # its own newest plan
    pairing: Pairing | None = None  # that this plan descends from, until it is handed in


class Coordinator:
    """Keeps the best plan, broadcasts its cost, and decides who improves what.

    Each worker improves a plan of its own. When that has stopped improving, it gets parents from
    the population, unless it is the anchor or has the best plan. Late in a run, all but the anchor
    come to follow the best plan. Without `share`, workers hear nothing.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        portfolio: Portfolio,
        pace: Pace,
        share: bool = True,
        seed: int = 1,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.incumbent = incumbent
        self.workers: dict[int, WorkerState] = {}
        self._portfolio = portfolio
        self._pace = pace
        self._share = share
        self._clock = clock
        rng = random.Random(seed)
        self._population, self._origins = Population(rng), Origins(rng)
        self._followers = Followers(pace)
        self._mail: Mail = []
        self._counts: dict[tuple[int, int], Mapping[str, Counts]] = {}  # by worker and pid
        self._optimal_cost = -math.inf  # a plan that costs no more is optimal
        self._urgent = False
        self._fresh_starts = 0
        self._repeat_at = math.inf

    def enlist(self, worker: int, seed: int) -> Assignment:
        """Registers the worker, and gives what its process starts with."""
        state = self.workers.setdefault(worker, WorkerState(worker, self._portfolio.entry(worker)))
        self.incumbent.workers = len(self.workers)
        self._population.resize(len(self.workers))
        orders = Orders(self.incumbent.cost if self._share else math.inf, state.latest)
        patience, focus = self._pace.patience, self._portfolio.focus(worker)
        return Assignment(
            state.settings, seed, orders, patience=patience, focus=focus, is_anchor=worker == ANCHOR
        )

    def lose(self, worker: int) -> None:
        self.workers[worker].active = False

    def receive(self, worker: int, report: Report) -> None:
        state = self.workers[worker]
        state.pid, state.node, state.stop, state.active = report.pid, report.node, report.stop, True
        state.steps += report.steps
        state.restarts += report.restarts
        state.open_goals = min(state.open_goals, report.open_goals)
        state.bounds_received += report.bounds_received
        self._counts[worker, report.pid] = report.counts or {}
        if report.stop is Stop.OPTIMAL:
            self._optimal_cost = max(self._optimal_cost, report.bound)
            self._urgent = True
        if report.solution is not None:
            state.latest = report.solution
            self.incumbent.submit(report.solution, worker)
        if report.offspring is not None:
            self._take_offspring(report.offspring, state)
        if report.stale:
            self._pair(state)

    def settle(self, now: bool = False) -> Ruling:
        """Validates the best reported plan if that is due, or `now`."""
        if not (now or self._urgent or self.incumbent.due()):
            return Ruling()
        self._urgent = False
        ruling = self.incumbent.settle()
        if ruling.rejected:
            self._recall({candidate.worker for candidate in ruling.rejected})
        if ruling.accepted:
            self.workers[ruling.accepted.worker].wins += 1
            self._broadcast_bound()
        return ruling

    def take_mail(self) -> Mail:
        """The orders that are to go out now."""
        if self._clock() >= self._repeat_at:
            self._broadcast_bound()
        self._call_followers()
        mail, self._mail = self._mail, []
        return mail

    def counts(self) -> dict[str, Counts]:
        """By move, summed over all processes that have searched. Any thread may call it."""
        return total(list(self._counts.values()))

    @property
    def stop(self) -> Stop | None:
        """Why the whole search is over, if it is."""
        if self.incumbent.cost <= self._optimal_cost:
            return Stop.OPTIMAL
        if self.incumbent.waiting:
            return None
        stops = {state.stop for state in self.workers.values() if state.active}
        if Stop.EXHAUSTED in stops and not self.incumbent.best:
            return Stop.EXHAUSTED
        if stops and stops <= {Stop.EXHAUSTED, Stop.OUT_OF_MEMORY}:
            return Stop.OUT_OF_MEMORY if Stop.OUT_OF_MEMORY in stops else Stop.EXHAUSTED
        return None

    @property
    def _common_plan(self) -> Solution | None:
        """The best valid plan, if workers may have it."""
        best = self.incumbent.best
        return best.solution if best and self._share else None

    def _take_offspring(self, offspring: Offspring, state: WorkerState) -> None:
        self._population.add(offspring, self._pace.progress(self._clock()))
        pairing, state.pairing = state.pairing, None
        if pairing is not None:
            self._origins.note(pairing.origin, beats(offspring.plan.cost, pairing.parents[0].cost))

    def _pair(self, state: WorkerState) -> None:
        """Gives the worker parents. A team smaller than its population first fills that afresh."""
        if (best := self._common_plan or state.latest) is None:
            return
        origin = self._origins.choose()
        if len(self.workers) + self._fresh_starts < self._population.size:
            origin, self._fresh_starts = Origin.FRESH, self._fresh_starts + 1
        if state.id in self._followers:
            origin = Origin.COPY if origin is Origin.FRESH else origin
            parents = self._population.led_by(best)
        else:
            parents = self._population.parents(best, 2 if origin is Origin.CHILD else TOURNAMENT)
        state.pairing = Pairing(origin, parents[:1] if origin is Origin.FRESH else parents)
        self._send([state.id], Orders(parents=state.pairing))

    def _call_followers(self) -> None:
        """Gives them a copy of the best plan. It says nothing of how copies fare in general."""
        if (best := self._common_plan) is None:
            return
        others = (state for state in self.workers.values() if state.id != ANCHOR)
        costs = {w.id: w.latest.cost if w.latest else math.inf for w in others}
        if due := self._followers.behind(costs, best.cost, self._clock()):
            for worker in due:
                self.workers[worker].pairing = None
            self._send(due, Orders(parents=Pairing(Origin.COPY, self._population.led_by(best))))

    def _broadcast_bound(self) -> None:
        if self._share:
            self._send(self.workers, Orders(self.incumbent.cost))
            self._repeat_at = self._clock() + REPEAT_SECONDS

    def _recall(self, finders: set[int]) -> None:
        """Tells the workers that hold an invalid plan to drop it."""
        for worker in finders:
            self.workers[worker].latest = None
        self._population.drop_below(self.incumbent.cost)
        self._send(sorted(finders), Orders(offer=self._common_plan, rejected=True))

    def _send(self, workers: Iterable[int], orders: Orders) -> None:
        self._mail.append((list(workers), orders))
