"""Starts and replaces workers, and passes messages between them and the coordinator."""

from __future__ import annotations

import itertools
import logging
import math
import os
import time

from lpgtd import deadline
from lpgtd.replanning.old_plan import actions_of
from lpgtd.search.core.counts import Counts
from lpgtd.solving.incumbent import Ruling
from lpgtd.solving.task_search import Stop
from lpgtd.task import Task
from lpgtd_ray.coordination.coordinator import Coordinator
from lpgtd_ray.coordination.messages import Assignment
from lpgtd_ray.coordination.worker import Worker
from lpgtd_ray.options import Options
from lpgtd_ray.relay.link import Link
from lpgtd_ray.relay.protocol import Hire, Load, Lost, News, Refused, Reported, Tell

log = logging.getLogger(__name__)


class Team:
    """A TaskSearch by many workers. The driver itself is worker 0 whenever no actor is.

    An actor would lose its search so far. So one takes over only on a cluster, whose driver has
    many workers to serve, and only once there is a plan.
    """

    def __init__(
        self, task: Task, coordinator: Coordinator, options: Options, link: Link | None
    ) -> None:
        self._task = task
        self._coordinator = coordinator
        self._options = options
        self._link = link
        self._repair = actions_of(options.from_plan, task) if options.from_plan else None
        self._seeds = itertools.count(options.seed, 2**32)  # apart from those of other runs
        self._hired: set[int] = set()
        self._own: Worker | None = None
        if link is not None:
            link.send(Load(task))

    @property
    def stop(self) -> Stop | None:
        return self._coordinator.stop

    @property
    def steps(self) -> int:
        return sum(state.steps for state in self._coordinator.workers.values())

    @property
    def restarts(self) -> int:
        return sum(state.restarts for state in self._coordinator.workers.values())

    @property
    def open_goals(self) -> float:
        states = self._coordinator.workers.values()
        return min((state.open_goals for state in states), default=math.inf)

    def settle(self, now: bool) -> Ruling:
        return self._coordinator.settle(now)

    def counts(self) -> dict[str, Counts]:
        return self._coordinator.counts()

    def work(self, seconds: float) -> float:
        """Sends the orders out, then searches or waits for up to `seconds`, and passes news on.

        A lone worker goes by its counted work, and a team by wall time.
        """
        if self._link is not None and self._link.cores == 1:
            self._link = None
            if self._own is not None:
                self._own.stop_sharing()
        if (link := self._link) is None:
            done = self._work_here(seconds)
            return seconds if done is None else done
        began = time.monotonic()
        self._hire(link)
        wait = seconds if self._work_here(seconds) is None else 0.0
        for news in link.receive(max(min(wait, deadline.left()), 0.0)):
            self._take(news, link)
        if link.failure is not None:
            self._go_on_alone(link.failure)
        return time.monotonic() - began

    def _work_here(self, seconds: float) -> float | None:
        """The work that the driver's own worker has done; None if there was none to do."""
        state = self._coordinator.workers.get(0)
        if self._own is None and not (state and state.active):
            self._own = Worker(self._task, self._assignment(0), os.uname().nodename)
        self._deliver()
        if self._own is None:
            return None
        try:
            return None if self._own.stop else self._own.work(seconds)
        finally:
            self._coordinator.receive(0, self._own.report())

    def _assignment(self, worker: int) -> Assignment:
        assignment = self._coordinator.enlist(worker, next(self._seeds))
        return assignment._replace(
            memory_limit_mb=self._options.memory_limit_mb,
            repair=None if assignment.orders.offer else self._repair,
            share=self._options.share and self._link is not None,
        )

    def _hire(self, link: Link) -> None:
        if not link.cpus:
            return
        first = 0 if link.address and self._coordinator.incumbent.best else 1
        places = min(self._options.workers or link.cpus, link.cpus)
        for worker in set(range(first, places)) - self._hired:
            self._hired.add(worker)
            link.send(Hire(worker, self._assignment(worker)))

    def _deliver(self) -> None:
        for workers, orders in self._coordinator.take_mail():
            if self._own is not None and 0 in workers:
                self._own.obey(orders)
            if self._link is not None and self._hired:
                self._link.send(Tell(workers, orders))

    def _take(self, news: News, link: Link) -> None:
        match news:
            case Reported(worker, report):
                if worker == 0:
                    self._own = None
                self._coordinator.receive(worker, report)
            case Lost(worker, cause):
                log.warning("worker %d %s; replacing it", worker, cause)
                self._coordinator.lose(worker)
                link.send(Hire(worker, self._assignment(worker)))
            case Refused(cause):
                log.warning("%s; going on without it", cause)

    def _go_on_alone(self, failure: str) -> None:
        log.warning("%s; going on alone", failure)
        for worker in self._hired:
            self._coordinator.lose(worker)
        self._link = None
