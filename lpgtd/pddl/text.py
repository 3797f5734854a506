"""Files to text: UTF-8, or what a byte-order mark names."""

import os
import re

import webencodings

from lpgtd.errors import InputError, Position

MAX_BYTES = 128 * 2**20

_NOT_TEXT = "\ufffd\0"


def read_text(path: str | os.PathLike[str]) -> str:
    """The decoded text of a file. Raises InputError if there is none to read."""
    name = os.fspath(path)
    try:
        with open(name, "rb") as file:
            data = file.read(MAX_BYTES + 1)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_BYTES // 2**20} MB")
    return decode(data)


def decode(data: bytes) -> str:
    """Other bytes become U+FFFD. A reader passes what it will use to `require_text`."""
    return normalize(webencodings.decode(data, "utf-8")[0])


def has_other_bytes(text: str) -> bool:
    return any(letter in text for letter in _NOT_TEXT)


def require_text(text: str, file: str, comment: str = "", first_line: int = 1) -> None:
    """Refuses undecoded bytes, except from the mark `comment` to the end of a line."""
    if not has_other_bytes(text):
        return
    skipped = f"{re.escape(comment)}.*|" if comment else ""
    for match in re.finditer(f"{skipped}([{_NOT_TEXT}])", text):
        if match[1]:
            at = position_at(text, match.start(), file)
            cause = "these bytes are not UTF-8 text: save the file as UTF-8"
            if "\0" in text:
                cause += ", or unpack it if it is compressed"
            raise InputError(
                cause, Position(file, at.line + first_line - 1, at.column, at.source_line)
            )


def normalize(text: str) -> str:
    """Unifies line ends and drops the invisible marks that editors and web pages leave."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    return text.replace("\ufeff", "").replace("\u200b", "")


def position_at(text: str, offset: int, file: str) -> Position:
    start = text.rfind("\n", 0, offset) + 1
    end = text.find("\n", offset)
    line = text[start:] if end < 0 else text[start:end]
    return Position(file, text.count("\n", 0, start) + 1, offset - start + 1, line)
