"""What the planner has to say about a model: warnings, and the reasons why it has no plan."""

from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True, slots=True)
class Position:
    """A place in a user's file. Line and column count from 1."""

    file: str
    line: int
    column: int
    source_line: str = ""


class Note(NamedTuple):
    """A line that supports a finding, such as one link of a chain of needs."""

    message: str
    position: Position | None = None


@dataclass(frozen=True)
class Finding:
    """One statement about a model. docs/guide/explanations.md lists the kinds.

    `proved` is false if it only reports that a search found nothing.
    """

    kind: str
    message: str
    position: Position | None = None
    notes: tuple[Note, ...] = ()
    proved: bool = True

    def __str__(self) -> str:
        return self.text()

    def text(self, label: str = "") -> str:
        """`file:line:column: label: message`, and each note indented on a line of its own."""
        first = _line(f"{label}: {self.message}" if label else self.message, self.position)
        return "\n".join([first, *(f"  {_line(*note)}" for note in self.notes)])

    def record(self) -> dict[str, Any]:
        """The finding as `--json` gives it."""
        notes = [_record(*note) for note in self.notes]
        own = _record(self.message, self.position)
        return {"kind": self.kind, **own, "proved": self.proved, "notes": notes}


def _line(message: str, at: Position | None) -> str:
    return f"{at.file}:{at.line}:{at.column}: {message}" if at else message


def _record(message: str, at: Position | None) -> dict[str, Any]:
    place = (at.file, at.line, at.column) if at else (None, None, None)
    return {"message": message, **dict(zip(("file", "line", "column"), place, strict=True))}
