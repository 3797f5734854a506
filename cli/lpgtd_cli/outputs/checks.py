"""Checks of an output. They raise UsageError now, rather than lose a file or the result later."""

import os
from collections.abc import Iterable
from pathlib import Path

from lpgtd.files import draft_in, real_path, same_file
from lpgtd_cli.exits import UsageError


def check_apart(flag: str, path: Path, others: Iterable[Path]) -> None:
    for other in others:
        if same_file(path, other):
            raise overwriting(flag, other)


def overwriting(flag: str, other: Path) -> UsageError:
    return UsageError(f"{flag} would overwrite another file of this command, {other}")


def check_writable(flag: str, path: Path, others: Iterable[Path]) -> None:
    check_apart(flag, path, others)
    try:
        if path.exists() and not path.is_file():
            raise UsageError(f"{flag} {path} is not a regular file")
        if path.exists() and not os.access(path, os.W_OK):
            raise UsageError(f"{flag} {path} cannot be written: it is read-only")
        draft = draft_in(real_path(path).parent)
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        raise UsageError(f"{flag} {path} cannot be written: {error.strerror}") from None
