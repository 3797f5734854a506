"""The time limit. Long loops call `check`, which raises OutOfTime once a Deadline has passed.

A loop calls it at least every tenth of a second; a call takes some 0.2 microseconds. The Deadlines
in force belong to the context, so runs in different threads do not meet.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_in_force: ContextVar[tuple[Deadline, ...]] = ContextVar("deadlines", default=())
_observer: ContextVar[Callable[[], None] | None] = ContextVar("observer", default=None)


class OutOfTime(BaseException):
    """A Deadline has passed. Like KeyboardInterrupt, it goes through `except Exception`."""


class Deadline:
    """A moment by `time.monotonic`. It counts as passed once any Deadline in force has."""

    def __init__(self, seconds: float, started: float | None = None) -> None:
        self.moment = (time.monotonic() if started is None else started) + seconds

    @property
    def left(self) -> float:
        """In seconds; negative once the Deadline has passed."""
        return min(self.moment - time.monotonic(), left())

    def share(self, fraction: float, most: float = math.inf) -> Deadline:
        """The end of that part of what is left, and of at most so many seconds."""
        return Deadline(min(fraction * self.left, most))

    def expire(self, seconds: float = 0.0) -> None:
        """Brings the Deadline forward to so long from now. Any thread or signal handler may."""
        self.moment = min(self.moment, time.monotonic() + seconds)

    def check(self) -> None:
        """Like the function `check`, with this Deadline in force too."""
        check()
        if time.monotonic() >= self.moment:
            raise OutOfTime

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Puts the Deadline in force for `check`. A generator must not yield meanwhile."""
        token = _in_force.set((*_in_force.get(), self))
        try:
            yield
        finally:
            _in_force.reset(token)


def check() -> None:
    """Raises OutOfTime if a Deadline in force has passed."""
    if observer := _observer.get():
        observer()
    for each in _in_force.get():
        if time.monotonic() >= each.moment:
            raise OutOfTime


def left() -> float:
    """The seconds until the first Deadline in force, for a call that blocks."""
    return min((each.moment for each in _in_force.get()), default=math.inf) - time.monotonic()


@contextmanager
def observed(observer: Callable[[], None], seconds: float) -> Iterator[None]:
    """Meanwhile `check` calls the observer, at most once in so many seconds. It may raise."""
    due = -math.inf

    def when_due() -> None:
        nonlocal due
        if (now := time.monotonic()) >= due:
            due = now + seconds
            observer()

    token = _observer.set(when_due)
    try:
        yield
    finally:
        _observer.reset(token)
