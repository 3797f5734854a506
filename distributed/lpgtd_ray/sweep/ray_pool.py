"""The pool of Ray tasks. Import it inside a `ray_session`."""

import time
from collections.abc import Callable
from typing import Any

import ray
from ray.exceptions import OutOfMemoryError, RayError, WorkerCrashedError

from lpgtd_ray.errors import ClusterError
from lpgtd_ray.nodes import live_nodes
from lpgtd_ray.sweep import work
from lpgtd_ray.sweep.pool import Pool, Prepared
from lpgtd_ray.sweep.record import Job, Limits, Record

_CENSUS_SECONDS = 5.0
# A run's own crash ends in its child process. Ray retries only when a worker or node is lost.
_OPTIONS: dict[str, Any] = {"num_cpus": 1, "max_retries": 2, "enable_task_events": False}


class RayPool(Pool):
    """A Task goes from the worker that grounds it to those that search it, past the driver."""

    def __init__(self, most_workers: int | None) -> None:
        self._most_workers = most_workers
        self._callbacks: dict[Any, Callable[[Record], None]] = {}
        self._remote_prepare: Any = ray.remote(**_OPTIONS, num_returns=2)(work.prepare)
        self._remote_search: Any = ray.remote(**_OPTIONS)(work.search)
        self._count_cpus()

    @property
    def slots(self) -> int:
        return min(self._cpus, self._most_workers or self._cpus)

    @property
    def pending(self) -> int:
        return len(self._callbacks)

    @property
    def hungry(self) -> bool:
        """Work waits behind each slot, which hides the round trip and draws in an autoscaler."""
        return self.pending < (self._most_workers or 2 * self._cpus)

    def wait(self, seconds: float) -> None:
        if time.monotonic() > self._counted + _CENSUS_SECONDS:
            self._count_cpus()
        references = list(self._callbacks)
        if references and ray.wait(references, timeout=seconds)[0]:
            for reference in ray.wait(references, num_returns=len(references), timeout=0)[0]:
                self._callbacks.pop(reference)(_record(reference))

    def _count_cpus(self) -> None:
        self._cpus = max(1, sum(node.cpus for node in live_nodes()))
        self._counted = time.monotonic()

    def _prepare(self, texts: work.Texts, limits: Limits, then: Callable[[Prepared], None]) -> None:
        reference, grounded = self._remote_prepare.remote(texts, limits)
        self._callbacks[reference] = lambda record: then(
            Prepared(record, None if record.ground_seconds is None else grounded)
        )

    def _search(self, job: Job, prepared: Prepared, then: Callable[[Record], None]) -> None:
        self._callbacks[self._remote_search.remote(job, prepared.record, prepared.grounded)] = then


def _record(reference: Any) -> Record:
    """A fault of the cluster as a whole is no result: as rows, it would never be run again."""
    try:
        record: Record = ray.get(reference)
    except OutOfMemoryError:
        return Record("out_of_memory", "Ray killed the worker, since its node ran out of memory")
    except WorkerCrashedError:
        return Record("crash", "its Ray worker died on every try")
    except RayError as error:
        raise ClusterError(f"Ray failed, and the same command resumes: {error}") from error
    return record
