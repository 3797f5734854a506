"""Writing a file so that it is never seen, or left, half written."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


def write_atomically(path: Path, text: str, mode: int | None = None) -> None:
    """Replaces the file, or leaves it as it was and raises an OSError that names it."""
    with replacing(path, mode) as file:
        file.write(text.encode(errors="replace"))


@contextmanager
def replacing(
    path: Path, mode: int | None = None, drafts: Path | None = None
) -> Iterator[BinaryIO]:
    """A draft that takes the file's place if the block succeeds. An OSError names the file.

    The draft has the permissions of the old file, or else `mode`, and lies beside that file, or
    else in `drafts`.
    """
    draft = draft_in(drafts or real_path(path).parent)
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            with path.open("wb") as file:
                yield file
            return
        with draft.open("xb") as file:
            with suppress(OSError):
                if mode := path.stat().st_mode if path.exists() else mode:
                    draft.chmod(mode)
            yield file
        draft.replace(real_path(path))
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def draft_in(folder: Path) -> Path:
    """A hidden name that no file has."""
    return folder / f".lpgtd-{os.urandom(8).hex()}.tmp"


def real_path(path: Path) -> Path:
    """A symbolic link is followed, not replaced."""
    return Path(os.path.realpath(path))


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file, or would if that existed."""
    try:
        return one.samefile(other)
    except OSError:
        return real_path(one) == real_path(other)
