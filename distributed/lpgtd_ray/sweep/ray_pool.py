"""The pool of Ray tasks. Import it inside a `ray_session`."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import ray
from ray.exceptions import OutOfMemoryError, RayError, WorkerCrashedError

from lpgtd.version import full_version, is_ours
from lpgtd_ray.cluster.census import Census
from lpgtd_ray.errors import ClusterError, HeadLostError
from lpgtd_ray.sweep import work
from lpgtd_ray.sweep.pool import Pool, Prepared, Searched
from lpgtd_ray.sweep.processes import run_process
from lpgtd_ray.sweep.record import Job, Limits, Record, Texts

log = logging.getLogger(__name__)

_MOST_FAILURES = 3  # of one piece of work, by faults of the cluster
_SLACK_SECONDS = 15.0  # for a worker to start, and a Task to reach it
# A run's own crash ends in its child process. Ray retries only when a worker or node is lost.
_OPTIONS: dict[str, Any] = {"num_cpus": 1, "max_retries": 2, "enable_task_events": False}


class _Piece(NamedTuple):
    """Work for Ray."""

    submit: Callable[[dict[str, Any]], Any]  # from Ray's options to the reference of the result
    done: Callable[[Any], None]  # gets the result
    killed: Callable[[Record], None]  # or else this gets the reason
    seconds: float  # its time limit
    failures: int = 0


class RayPool(Pool):
    """A Task goes from the worker that grounds it to those that search it, past the driver."""

    def __init__(self, most_workers: int | None, private: bool) -> None:
        self._most_workers = most_workers
        self._pieces: dict[Any, _Piece] = {}
        self._heard = time.monotonic()
        self._stalls = 0  # in a row
        self._remote: Any = ray.remote(**_OPTIONS)(_call)
        self._version = None if private else full_version()
        self._census = Census(private)

    def close(self) -> None:
        self._census.close()

    @property
    def slots(self) -> int:
        return min(self._cpus, self._most_workers or self._cpus)

    @property
    def pending(self) -> int:
        return len(self._pieces)

    @property
    def hungry(self) -> bool:
        """True until work waits behind each slot: that hides latency and prompts an autoscaler."""
        return self.pending < (self._most_workers or 2 * self._cpus)

    @property
    def _cpus(self) -> int:
        return max(1, self._census.cpus)

    def wait(self, seconds: float) -> None:
        self._census.require_head()
        if not self._pieces:
            return
        if ready := _ready(list(self._pieces), seconds):
            self._heard, self._stalls = time.monotonic(), 0
            for reference in ready:
                self._finish(reference, self._pieces.pop(reference))
        elif time.monotonic() > self._heard + self._patience():
            self._hand_in_again()

    def _finish(self, reference: Any, piece: _Piece) -> None:
        try:
            result = ray.get(reference)
        except OutOfMemoryError:
            piece.killed(Record("out_of_memory", "Ray killed its worker: the node was full"))
        except WorkerCrashedError:
            piece.killed(Record("crash", "its Ray worker died on every try"))
        except RayError as error:
            self._retry(piece, error)
        else:
            piece.done(result)

    def _retry(self, piece: _Piece, error: RayError) -> None:
        """Hands the work in again, past any new node that may have been the cause.

        A lasting fault of the cluster raises: stored as a row, the run would never be done again.
        """
        if piece.failures >= _MOST_FAILURES:
            cause = str(error).strip().rpartition("\n")[2]  # without the worker's traceback
            raise ClusterError(f"Ray failed, and the same command resumes: {cause}") from error
        self._census.await_round_after(self._heard)
        self._submit(piece._replace(failures=piece.failures + 1))

    def _patience(self) -> float:
        """The seconds to wait for a result: time to ground and search, doubled at each stall."""
        longest = max(piece.seconds for piece in self._pieces.values())
        return (2 * longest + _SLACK_SECONDS) * 2.0**self._stalls

    def _hand_in_again(self) -> None:
        """Cancels and resubmits all open work, since Ray never notices a frozen worker."""
        silence = time.monotonic() - self._heard
        log.warning("no result for %.0f s; handing the open work in again", silence)
        pieces, self._pieces = self._pieces, {}
        self._stalls += 1
        for reference, piece in pieces.items():
            ray.cancel(reference, force=True)
            self._submit(piece)

    def _submit(self, piece: _Piece) -> None:
        options = {}
        if barred := self._census.barred:
            options["label_selector"] = {"ray.io/node-id": f"!in({','.join(barred)})"}
        self._pieces[piece.submit(options)] = piece
        self._heard = time.monotonic()

    def _prepare(self, texts: Texts, limits: Limits, then: Callable[[Prepared], None]) -> None:
        grounded = None

        def submit(options: dict[str, Any]) -> Any:
            nonlocal grounded
            remote = self._remote.options(**options, num_returns=2)
            reference, grounded = remote.remote(self._version, work.prepare, texts, limits)
            return reference

        def done(record: Record) -> None:
            then(Prepared(record, None if record.ground_seconds is None else grounded))

        self._submit(_Piece(submit, done, done, limits.seconds))

    def _search(self, jobs: Sequence[Job], prepared: Prepared, then: Searched) -> None:
        def submit(options: dict[str, Any]) -> Any:
            arguments = (work.search, jobs, prepared.record, prepared.grounded)
            return self._remote.options(**options).remote(self._version, *arguments)

        self._submit(_Piece(submit, then, lambda failed: then([failed]), jobs[0].limits.seconds))

    def _run_process(self, job: Job, texts: Texts, then: Callable[[Record], None]) -> None:
        """A team takes as many cores of one node as it has workers, or else the largest node."""
        cores = job.cores
        if cores > 1:
            nodes = ray.nodes()  # type: ignore[no-untyped-call]
            cores = min(cores, max(n["Resources"].get("CPU", 1) for n in nodes if n["Alive"]))

        def submit(options: dict[str, Any]) -> Any:
            remote = self._remote.options(**options, num_cpus=cores)
            return remote.remote(self._version, run_process, job, texts)

        self._submit(_Piece(submit, then, then, job.limits.seconds))


def _call(version: str | None, function: Callable[..., Any], *arguments: Any) -> Any:
    """Runs on a worker. A node that has just joined may get work before its check has run."""
    if version and not is_ours(version):
        raise ClusterError(f"a node has lpgtd-ray {full_version()}, not {version}")
    return function(*arguments)


def _ready(references: list[Any], seconds: float) -> list[Any]:
    """Those that have a result, after waiting up to `seconds` for the first."""
    try:
        if not ray.wait(references, timeout=seconds)[0]:
            return []
        return list(ray.wait(references, num_returns=len(references), timeout=0)[0])
    except RayError as error:
        raise HeadLostError(f"lost the connection to Ray ({error})") from error
