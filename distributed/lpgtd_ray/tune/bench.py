"""Runs the tuner's jobs against a deadline, on problems that stay grounded."""

import logging
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from lpgtd.errors import InputError
from lpgtd_ray.sweep.pool import Pool, Prepared
from lpgtd_ray.sweep.problems import ProblemFiles
from lpgtd_ray.sweep.record import Job, Limits, Record

log = logging.getLogger(__name__)

_WAIT_SECONDS = 0.5


@dataclass
class Bench:
    """One phase of tuning. `tick` is called often while it works."""

    pool: Pool
    deadline: float
    tick: Callable[[], None]
    _prepared: dict[ProblemFiles, Prepared] = field(default_factory=dict)

    @property
    def left(self) -> float:
        return self.deadline - time.monotonic()

    def wait(self) -> None:
        self.pool.wait(max(0, min(_WAIT_SECONDS, self.left)))
        self.tick()

    def ground(self, problems: Sequence[ProblemFiles], limits: Limits) -> None:
        """Raises InputError if none of the problems can be searched."""
        waiting = list(problems)
        limits = replace(limits, seconds=max(limits.seconds, self.left / 4))
        while len(self._prepared) < len(problems) and self.left > 0:
            if waiting and self.pool.hungry:
                problem = waiting.pop()
                self.pool.prepare(problem, limits, partial(self._grounded, problem))
            else:
                self.wait()
        if len(self._prepared) == len(problems) and not any(map(self.usable, problems)):
            cause = self._prepared[problems[0]].record.cause
            raise InputError(f"cannot tune with {', '.join(map(str, problems[:3]))}: {cause}")

    def usable(self, problem: ProblemFiles) -> bool:
        return self._prepared[problem].grounded is not None

    def _grounded(self, problem: ProblemFiles, prepared: Prepared) -> None:
        if prepared.grounded is None:
            log.warning("%s is left out: %s", problem, prepared.record.cause)
        # Settings do not change these times, so the tuner's runs are not charged for them.
        record = replace(prepared.record, parse_seconds=None, ground_seconds=None)
        self._prepared[problem] = replace(prepared, record=record)

    def start(self, job: Job, then: Callable[[Record], None]) -> None:
        self.pool.search([job], self._prepared[job.problem], lambda records: then(records[0]))

    def run_all(self, jobs: Iterable[Job], then: Callable[[Job, Record], None]) -> None:
        """Does the jobs in order, until the deadline."""
        for job in jobs:
            while not self.pool.hungry and self.left > 0:
                self.wait()
            if self.left <= 0:
                return
            self.start(job, partial(then, job))
        while self.pool.pending and self.left > 0:
            self.wait()
