"""Feeds a pool with the runs that a store lacks, and stores the results."""

import itertools
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean

from lpgtd.settings import Settings
from lpgtd_ray.planners.command import Command
from lpgtd_ray.sweep.pool import Pool, Prepared
from lpgtd_ray.sweep.problems import ProblemFiles
from lpgtd_ray.sweep.record import Job, Limits, Record, Team, row
from lpgtd_ray.sweep.store import Store
from lpgtd_ray.sweep.work import BATCH_SECONDS

# Each flush makes a file, so they get rarer as a sweep goes on: an hour makes about 320.
_FLUSH_SECONDS = 1.0
_FLUSH_SHARE = 1 / 60  # of the time so far
_LONGEST_FLUSH_SECONDS = 30.0
_LARGEST_BATCH = 100


@dataclass(frozen=True)
class Experiment:
    """Every problem with every setting, team and seed, and with every other planner and seed."""

    problems: Sequence[ProblemFiles]
    settings: Sequence[Settings]
    seeds: Sequence[int]
    limits: Limits
    names: Mapping[Settings, str] = field(default_factory=dict)
    teams: Sequence[Team] = ()
    planners: Mapping[str, Command] = field(default_factory=dict)

    @property
    def has_processes(self) -> bool:
        """Beside other planners ours is a whole process too, so that all have one clock."""
        return bool(self.teams or self.planners)

    def __len__(self) -> int:
        entrants = len(self.settings) * max(len(self.teams), 1) + len(self.planners)
        return len(self.problems) * entrants * len(self.seeds)

    def missing(self, problem: ProblemFiles, done: Collection[str]) -> Iterator[Job]:
        return (job for job in self._jobs(problem) if not done or job.key not in done)

    def _jobs(self, problem: ProblemFiles) -> Iterator[Job]:
        teams: list[Team | None] = [*self.teams] or [Team() if self.has_processes else None]
        for seed in self.seeds:
            for settings, team in itertools.product(self.settings, teams):
                yield Job(
                    problem, settings, seed, self.limits, name=self.names.get(settings), team=team
                )
            for name, command in self.planners.items():
                yield Job(problem, None, seed, self.limits, name, command=command)


@dataclass
class Tally:
    """Counts of runs. Those `stored` are on disk."""

    total: int
    found: int  # in the store at the start
    stored: int = 0
    solved: int = 0  # of those stored since the start


@dataclass
class _Held:
    """A problem with runs still to hand in."""

    jobs: Iterator[Job]
    prepared: Prepared | None = None

    def ready(self, prepared: Prepared) -> None:
        self.prepared = prepared


class Sweep:
    """Problems are taken in order, and the next is grounded only when a slot would stand idle."""

    def __init__(self, experiment: Experiment, store: Store) -> None:
        self._experiment, self._store = experiment, store
        self._done = store.keys()
        self._unopened = deque(experiment.problems)
        self._held: list[_Held] = []
        self._unflushed: list[bool] = []  # whether each is solved
        self._batch = 1  # jobs handed in at once; it follows the length of the latest runs
        missing = sum(1 for p in experiment.problems for _ in experiment.missing(p, self._done))
        found = len(experiment) - missing
        self.tally = Tally(len(experiment), found, stored=found)

    def run(self, pool: Pool, report: Callable[[Tally], None]) -> None:
        """Does the missing runs. `report` hears of a run only when it is on disk."""
        self._began = time.monotonic()
        self._flush_due = self._began + _FLUSH_SECONDS
        try:
            while self._unopened or self._held or pool.pending:
                if not (pool.hungry and self._hand_in(pool)):
                    pool.wait(_FLUSH_SECONDS)
                if time.monotonic() > self._flush_due:
                    self._flush(report)
        finally:
            self._flush(report)

    def _hand_in(self, pool: Pool) -> bool:
        """Gives the pool one more piece of work, if there is any."""
        if self._experiment.has_processes:
            return self._hand_in_process(pool)
        for held in self._held:
            if held.prepared is not None:
                if jobs := list(itertools.islice(held.jobs, self._batch)):
                    pool.search(jobs, held.prepared, partial(self._finished, jobs, held.prepared))
                else:
                    self._held.remove(held)
                return True
        if not self._unopened or len(self._held) >= pool.slots:
            return False
        # The copy hashes its files afresh: they may have been edited since the sweep began.
        self._open(replace(self._unopened.popleft()), pool)
        return True

    def _hand_in_process(self, pool: Pool) -> bool:
        if not self._held and self._unopened:
            problem = replace(self._unopened.popleft())
            self._held.append(_Held(self._experiment.missing(problem, self._done)))
        if not self._held:
            return False
        if job := next(self._held[0].jobs, None):
            pool.run_process(job, partial(self._keep, job))
        else:
            self._held.pop()
        return True

    def _keep(self, job: Job, record: Record) -> None:
        self._store.add(row(job, record))
        self._unflushed.append(record.status == "solved")

    def _open(self, problem: ProblemFiles, pool: Pool) -> None:
        jobs = self._experiment.missing(problem, self._done)
        if first := next(jobs, None):
            self._held.append(held := _Held(itertools.chain([first], jobs)))
            pool.prepare(problem, first.limits, held.ready)

    def _finished(self, jobs: list[Job], prepared: Prepared, records: list[Record]) -> None:
        for job, record in zip(jobs, records, strict=False):
            self._keep(job, record)
        if undone := jobs[len(records) :]:
            self._held.insert(0, _Held(iter(undone), prepared))
        if seconds := [record.search_seconds for record in records if record.search_seconds]:
            self._batch = max(1, min(int(BATCH_SECONDS / fmean(seconds)), _LARGEST_BATCH))

    def _flush(self, report: Callable[[Tally], None]) -> None:
        self._store.flush()
        self.tally.stored += len(self._unflushed)
        self.tally.solved += sum(self._unflushed)
        now = time.monotonic()
        pause = min(max(_FLUSH_SECONDS, _FLUSH_SHARE * (now - self._began)), _LONGEST_FLUSH_SECONDS)
        self._unflushed, self._flush_due = [], now + pause
        report(self.tally)
