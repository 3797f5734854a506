"""The pool of Ray tasks. Import it inside a `ray_session`."""

import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import ray
from ray.exceptions import OutOfMemoryError, RayError, WorkerCrashedError

from lpgtd_ray.errors import ClusterError
from lpgtd_ray.nodes import live_nodes
from lpgtd_ray.sweep import work
from lpgtd_ray.sweep.pool import Pool, Prepared, Searched
from lpgtd_ray.sweep.record import Job, Limits, Record

T = TypeVar("T")

_CENSUS_SECONDS = 5.0
# A run's own crash ends in its child process. Ray retries only when a worker or node is lost.
_OPTIONS: dict[str, Any] = {"num_cpus": 1, "max_retries": 2, "enable_task_events": False}


class RayPool(Pool):
    """A Task goes from the worker that grounds it to those that search it, past the driver."""

    def __init__(self, most_workers: int | None) -> None:
        self._most_workers = most_workers
        self._callbacks: dict[Any, Callable[[], None]] = {}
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
                self._callbacks.pop(reference)()

    def _count_cpus(self) -> None:
        self._cpus = max(1, sum(node.cpus for node in live_nodes()))
        self._counted = time.monotonic()

    def _prepare(self, texts: work.Texts, limits: Limits, then: Callable[[Prepared], None]) -> None:
        reference, grounded = self._remote_prepare.remote(texts, limits)

        def done() -> None:
            record = _get(reference, lambda failed: failed)
            then(Prepared(record, None if record.ground_seconds is None else grounded))

        self._callbacks[reference] = done

    def _search(self, jobs: Sequence[Job], prepared: Prepared, then: Searched) -> None:
        reference = self._remote_search.remote(jobs, prepared.record, prepared.grounded)
        self._callbacks[reference] = lambda: then(_get(reference, lambda failed: [failed]))


def _get(reference: Any, as_result: Callable[[Record], T]) -> T:
    """A fault of the cluster as a whole is no result: as rows, it would never be run again."""
    try:
        result: T = ray.get(reference)
    except OutOfMemoryError:
        return as_result(Record("out_of_memory", "Ray killed its worker: the node was full"))
    except WorkerCrashedError:
        return as_result(Record("crash", "its Ray worker died on every try"))
    except RayError as error:
        raise ClusterError(f"Ray failed, and the same command resumes: {error}") from error
    return result
