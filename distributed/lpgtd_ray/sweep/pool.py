"""The interface through which a sweep runs its work, and the pool for one worker without Ray."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from lpgtd.errors import InputError
from lpgtd.pddl.text import read_text
from lpgtd_ray.sweep import work
from lpgtd_ray.sweep.problems import ProblemFiles
from lpgtd_ray.sweep.processes import run_process
from lpgtd_ray.sweep.record import Job, Limits, Record, Texts

Searched = Callable[[list[Record]], None]


@dataclass(frozen=True)
class Prepared:
    """A problem after grounding. Its Task lives as long as this object does."""

    record: Record
    grounded: Any = None  # the pool's handle; None if `record` says why there is no Task


class Pool(ABC):
    """Takes work without blocking, and hands each result to its callback during `wait`."""

    @property
    @abstractmethod
    def slots(self) -> int:
        """How many pieces of work run at once."""

    @property
    @abstractmethod
    def pending(self) -> int:
        """How many results are still to come."""

    @property
    def hungry(self) -> bool:
        """Whether to hand in more work now."""
        return self.pending < self.slots

    def prepare(
        self, files: ProblemFiles, limits: Limits, then: Callable[[Prepared], None]
    ) -> None:
        try:
            texts = _read(files)
        except InputError as error:
            then(Prepared(Record("bad_input", str(error))))
        else:
            self._prepare(texts, limits, then)

    def run_process(self, job: Job, then: Callable[[Record], None]) -> None:
        try:
            texts = _read(job.problem)
        except InputError as error:
            then(Record("bad_input", str(error)))
        else:
            self._run_process(job, texts, then)

    def search(self, jobs: Sequence[Job], prepared: Prepared, then: Searched) -> None:
        """`then` gets the records of the first jobs: all of them, unless they take long."""
        if prepared.grounded is None:
            then([prepared.record] * len(jobs))
        else:
            self._search(jobs, prepared, then)

    @abstractmethod
    def wait(self, seconds: float) -> None:
        """Returns when there has been a result, or after about `seconds`."""

    @abstractmethod
    def _prepare(self, texts: Texts, limits: Limits, then: Callable[[Prepared], None]) -> None: ...

    @abstractmethod
    def _search(self, jobs: Sequence[Job], prepared: Prepared, then: Searched) -> None: ...

    @abstractmethod
    def _run_process(self, job: Job, texts: Texts, then: Callable[[Record], None]) -> None: ...


def _read(files: ProblemFiles) -> Texts:
    problem = read_text(files.problem)
    if files.domain is None:
        name = files.problem.stem
        cause = f"found no domain.pddl or {name}-domain.pddl beside it for the domain that it names"
        raise InputError(f"{files.problem}: {cause}, and no single other file")
    return Texts(read_text(files.domain), problem, str(files.domain), str(files.problem))


class LocalPool(Pool):
    """One worker needs no Ray. Each `wait` does one piece of work, however long that takes."""

    def __init__(self) -> None:
        self._queue: deque[Callable[[], None]] = deque()

    @property
    def slots(self) -> int:
        return 1

    @property
    def pending(self) -> int:
        return len(self._queue)

    def wait(self, seconds: float) -> None:
        if self._queue:
            self._queue.popleft()()

    def _prepare(self, texts: Texts, limits: Limits, then: Callable[[Prepared], None]) -> None:
        self._queue.append(lambda: then(Prepared(*work.prepare(texts, limits))))

    def _search(self, jobs: Sequence[Job], prepared: Prepared, then: Searched) -> None:
        self._queue.append(lambda: then(work.search(jobs, prepared.record, prepared.grounded)))

    def _run_process(self, job: Job, texts: Texts, then: Callable[[Record], None]) -> None:
        self._queue.append(lambda: then(run_process(job, texts)))
