"""Runs a program under limits, and ends every process that it has started."""

import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Literal, NamedTuple
from uuid import uuid4

import psutil

from lpgtd_ray.host.cleanup import kill_trees

Limit = Literal["out_of_time", "out_of_memory"]

_MARK = "LPGTD_RUN"  # in the environment, by which even a daemon is known
_MEGABYTE = 1 << 20
_MOST_OUTPUT = 1 << 26  # bytes that are kept, from the end


class Finished(NamedTuple):
    started: float  # by the clock of file times
    seconds: float
    memory_mb: float
    status: int  # negative for a signal
    killed: Limit | None
    stdout: str
    stderr: str


def run(
    command: Sequence[str], folder: Path, seconds: float, memory_mb: float, mark: str = ""
) -> Finished:
    """The memory is that of all its processes. Raises OSError if the program cannot be started."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("RAY_")}
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        started, began = time.time(), time.monotonic()
        mark = mark or uuid4().hex
        environment = kept | {_MARK: mark}
        process = psutil.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=out, stderr=err
        )
        try:
            killed, peak = _watch(process, began, seconds, memory_mb)
            took = time.monotonic() - began
        finally:
            kill_trees([process] if process.poll() is None else [])
            end_all(mark)
        return Finished(started, took, peak, process.wait() or 0, killed, _tail(out), _tail(err))


def end_all(mark: str) -> None:
    """Kills what is left of the run with that mark."""
    marked = psutil.process_iter(["environ"])
    kill_trees(each for each in marked if (each.info["environ"] or {}).get(_MARK) == mark)


def _watch(
    process: psutil.Popen, began: float, seconds: float, memory_mb: float
) -> tuple[Limit | None, float]:
    """Waits until the process ends or passes a limit. Gives that limit, and the peak memory."""
    peak = 0.0
    while (age := time.monotonic() - began) < seconds:
        time.sleep(min(0.002 + age / 20, 0.1, seconds - age))
        if process.poll() is not None:
            return None, peak
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family) / _MEGABYTE)
        if peak > memory_mb:
            return "out_of_memory", peak
    return "out_of_time", peak


def _tail(file: IO[bytes]) -> str:
    file.seek(max(file.seek(0, os.SEEK_END) - _MOST_OUTPUT, 0))
    return file.read().decode(errors="replace")
