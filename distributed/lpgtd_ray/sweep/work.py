"""The two kinds of work in a sweep: grounding a problem, and searching it."""

import json
import logging
import socket
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple, cast

from lpgtd.deadline import Deadline, OutOfTime
from lpgtd.errors import InputError, UnsolvableError, UnsupportedError
from lpgtd.grounding import ground
from lpgtd.grounding.partial.ladder import ground_part
from lpgtd.pddl import parse
from lpgtd.pddl.model import Problem
from lpgtd.plans.format import format_plan
from lpgtd.settings import Settings
from lpgtd.solving.run import Run
from lpgtd.task import Task
from lpgtd.version import full_version
from lpgtd_ray.host.memory import search_budget_mb
from lpgtd_ray.sweep.isolation import Failure, isolated, peak_memory_mb
from lpgtd_ray.sweep.record import Job, Limits, Record, Status, Texts

BATCH_SECONDS = 1.0
HUNG_SECONDS = 1.5  # past the time limit: longer than the grace of a last validation

Grounded = tuple[Problem, Task]


def prepare(texts: Texts, limits: Limits) -> tuple[Record, Grounded | None]:
    """Parses and grounds. Without a Task, the record says why, and holds for every run."""
    _warm_up()
    began = time.monotonic()
    states: list[tuple[Record, Grounded | None]] = [(Record(version=full_version()), None)]
    work = partial(_prepare, texts, limits, states[0][0])
    failure = isolated(work, states.append, limits.seconds + HUNG_SECONDS, limits.memory_mb)
    record, grounded = states[-1]
    if grounded is None:
        record.total_seconds = time.monotonic() - began
        _note(failure, record, "before the search")
    return record, grounded


def search(jobs: Sequence[Job], prepared: Record, grounded: Grounded) -> list[Record]:
    """Runs one or more of the first jobs, which have the same problem and limits.

    A fork and a Ray task cost more than a very short run, so runs follow each other in one child
    for BATCH_SECONDS. Each is charged the time and memory that preparing its problem took.
    """
    _warm_up()
    limits, latest = jobs[0].limits, {0: _Progress(0, time.monotonic(), _fresh(prepared))}

    def work() -> Iterator[_Progress]:
        for number, job in enumerate(jobs):
            if number and time.monotonic() > latest[0].began + BATCH_SECONDS:
                return
            progress = _Progress(number, time.monotonic(), _fresh(prepared))
            yield from (progress for _ in _search(job, progress, grounded))

    seconds = limits.seconds - _spent(prepared) + HUNG_SECONDS + BATCH_SECONDS * (len(jobs) > 1)
    failure = isolated(
        work, lambda new: latest.update({new.number: new}), seconds, limits.memory_mb
    )
    if failure:
        last = latest[len(latest) - 1]
        last.record.total_seconds = _spent(prepared) + time.monotonic() - last.began
        _note(failure, last.record, "during the search")
    return [progress.record for progress in latest.values()]


class _Progress(NamedTuple):
    number: int
    began: float
    record: Record


def _fresh(prepared: Record) -> Record:
    return replace(prepared, trace_seconds=[], trace_metrics=[], host=socket.gethostname())


def _spent(record: Record) -> float:
    return (record.parse_seconds or 0) + (record.ground_seconds or 0)


def _note(failure: Failure | None, record: Record, when: str) -> None:
    if failure:
        record.fail(failure[0], f"{failure[1]}, {when}")


def _prepare(
    texts: Texts, limits: Limits, record: Record
) -> Iterator[tuple[Record, Grounded | None]]:
    grounded, began, epsilon = None, time.monotonic(), limits.epsilon
    end = Deadline(limits.seconds)
    with _failures_noted(record):
        with end.enforced():
            problem = parse(texts.domain, texts.problem, texts.domain_file, texts.problem_file)
        record.maximize, record.parse_seconds = problem.metric.maximize, time.monotonic() - began
        yield record, None
        with end.enforced():
            grounded = problem, ground_part(problem, epsilon) or ground(problem, epsilon)
        record.ground_seconds = time.monotonic() - began - record.parse_seconds
    record.memory_mb = peak_memory_mb()
    yield record, grounded


def _search(job: Job, progress: _Progress, grounded: Grounded) -> Iterator[None]:
    """Runs the job. It yields whenever the record has changed, so that a crash loses nothing."""
    limits, record, spent = job.limits, progress.record, _spent(progress.record)
    run = Run(
        *grounded,
        time_limit=limits.seconds - spent,
        seed=job.seed,
        settings=job.settings or Settings(),
        epsilon=limits.epsilon,
        solutions=limits.solutions,
        memory_limit_mb=search_budget_mb(limits.memory_mb),
        explain=False,
    )

    def measure() -> None:
        record.search_seconds = time.monotonic() - progress.began
        record.total_seconds = spent + record.search_seconds
        record.steps, record.restarts = run.outcome.steps, run.outcome.restarts
        record.searches = json.dumps({name: c._asdict() for name, c in run.outcome.counts.items()})
        record.memory_mb = max(record.memory_mb or 0, peak_memory_mb())

    yield
    with _failures_noted(record):
        for plan in run:
            seconds = spent + run.outcome.improvements[-1].seconds
            record.improve(seconds, plan.metric, plan.makespan, format_plan(plan))
            measure()
            yield
        if run.outcome.plan is None:
            record.fail(cast(Status, run.outcome.status.value), record.cause or run.outcome.reason)
    measure()
    yield


class _WarningsAsCause(logging.Handler):
    def __init__(self, record: Record) -> None:
        super().__init__(logging.WARNING)
        self._record = record

    def emit(self, record: logging.LogRecord) -> None:
        self._record.cause = record.getMessage()


@contextmanager
def _failures_noted(record: Record) -> Iterator[None]:
    """Writes errors and warnings into the record. For a child process: the log is not restored."""
    log = logging.getLogger("lpgtd")
    log.handlers, log.propagate = [_WarningsAsCause(record)], False
    try:
        yield
    except UnsupportedError as error:
        record.fail("unsupported", str(error))
    except InputError as error:
        record.fail("bad_input", str(error))
    except UnsolvableError as error:
        record.fail("unsolvable", str(error))
    except OutOfTime:
        record.fail("out_of_time", "the time limit came before the search")
    except MemoryError:
        record.fail("out_of_memory", "an allocation failed")
    except Exception as error:
        record.fail("crash", f"{type(error).__name__}: {error}")


@cache
def _warm_up() -> None:
    """Does the lazy imports once, and not anew on the clock of each child."""
    full_version()
    domain = "(define (domain d) (:predicates (p)) (:action a :parameters () :effect (p)))"
    problem = parse(domain, "(define (problem p) (:domain d) (:init) (:goal (p)))")
    Run(problem, solutions=1).finish()
