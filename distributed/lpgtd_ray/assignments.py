"""Settings as text, `NAME=VALUE,...`. The fields of Settings give the names and their types."""

import difflib
from collections.abc import Collection
from typing import Any, get_type_hints

from lpgtd.settings import Settings

_TRUTHS = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}
_WANTED = {bool: "true or false", int: "a whole number", float: "a number"}


def parse_assignments(text: str) -> dict[str, Any]:
    """The values by name, or a ValueError. Settings itself checks their ranges."""
    values: dict[str, Any] = {}
    for assignment in text.split(","):
        name, equals, word = (part.strip() for part in assignment.partition("="))
        if not (name and equals):
            raise ValueError(f"expected NAME=VALUE, not {assignment!r}")
        name = name.replace("-", "_")
        if name in values:
            raise ValueError(f"{name} is set twice")
        values[name] = parse_value(name, word)
    return values


def parse_value(name: str, word: str) -> Any:
    """The word as a value of that setting's type, or a ValueError."""
    kinds = get_type_hints(Settings)
    if name not in kinds:
        raise ValueError(unknown("setting", name, kinds))
    if (kind := kinds[name]) not in _WANTED:
        return word
    try:
        return _TRUTHS[word.lower()] if kind is bool else kind(word)
    except (KeyError, ValueError):
        raise ValueError(f"{name}: {word!r} is not {_WANTED[kind]}") from None


def unknown(noun: str, name: str, known: Collection[str]) -> str:
    """The message for an unknown name, with the nearest known one or else all."""
    if close := difflib.get_close_matches(name.lower(), known, n=1):
        return f"unknown {noun} {name!r}; did you mean {close[0]!r}?"
    return f"unknown {noun} {name!r}; the {noun}s are {', '.join(known)}"
