"""A team of any size on one core: the real coordinator and real workers, on a virtual clock.

A worker's time is its counted work, so a seed fixes the whole run. Messages take one tick each way,
and validation keeps to its share of the virtual time as it does of the real.
"""

import itertools
import math
from dataclasses import dataclass, field

from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan
from lpgtd.search.core.counts import Counts
from lpgtd.solution import Solution
from lpgtd.solving.clock import WORK_PER_SECOND
from lpgtd.solving.incumbent import Incumbent, validator
from lpgtd.solving.outcome import improves
from lpgtd.task import Task
from lpgtd_ray.coordination.coordinator import Coordinator
from lpgtd_ray.coordination.pace import Pace
from lpgtd_ray.coordination.worker import Worker
from lpgtd_ray.options import Options

TICK_SECONDS = 0.01  # an actor's slice
HEARTBEAT_TICKS = 25
VALIDATION_SECONDS = 1e-4  # for each step of a plan


@dataclass
class Replay:
    """What a simulated run gave."""

    trace: list[tuple[float, Plan]] = field(default_factory=list)  # seconds, and the better plan
    work: int = 0  # of all workers
    counts: dict[str, Counts] = field(default_factory=dict)
    rejections: int = 0

    @property
    def plan(self) -> Plan | None:
        return self.trace[-1][1] if self.trace else None


class Simulation:
    """All but worker 0 begin `late` seconds in."""

    def __init__(self, problem: Problem, task: Task, options: Options, late: float = 0.0) -> None:
        self._task, self._options = task, options
        self._starts = [0.0] + [late] * ((options.workers or 1) - 1)
        self._now = self._validating = 0.0
        self._validator = validator(problem, task)
        eager = options.solutions is not None
        incumbent = Incumbent(self._check, self._clock, eager)
        pace = Pace(0.0, options.time_limit)
        self.coordinator = Coordinator(
            incumbent, options.portfolio, pace, options.share, options.seed, self._clock
        )
        self._seeds = itertools.count(options.seed, 2**32)
        self._team: dict[int, Worker] = {}

    def run(self, enough: float = -math.inf) -> Replay:
        """It ends early with a plan that costs no more than `enough`."""
        coordinator, replay = self.coordinator, Replay()
        ticks = math.ceil(self._options.time_limit / TICK_SECONDS)
        for tick in range(1, ticks + 1):
            self._hire()
            self._now, self._validating = tick * TICK_SECONDS, 0.0
            mail = coordinator.take_mail()
            for place in self._team:
                self._advance(place, heartbeat=(tick + place) % HEARTBEAT_TICKS == 0)
            for places, orders in mail:
                for place in places:
                    self._team[place].obey(orders)
            plan = coordinator.settle(now=tick == ticks).plan
            best = replay.trace[-1][1] if replay.trace else None
            if plan and improves(plan, best, self._task.objective.maximize):
                replay.trace.append((self._now, plan))
            reached = coordinator.incumbent.cost <= enough
            if reached or coordinator.stop or len(replay.trace) == self._options.solutions:
                break
        replay.work = sum(worker.work_done for worker in self._team.values())
        replay.counts, replay.rejections = coordinator.counts(), coordinator.incumbent.rejections
        return replay

    def _hire(self) -> None:
        share = self._options.share and len(self._starts) > 1
        for place in range(len(self._team), len(self._starts)):
            if self._starts[place] <= self._now:
                assignment = self.coordinator.enlist(place, next(self._seeds))
                assignment = assignment._replace(
                    memory_limit_mb=self._options.memory_limit_mb, share=share
                )
                self._team[place] = Worker(self._task, assignment, "simulated")

    def _advance(self, place: int, heartbeat: bool) -> None:
        worker = self._team[place]
        due = (self._now - self._starts[place]) * WORK_PER_SECOND
        while worker.work_done < due and not worker.stop:
            worker.work(0)
        if worker.has_news or heartbeat:
            self.coordinator.receive(place, worker.report())

    def _clock(self) -> float:
        return self._now + self._validating

    def _check(self, solution: Solution) -> Plan:
        self._validating += VALIDATION_SECONDS * len(solution.actions)
        return self._validator(solution)
