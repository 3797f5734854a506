"""A whole run on many workers: ground once, search everywhere, validate here."""

from __future__ import annotations

import logging
from dataclasses import replace
from functools import partial

from lpgtd import deadline
from lpgtd.solving.incumbent import Incumbent
from lpgtd.solving.loop import SLICE_SECONDS, Loop
from lpgtd.solving.outcome import Status
from lpgtd.solving.run import trial
from lpgtd.solving.task_search import TaskSearch, turn_seeds
from lpgtd.solving.wishes import wishes_of
from lpgtd.task import Task
from lpgtd_ray.coordination.coordinator import Coordinator, WorkerState
from lpgtd_ray.coordination.pace import Pace
from lpgtd_ray.errors import ClusterError
from lpgtd_ray.host.system import require_supported_system, usable_cores
from lpgtd_ray.options import Options
from lpgtd_ray.relay.link import Link
from lpgtd_ray.run.team import Team

log = logging.getLogger(__name__)

# Most problems end before a private Ray could answer, so it starts only this far into the run.
BOOT_DELAY = 0.5
BOOT_DELAY_FOR_ONE_PLAN = 1.0
MOST_WORKERS_PER_CORE = 8  # each is a process of over 100 MB


class Driver(Loop):
    """One run. Ray starts in the background at once, so `close` must follow.

    `plans` raises ClusterError if the cluster at the address cannot be used.
    A signal handler or another thread may call `interrupt`.
    """

    def __init__(self, options: Options, started: float | None = None) -> None:
        require_supported_system()
        super().__init__(
            options.time_limit, options.epsilon, options.solutions, wishes_of(options), started
        )
        self.options = options
        self._seeds = turn_seeds(options.seed)
        self.trial = partial(trial, epsilon=options.epsilon) if options.explain else None
        self._coordinator: Coordinator | None = None
        self._link = self._open_link()

    @property
    def workers(self) -> list[WorkerState]:
        """The workers that have searched."""
        states = list(self._coordinator.workers.values()) if self._coordinator else []
        return sorted((state for state in states if state.pid), key=lambda state: state.id)

    @property
    def running(self) -> int:
        """How many workers are searching now."""
        return sum(state.active for state in self.workers)

    @property
    def wanted(self) -> int:
        """How many workers were asked for: by default one for each core, or CPU of the cluster."""
        link = self._link
        if self.options.workers or link is None:
            return self.options.workers or 1
        return max(1, link.cpus, len(self.workers)) if link.address else max(1, link.cores)

    def interrupt(self) -> None:
        """Ends the run soon, with the best plan that has been found."""
        self.end(Status.INTERRUPTED, "interrupted before there was a plan")

    def close(self, wait: bool = True) -> None:
        """Ends the actors, and Ray too if it is private."""
        if self._link is not None:
            self._link.close(wait)

    def _start_search(self, task: Task, incumbent: Incumbent) -> TaskSearch:
        options, link = self.options, self._link
        if self._coordinator is None and link is not None and link.address:
            self._await_cluster(link)
        pace = Pace(self.started, options.time_limit)
        self._coordinator = Coordinator(
            incumbent, options.portfolio, pace, options.share, options.seed
        )
        options = replace(options, from_plan=self.draft, seed=next(self._seeds))
        return Team(task, self._coordinator, options, link)

    def _open_link(self) -> Link | None:
        options = self.options
        if options.address is not None:
            return Link(options.address, cpus=0, delay=0.0)
        workers = options.workers or None
        if workers and workers > MOST_WORKERS_PER_CORE:
            cores = usable_cores()
            if workers > MOST_WORKERS_PER_CORE * cores:
                workers = MOST_WORKERS_PER_CORE * cores
                log.warning("using %d workers, the most for %d cores", workers, cores)
        if workers == 1:
            return None
        delay = BOOT_DELAY_FOR_ONE_PLAN if options.solutions == 1 else BOOT_DELAY
        return Link(None, workers, delay)

    def _await_cluster(self, link: Link) -> None:
        """Raises ClusterError for a wrong address, which a quick plan would otherwise hide.

        After half of the time left, search starts anyway, and a failure is only a warning.
        """
        self.phase = "connecting"
        patience = self.deadline.share(0.5)
        while not link.answered.wait(SLICE_SECONDS):
            deadline.check()
            if patience.left <= 0:
                return
        if link.failure is not None:
            raise ClusterError(link.failure)
