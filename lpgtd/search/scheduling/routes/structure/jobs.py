"""Finds the steps that lead to each goal, through the facts that serve that goal alone.

Those facts are the nodes of the job's graph: where a parcel is, or that an image has been taken.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.routes.structure.goals import Wish
from lpgtd.search.scheduling.routes.structure.maps import Maps, renewable
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, flags, gather
from lpgtd.task import Kind, Task

MOST_HOPS = 20
MOST_ROUNDS = 8


class Steps(NamedTuple):
    """The edges of all jobs' graphs, one an entry."""

    operator: Array
    job: Array
    source: Array  # the job's fact that it needs, or -1
    product: Array  # the job's fact that it adds
    hops: Array  # the fewest steps from the product to the goal


@dataclass(frozen=True)
class Jobs:
    wishes: list[Wish]
    steps: Steps


def find_jobs(task: Task, maps: Maps, wishes: list[Wish], aided: Array) -> Jobs | None:
    """None if no job is left, or if the jobs do not come apart."""
    operator, fact = arrays.pairs(task.add)
    shared = (maps.vehicle >= 0) | flags(
        fact[task.kind[task.owner[operator]] == Kind.EVENT], task.facts
    )
    shared[task.first_negation :] = shared[aided] = True
    for _ in range(MOST_ROUNDS):
        jobs = Jobs(wishes, (search := _Backward(task, wishes, shared)).run())
        implied = _implied(task, jobs) | _unstarted(task, jobs)
        sources = jobs.steps.source[jobs.steps.source >= 0]
        if implied.all():
            break
        if implied.any():
            wishes = [wish for wish, gone in zip(wishes, implied, strict=True) if not gone]
        elif search.contested[sources].any():
            shared = shared | search.contested
        else:
            return jobs
    return None


def _implied(task: Task, jobs: Jobs) -> Array:
    """Per job: whether each way to its goal is a step of another job."""
    steps, count = jobs.steps, len(jobs.wishes)
    keeper = arrays.best(steps.operator, steps.job - steps.hops * count, steps.job, task.operators)
    return ~flags(steps.job[(steps.hops == 0) & (keeper[steps.operator] == steps.job)], count)


def _unstarted(task: Task, jobs: Jobs) -> Array:
    """Per job: whether none of its steps can come first."""
    source = jobs.steps.source
    first = (source < 0) | flags(task.initial, task.facts)[source]
    return ~flags(jobs.steps.job[first], len(jobs.wishes))


class _Backward:
    """Breadth-first search from all goals at once."""

    def __init__(self, task: Task, wishes: list[Wish], shared: Array) -> None:
        self.task, self.shared = task, shared
        self.initial = flags(task.initial, task.facts)
        self.end = np.array([wish.ends[0] for wish in wishes], np.int64)
        self.frontier = np.array([fact for wish in wishes for fact in wish.ends], np.int64)
        jobs = np.repeat(np.arange(len(wishes)), [len(wish.ends) for wish in wishes])
        # Per fact: the first and the last job that has a use for it.
        self.first = arrays.lowest(self.frontier, jobs, task.facts, len(wishes))
        self.last = arrays.highest(self.frontier, jobs, task.facts, -1)
        self.owner = self.first.copy()
        self.seen = flags(self.frontier, task.facts)

    @property
    def contested(self) -> Array:
        return self.first < self.last

    def run(self) -> Steps:
        layers = [self._layer(0)]
        while len(self.frontier) and len(layers) < MOST_HOPS:
            layers.append(self._layer(len(layers)))
        return Steps(*map(np.concatenate, zip(*layers, strict=True)))

    def _layer(self, hops: int) -> Steps:
        which, operator = gather(self.task.index.achievers, self.frontier)
        product = self.frontier[which]
        job = self.owner[product]
        source = self._sources(operator, job, product)
        fresh = (source >= 0) & ~self.seen[source] & ~self.initial[source]
        self.owner[source[fresh]] = job[fresh]
        self.seen[source[fresh]] = True
        self.frontier = np.unique(source[fresh])
        return Steps(operator, job, source, product, np.full(len(job), hops))

    def _sources(self, operator: Array, job: Array, product: Array) -> Array:
        """Per operator: the precondition that the job's previous step must provide, or -1."""
        step, fact = gather(self.task.pre, operator)
        kept = ~self.shared[fact] & (fact != product[step])
        step, fact = step[kept], fact[kept]
        np.minimum.at(self.first, fact, job[step])
        np.maximum.at(self.last, fact, job[step])
        kept = ~self.contested[fact]
        step, fact = step[kept], fact[kept]
        # Best is another value of the goal's own variable, and then what is yet to be made.
        varies = arrays.mutex(self.task, fact, self.end[job[step]]) & renewable(self.task)[fact]
        used_up = arrays.contains(self.task.delete, operator[step], fact)
        score = 4 * ~varies + 2 * self.initial[fact] + ~used_up
        return arrays.best(step, score, fact, len(operator))
