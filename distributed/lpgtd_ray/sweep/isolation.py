"""Runs work in a forked process, where it can crash, hang or grow without harm to the caller.

A fork takes milliseconds, shares the Task's memory, and gives all other memory back when it ends.
"""

import gc
import io
import os
import pickle
import resource
import signal
import socket
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NoReturn, TypeVar

import psutil

from lpgtd_ray.sweep.record import Status

T = TypeVar("T")
Failure = tuple[Status, str]

_MEGABYTE = 1 << 20
_POLL_SECONDS = 0.05


def isolated(
    work: Callable[[], Iterable[T]],
    receive: Callable[[T], None],
    seconds: float,
    memory_mb: float,
    last_will: Callable[[], None] = lambda: None,
) -> Failure | None:
    """Iterates over `work()` in a child, which is killed if it passes a limit.

    `receive` gets each value here. The result says why the child ended early, if it did.
    The child keeps to its time limit by a Deadline, so `seconds` only ends one that hangs.
    It calls `last_will` if this process goes before it.
    """
    ours, theirs = socket.socketpair()
    with warnings.catch_warnings():
        # Python warns of forking beside threads. The child takes none of their locks.
        warnings.simplefilter("ignore", DeprecationWarning)
        pid = os.fork()
    if pid == 0:
        ours.close()
        _be_child(work, theirs, last_will)
    theirs.close()
    line = _Line(ours, pid, seconds, memory_mb)
    try:
        with io.BufferedReader(line) as stream, suppress(EOFError, pickle.UnpicklingError):
            while True:
                receive(pickle.load(stream))
    finally:
        _, status = os.waitpid(pid, 0)
    return line.verdict or _crash(os.waitstatus_to_exitcode(status))


def peak_memory_mb() -> float:
    """This process's peak memory. A child's starts at what it had when it was forked."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (_MEGABYTE if sys.platform == "darwin" else 1024)


def _be_child(
    work: Callable[[], Iterable[T]], parent: socket.socket, last_will: Callable[[], None]
) -> NoReturn:
    def die_with_parent() -> None:
        with suppress(OSError):
            parent.recv(1)
        last_will()
        os._exit(1)

    status = 1
    try:
        gc.freeze()  # collecting the parent's garbage would release its Ray objects
        threading.Thread(target=die_with_parent, daemon=True).start()
        stream = parent.makefile("wb")
        for value in work():
            pickle.dump(value, stream, pickle.HIGHEST_PROTOCOL)
            stream.flush()
        status = 0
    finally:
        os._exit(status)


def _crash(status: int) -> Failure | None:
    if status < 0:
        return "crash", f"the process was ended by signal {-status} ({signal.strsignal(-status)})"
    return ("crash", f"the process exited with status {status}") if status else None


class _Line(io.RawIOBase):
    """What the child sends. Reading it kills a child that passes a limit, with a verdict."""

    def __init__(self, line: socket.socket, pid: int, seconds: float, memory_mb: float) -> None:
        self.verdict: Failure | None = None
        self._line, self._memory_mb = line, memory_mb
        self._child = psutil.Process(pid)
        self._hung_at = time.monotonic() + seconds
        line.settimeout(_POLL_SECONDS)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            if self._resident_mb() > self._memory_mb:
                self._kill("out_of_memory", f"killed at {self._memory_mb:g} MB")
            with suppress(TimeoutError):
                return self._line.recv_into(buffer)
            if time.monotonic() > self._hung_at:
                self._kill("out_of_time", "killed at the time limit")

    def close(self) -> None:
        """A child that still runs ends when it sees this."""
        self._line.close()
        super().close()

    def _resident_mb(self) -> float:
        with suppress(psutil.Error):
            return float(self._child.memory_info().rss / _MEGABYTE)
        return 0.0

    def _kill(self, status: Status, cause: str) -> None:
        self.verdict = self.verdict or (status, cause)
        with suppress(psutil.Error):
            self._child.kill()
