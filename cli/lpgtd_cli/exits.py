"""Exit statuses, and the messages that go with errors."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import NoReturn

from lpgtd.errors import InputError, PlannerError, Position, UnsolvableError, UnsupportedError
from lpgtd_cli.streams import say

EXCERPT_WIDTH = 100


class Exit(IntEnum):
    """The exit statuses, numbered as Fast Downward numbers them."""

    OK = 0
    FAILED = 1  # an internal error, or `validate` says invalid
    USAGE = 2
    UNSOLVABLE = 11
    GAVE_UP = 12
    OUT_OF_MEMORY = 22
    OUT_OF_TIME = 23
    BAD_INPUT = 31
    UNSUPPORTED = 34


class UsageError(PlannerError):
    """A command cannot do what its options ask."""


# The first match counts.
_STATUSES: tuple[tuple[type[BaseException], Exit], ...] = (
    (UnsupportedError, Exit.UNSUPPORTED),
    (InputError, Exit.BAD_INPUT),
    (UnsolvableError, Exit.UNSOLVABLE),
    (PlannerError, Exit.USAGE),
    (MemoryError, Exit.OUT_OF_MEMORY),
    (KeyboardInterrupt, Exit.GAVE_UP),
)


def status_of(error: BaseException) -> Exit:
    return next((status for kind, status in _STATUSES if isinstance(error, kind)), Exit.FAILED)


def describe(error: BaseException) -> str:
    """The message for the user. It has no traceback, unless LPGTD_TRACEBACK is set."""
    if os.environ.get("LPGTD_TRACEBACK"):
        import traceback

        return "".join(traceback.format_exception(error))
    match error:
        case InputError(position=Position() as at):
            return f"{at.file}:{at.line}:{at.column}: error: {error.cause}{_excerpt(at)}"
        case UnsolvableError():
            return f"unsolvable: {error}"
        case PlannerError() | OSError():
            return f"error: {error}"
        case MemoryError():
            return "error: out of memory"
        case KeyboardInterrupt():
            return "interrupted"
    return f"internal error: {type(error).__name__}: {error}\nLPGTD_TRACEBACK=1 shows where."


def _excerpt(at: Position) -> str:
    """The source line, or the part of it around the column, with a caret below."""
    line = at.source_line.rstrip().replace("\t", " ")
    if not line:
        return ""
    column = at.column - 1
    first = max(0, min(column - EXCERPT_WIDTH // 2, len(line) - EXCERPT_WIDTH))
    last = first + EXCERPT_WIDTH
    before = ("..." if first else "") + line[first:column]
    after = line[column:last] + ("..." if last < len(line) else "")
    return f"\n  {before}{after}\n  {' ' * len(before)}^"


@contextmanager
def errors_reported() -> Iterator[None]:
    """Turns an exception into its message and exit status."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # the caller has closed it
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    try:
        yield
    except (Exception, KeyboardInterrupt) as error:
        # An import or a class that Ctrl-C breaks off raises an error of its own.
        inner = error.__cause__ or error.__context__
        cause = inner if isinstance(inner, KeyboardInterrupt) else error
        say(describe(cause))
        sys.exit(status_of(cause))


def exit_at_once(status: int) -> NoReturn:
    """Ends the process without waiting for threads, or for Python to free every object."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(status)
