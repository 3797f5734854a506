"""Writing to stdout and stderr, which may be closed, full or a terminal."""

import os
import sys
from collections.abc import Mapping
from contextlib import suppress


def say(message: str) -> None:
    """Writes to stderr. Control characters from a user's file never reach the terminal."""
    with suppress(OSError):  # a closed stderr must not cost the plan
        sys.stderr.write(printable(message) + "\n")


def print_result(text: str) -> bool:
    """Whether the text was written. A reader that has seen enough, such as `head`, is no fault."""
    try:
        sys.stdout.flush()
        with os.fdopen(sys.stdout.fileno(), "wb", closefd=False) as stdout:
            stdout.write(text.encode(errors="replace"))  # UTF-8, whatever the locale
    except BrokenPipeError:
        pass
    except OSError as error:
        say(f"error: cannot write to stdout: {error.strerror}")
        return False
    return True


def print_json(record: Mapping[str, object]) -> bool:
    import json

    return print_result(json.dumps(record) + "\n")


def printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
