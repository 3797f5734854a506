"""What the commands that work through many problems share: `sweep` and `tune`."""

import errno
import glob
import signal
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lpgtd_cli.exits import Exit, UsageError, exit_at_once
from lpgtd_cli.streams import say
from lpgtd_ray.errors import HeadLostError

if TYPE_CHECKING:
    from lpgtd_ray.sweep.problems import ProblemFiles

Paths = Annotated[
    list[str],
    typer.Argument(
        metavar="PATH...",
        help="Problem files, folders, quoted globs, or lists (.tsv, .csv, .txt) of problems.",
    ),
]
Quiet = Annotated[bool, typer.Option("--quiet", help="Show no progress.")]


def input_files(paths: list[str], problems: Iterable["ProblemFiles"]) -> list[Path]:
    """The problems, their domains, and the lists and other PDDL files that `paths` name."""
    named = [Path(match) for path in paths for match in (path, *glob.glob(path, recursive=True))]
    inside = [file for path in named if path.is_dir() for file in path.rglob("*.[pP][dD][dD][lL]")]
    found = [file for each in problems for file in (each.problem, each.domain) if file]
    return [*(path for path in named if path.is_file()), *inside, *found]


@contextmanager
def resumable(folder: Path) -> Iterator[None]:
    """Ends in good order on Ctrl-C, on SIGTERM, on a full disk and when Ray's head is lost."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except KeyboardInterrupt:
        say("interrupted; the same command resumes")
        raise typer.Exit(Exit.GAVE_UP) from None
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        cause = f"cannot write {error.filename or folder}: {error.strerror}"
        raise UsageError(f"{cause}; the same command resumes") from None
    except HeadLostError as error:
        say(f"error: {error}; the results so far are stored, and the same command resumes")
        exit_at_once(Exit.USAGE)  # on the way out, Ray would wait a minute for its head
