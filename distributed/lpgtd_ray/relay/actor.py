"""A Worker as a Ray actor."""

from __future__ import annotations

import gc
import pickle
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from queue import SimpleQueue

import ray

from lpgtd.task import Task
from lpgtd_ray.coordination.messages import Assignment, Orders, Report
from lpgtd_ray.coordination.worker import Worker
from lpgtd_ray.host.memory import resident_mb

SLICE_SECONDS = 0.01  # so that a worker does not wait long for its parents

_actor_named = cache(ray.get_actor)


def pass_on(pickled_orders: bytes, names: Iterable[str]) -> None:
    for name in names:
        with suppress(ValueError):  # it has died since
            _actor_named(name).tell.remote(pickled_orders)


class Searching:
    """Keeps its process from one Task to the next. `load` numbers the Tasks.

    Ray runs two calls at once: a `next_report` that waits, and any other. So calls may overtake
    each other, and those for another Task than the present one are ignored.
    """

    def __init__(self, node: str) -> None:
        self._node = node
        self._lock = threading.Lock()
        self._load = 0
        self._search: _Search | None = None

    def begin(
        self, load: int, task: Task, assignment: Assignment, heartbeat: float
    ) -> Report | None:
        """Gives the first report."""
        self.dismiss(load)
        with self._lock:
            if load == self._load:
                self._search = _Search(task, assignment, self._node, heartbeat)
        return self.next_report(load)

    def dismiss(self, load: int) -> None:
        """Ends the search of any Task before this one."""
        with self._lock:
            if load > self._load:
                if self._search is not None:
                    self._search.end()
                self._load, self._search = load, None

    def tell(self, pickled_orders: bytes, neighbours: Iterable[str] = ()) -> None:
        orders: Orders = pickle.loads(pickled_orders)
        if search := self._search_of(orders.load):
            search.orders.put(orders)
        pass_on(pickled_orders, neighbours)

    def next_report(self, load: int) -> Report | None:
        """None if that search has been dismissed."""
        search = self._search_of(load)
        report = search.reports.get() if search else None
        if isinstance(report, Exception):
            raise report
        return report

    def _search_of(self, load: int) -> _Search | None:
        with self._lock:
            return self._search if load == self._load else None


class _Search:
    """Searches in a thread of its own, so that it never waits for the network.

    Reports come from that thread, so a search that hangs falls silent.
    """

    def __init__(self, task: Task, assignment: Assignment, node: str, heartbeat: float) -> None:
        self.orders: SimpleQueue[Orders] = SimpleQueue()
        self.reports: SimpleQueue[Report | Exception | None] = SimpleQueue()
        self._heartbeat = heartbeat
        self._limit_mb = assignment.memory_limit_mb
        self._ended = False
        worker = Worker(task, assignment, node)
        self._thread = threading.Thread(target=self._run, args=(worker,), daemon=True)
        self._thread.start()

    def end(self) -> None:
        """Returns once its memory is free for the next search."""
        self._ended = True
        self._thread.join()
        gc.collect()
        self.reports.put(None)

    def _run(self, worker: Worker) -> None:
        try:
            self._search(worker)
        except Exception as error:
            self.reports.put(error)

    def _search(self, worker: Worker) -> None:
        due = 0.0
        while not self._ended:
            while not self.orders.empty():
                worker.obey(self.orders.get())
            # While a report waits to be fetched, newer plans replace older ones in the worker.
            if self.reports.empty() and (worker.has_news or time.monotonic() >= due):
                self.reports.put(worker.report())
                due = time.monotonic() + self._heartbeat
                if self._limit_mb is not None and resident_mb() > self._limit_mb:
                    raise MemoryError
            if worker.stop:
                time.sleep(SLICE_SECONDS)  # a rejection may yet revive it
            else:
                worker.work(SLICE_SECONDS)
