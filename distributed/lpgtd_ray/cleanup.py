"""Makes sure that no process and no temporary folder outlives a run."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

# Ray's sockets lie 68 bytes deep in the folder, and a socket's path has at most 103.
LONGEST_TEMP_ROOT = 20
# Waits for the end of its input, which comes when its parent is killed.
JANITOR = """
import shutil, sys, time
sys.stdin.read()
for _ in range(3):  # dying processes may still write
    time.sleep(0.5)
    shutil.rmtree(sys.argv[1], ignore_errors=True)
"""


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder with a short path that is removed afterwards, even after SIGKILL."""
    root = tempfile.gettempdir()
    folder = tempfile.mkdtemp(
        prefix="lpgtd-", dir=root if len(root) <= LONGEST_TEMP_ROOT else "/tmp"
    )
    with subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", JANITOR, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as janitor:
        try:
            yield Path(folder)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            janitor.kill()


def kill_trees(roots: Iterable[psutil.Process], timeout: float = 1.0) -> None:
    """Kills the processes and their descendants, and waits until they are gone.

    Ray's own shutdown takes seconds, and a private Ray holds nothing worth saving.
    """
    doomed = list(roots)
    for process in doomed:  # grows as children are found
        with suppress(psutil.Error):
            process.suspend()  # so that it starts no more of them
            doomed += process.children()
    for process in doomed:
        with suppress(psutil.Error):
            process.kill()
    deadline = time.monotonic() + timeout
    while any(map(is_alive, doomed)) and time.monotonic() < deadline:
        time.sleep(0.005)


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
