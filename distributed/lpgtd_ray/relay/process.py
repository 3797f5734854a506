"""Starts and ends the relay process."""

import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

from lpgtd_ray.cleanup import kill_trees, scratch_folder
from lpgtd_ray.session import import_path

EXIT_SECONDS = 0.5


@contextmanager
def relay_process(address: str | None, cpus: int) -> Iterator[socket.socket]:
    """A socket to a new relay. LPGTD_RAY_LOG=1 lets Ray's own messages through to stderr."""
    ours, theirs = socket.socketpair()
    with ours, scratch_folder() as folder:
        with theirs:
            arguments = [str(theirs.fileno()), str(folder), str(cpus), address or ""]
            relay = subprocess.Popen(
                [sys.executable, "-P", "-m", "lpgtd_ray.relay", *arguments],
                env={**os.environ, "PYTHONPATH": import_path()},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=None if os.environ.get("LPGTD_RAY_LOG") else subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                # Keeps Ctrl-C from Ray's processes, and marks them as ours even once orphaned.
                start_new_session=True,
            )
        try:
            yield ours
        finally:
            with suppress(OSError):
                ours.shutdown(socket.SHUT_RDWR)  # tells the relay to end, with all that it started
            with suppress(subprocess.TimeoutExpired):
                relay.wait(EXIT_SECONDS)
            kill_trees(_session(relay.pid))  # in case it could not
            relay.wait()


def _session(leader: int) -> list[psutil.Process]:
    members = []
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if os.getsid(pid) == leader:
                members.append(psutil.Process(pid))
    return members
