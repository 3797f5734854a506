"""A stage of grounding, the properties that it needs and guarantees, and how stages are run."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Flag, auto
from typing import NamedTuple

from lpgtd import deadline
from lpgtd.grounding.core.model import Model

Watcher = Callable[[str, Model | None, Model | None], None]

_log = logging.getLogger(__name__)
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


class Form(Flag):
    """A property of a Model. Once a stage has given it, later stages keep it."""

    GROUND = auto()  # there are no variables, and reads at start and end are among the accesses
    MERGED = auto()  # no condition is plainly false, and an action's effects differ in condition
    DEFINED = auto()  # an action's conditions imply that its own updates have values
    CLASH_FREE = auto()  # two effects that may not fire together leave their fluent undefined
    CHARGED = auto()  # the costs that depend on the time alone are curves
    READS = auto()  # they also hold what decides each quantified condition
    TIMED = auto()  # each timed change is a window or an event
    DEADLINES = auto()  # the deadlines whose achievers are plain are timed conditions of those
    MONITORED = auto()  # trajectory constraints are conditions, effects, goals and checks
    CHECKS = auto()  # each check of a preference reads the state before a step
    WRITES = auto()  # the accesses hold all writes
    MENTIONS = auto()  # and the writes to what quantified conditions only mention
    ASSIGNED = auto()  # "has a value" is an atom for the fluents that are asked about
    REACHABLE = auto()  # relaxed reachability finds each operator, and has its earliest start
    TALLIED = auto()  # the goal names each job that a count in it cannot do without
    RELEVANT = auto()  # each action may help the goal or the metric
    TWINLESS = auto()  # all borrowers of atoms that always change together check the same
    NONZERO = auto()  # no effect adds zero
    PLAIN = auto()  # no guard on a number is one that every plan meets anyway
    IDLE = auto()  # the accesses that need no order are known
    RESOURCES = auto()  # the atoms and fluents that are taken and given back are known
    LOADED = auto()  # the least makespan takes their load into account
    STOCKS = auto()  # an action checks and takes its share of a stock at its start
    INVARIANTS = auto()  # the accesses hold the reads of conditions over all
    DURATIONS = auto()  # each action has one lower and one upper bound on its duration
    SUBSTITUTED = auto()  # no condition mentions ?duration
    SPLIT = auto()  # the actions that must run across others have a START and an END
    UNORDERED = auto()  # no access orders two borrowers of a resource
    CHAINED = auto()  # each event happens once, in order, before the goal
    GUARDED = auto()  # no schedule of a sequence breaks an invariant that the sequence keeps
    COMPRESSED = auto()  # each action is one step, with all conditions and effects at start
    FOLDED = auto()  # no condition names a fact that never changes


class Stage(NamedTuple):
    """`run` returns a new Model, and leaves the one that it is given as it was."""

    run: Callable[[Model], Model]
    needs: Form
    gives: Form


def run_stages(stages: Iterable[Stage], model: Model) -> Model:
    for stage in stages:
        with logged(getattr(stage.run, "func", stage.run).__name__, model) as report:
            model = report(stage.run(model))
    return model


@contextmanager
def logged(name: str, before: Model | None = None) -> Iterator[Callable[[Model], Model]]:
    """Logs a stage's time at INFO, and the sizes of the Model that is reported to it."""
    results: list[Model] = []

    def report(model: Model) -> Model:
        results.append(model)
        return model

    deadline.check()
    start = time.perf_counter()
    watcher = _watcher.get()
    try:
        yield report
    finally:
        if watcher:
            watcher(name, before, results[0] if results else None)
    if _log.isEnabledFor(logging.INFO):
        seconds = time.perf_counter() - start
        changes = _changes(before, results[0]) if results else ""
        _log.info("%s", f"{name:<24}{seconds:7.3f} s  {changes}".rstrip())


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Meanwhile it hears of each stage, with the Model that it took and the one that it gave."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def _changes(before: Model | None, after: Model) -> str:
    """Such as "120 actions (-30)", for each size that changed."""
    if before is None:
        return ", ".join(f"{size:,} {what}" for what, size in _sizes(after).items())
    old, new = _sizes(before), _sizes(after)
    changed = [what for what in new if new[what] != old[what]]
    return ", ".join(f"{new[what]:,} {what} ({new[what] - old[what]:+,})" for what in changed)


def _sizes(model: Model) -> dict[str, int]:
    ops = model.operators
    return {
        "actions": ops.actions,
        "conditional effects": len(ops) - ops.actions,
        "conditions": sum(map(len, ops.needs)),
        "facts in use": int(model.used().sum()),
    }
