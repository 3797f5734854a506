"""The two kinds of work in a sweep: grounding a problem, and one search on it."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, cast

import lpgtd
from lpgtd.errors import InputError, UnsolvableError, UnsupportedError
from lpgtd.grounding import ground
from lpgtd.pddl import parse
from lpgtd.pddl.model import Problem
from lpgtd.plans.format import format_plan
from lpgtd.settings import Settings
from lpgtd.solving.run import Run
from lpgtd.task import Task
from lpgtd_ray.memory import search_budget_mb
from lpgtd_ray.sweep.isolation import Ending, isolated
from lpgtd_ray.sweep.record import Job, Limits, Record, Status

GRACE_SECONDS = 1.0  # past the time limit, for work that ends by itself

Grounded = tuple[Problem, Task]


@dataclass(frozen=True)
class Texts:
    """A problem as it travels to a worker, which may not see the driver's files."""

    domain: str
    problem: str
    domain_file: str
    problem_file: str


def prepare(texts: Texts, limits: Limits) -> tuple[Record, Grounded | None]:
    """Parses and grounds. Without a Task, the record says why, and holds for every run."""
    _warm_up()
    began = time.monotonic()
    work = partial(_prepare, texts, limits.epsilon)
    ending = isolated(work, limits.seconds + GRACE_SECONDS, limits.memory_mb)
    record, grounded = ending.last or (Record(), None)
    if grounded is None:
        record.total_seconds = time.monotonic() - began
    return _closed(record, ending, "before the search"), grounded


def search(job: Job, prepared: Record, grounded: Grounded) -> Record:
    """One run. It is charged the time and memory that preparing its problem took."""
    _warm_up()
    record = replace(prepared, trace_seconds=[], trace_metrics=[], host=Record().host)
    spent = (prepared.parse_seconds or 0) + (prepared.ground_seconds or 0)
    began = time.monotonic()
    work = partial(_search, job, record, grounded, spent)
    ending = isolated(work, job.limits.seconds - spent + GRACE_SECONDS, job.limits.memory_mb)
    record = ending.last or record
    record.total_seconds = spent + time.monotonic() - began
    return _closed(record, ending, "during the search")


def _closed(record: Record, ending: Ending[Any], when: str) -> Record:
    if ending.failure:
        record.fail(ending.failure[0], f"{ending.failure[1]}, {when}")
    record.memory_mb = max(record.memory_mb or 0, ending.memory_mb)
    record.version = lpgtd.__version__
    return record


def _prepare(texts: Texts, epsilon: float) -> Iterator[tuple[Record, Grounded | None]]:
    record, grounded, began = Record(), None, time.monotonic()
    with _failures_noted(record):
        problem = parse(texts.domain, texts.problem, texts.domain_file, texts.problem_file)
        record.maximize, record.parse_seconds = problem.metric.maximize, time.monotonic() - began
        yield record, None
        grounded = problem, ground(problem, epsilon)
        record.ground_seconds = time.monotonic() - began - record.parse_seconds
    yield record, grounded


def _search(job: Job, record: Record, grounded: Grounded, spent: float) -> Iterator[Record]:
    """Yields the record with each plan, so that a later crash loses none."""
    limits, began = job.limits, time.monotonic()
    run = Run(
        *grounded,
        time_limit=limits.seconds - spent,
        seed=job.seed,
        settings=job.settings or Settings(),
        epsilon=limits.epsilon,
        solutions=limits.solutions,
        memory_limit_mb=search_budget_mb(limits.memory_mb),
    )

    def counted() -> Record:
        record.search_seconds = time.monotonic() - began
        record.steps, record.restarts = run.outcome.steps, run.outcome.restarts
        return record

    with _failures_noted(record):
        for plan in run:
            seconds = spent + run.outcome.improvements[-1].seconds
            record.improve(seconds, plan.metric, plan.makespan, format_plan(plan))
            yield counted()
        if run.outcome.plan is None:
            record.fail(cast(Status, run.outcome.status.value), record.cause or run.outcome.reason)
    yield counted()


class _WarningsAsCause(logging.Handler):
    def __init__(self, record: Record) -> None:
        super().__init__(logging.WARNING)
        self._record = record

    def emit(self, record: logging.LogRecord) -> None:
        self._record.cause = record.getMessage()


@contextmanager
def _failures_noted(record: Record) -> Iterator[None]:
    """For a child process: it leaves the planner's log pointing at the record."""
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
    except MemoryError:
        record.fail("out_of_memory", "an allocation failed")
    except Exception as error:
        record.fail("crash", f"{type(error).__name__}: {error}")


@cache
def _warm_up() -> None:
    """Does lazy imports and builds the parser once, and not anew on the clock of each child."""
    domain = "(define (domain d) (:predicates (p)) (:action a :parameters () :effect (p)))"
    problem = parse(domain, "(define (problem p) (:domain d) (:init) (:goal (p)))")
    Run(problem, solutions=1).finish()
