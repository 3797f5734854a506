"""Makes sure that no process and no temporary folder outlives a run."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

# Ray opens its own folder to all users, so that one lies inside the scratch folder.
RAY_FOLDER = "r"
# Ray's sockets lie 68 bytes deep in its folder, and a socket's path has at most 103.
LONGEST_TEMP_ROOT = 103 - 68 - len(f"/lpgtd-12345678/{RAY_FOLDER}")
# Clears the folder when its stdin closes, which happens when its parent is killed.
JANITOR = f"import sys; sys.stdin.read(); from {__name__} import clear; clear(sys.argv[1])"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder with a short path and mode 0700. It is cleared even after SIGKILL."""
    root = os.path.realpath(tempfile.gettempdir())  # a short link may lead to a long path
    root = root if len(os.fsencode(root)) <= LONGEST_TEMP_ROOT else "/tmp"
    folder = os.path.realpath(tempfile.mkdtemp(prefix="lpgtd-", dir=root))
    with subprocess.Popen(
        [sys.executable, "-P", "-c", JANITOR, folder],
        env={**os.environ, "PYTHONPATH": import_path()},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as janitor:
        try:
            yield Path(folder)
        finally:
            clear(folder)
            janitor.kill()


def clear(folder: str) -> None:
    """Kills the Ray that was started in the folder, orphans included, and removes the folder."""
    for _ in range(3):  # an orphan may appear while we look
        if not (ours := [each for each in psutil.process_iter() if _is_ray_in(folder, each)]):
            break
        kill_trees(ours, timeout=0.2)
    shutil.rmtree(folder, ignore_errors=True)


def _is_ray_in(folder: str, process: psutil.Process) -> bool:
    try:
        inside = process.pid != os.getpid() and process.cwd() == folder
        return inside and "ray" in " ".join(process.cmdline())
    except psutil.Error:
        return False


def import_path() -> str:
    """The PYTHONPATH with which another process on this machine imports what this one does."""
    return os.pathsep.join(os.path.abspath(entry) for entry in sys.path)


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
