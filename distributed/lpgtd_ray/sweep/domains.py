"""Tells domain files from problem files without parsing them, and finds a problem's domain."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lpgtd.pddl.syntax import COMMENT
from lpgtd.pddl.text import MAX_BYTES, decode

_PROBLEM_FOLDERS = ("instances", "problems")
_HEAD_BYTES = 1 << 16
_DEFINES = re.compile(r"\(\s*define\s*\(\s*(domain|problem)\b\s*([^\s()]*)")
_FOR_DOMAIN = re.compile(r"\(\s*:domain\s+([^\s()]+)\s*\)")


class Heading(NamedTuple):
    kind: str | None = None  # "domain" or "problem"
    name: str | None = None


class DomainFinder:
    """Reads each domain file and folder once, however many problems there are."""

    def __init__(self) -> None:
        self._names: dict[Path, str | None] = {}
        self._folders: dict[Path, list[Path]] = {}

    def find(self, problem: Path) -> Path | None:
        """The nearby domain that the problem names, or else the one that the conventions give."""
        home = home_of(problem)
        folders = [problem.parent, home / "domains", home]
        usual = [file for file in _by_convention(problem, folders) if file.is_file()]
        if wanted := _domain_named_by(problem):
            for file in usual:
                if self._name(file) == wanted:
                    return file
            for folder in folders:
                named = [file for file in self._domains(folder) if self._name(file) == wanted]
                if named:  # several leave the choice to the user
                    return named[0] if len(named) == 1 else None
        only = (files[0] for files in map(self._domains, folders) if len(files) == 1)
        return usual[0] if usual else next(only, None)

    def _name(self, domain: Path) -> str | None:
        if domain not in self._names:
            self._names[domain] = heading(domain).name
        return self._names[domain]

    def _domains(self, folder: Path) -> list[Path]:
        if folder not in self._folders:
            self._folders[folder] = sorted(filter(is_domain, folder.glob("*.[pP][dD][dD][lL]")))
        return self._folders[folder]


def _by_convention(problem: Path, folders: list[Path]) -> Iterator[Path]:
    """The competitions' names for a domain file. One for this problem alone comes first."""
    stem = problem.stem
    names = [f"{stem}-domain", f"{stem}_domain", f"domain-{stem}", f"domain_{stem}"]
    if number := re.search(r"\d+", stem):  # p01-small has p01-domain; instance-1 has domain-1
        names += [f"{stem[: number.end()]}-domain", f"domain-{number[0]}", f"domain{number[0]}"]
    yield from (folder / f"{name}.pddl" for name in names for folder in folders)
    yield folders[-1] / "domains" / problem.name
    yield from (folder / "domain.pddl" for folder in folders)


def _domain_named_by(problem: Path) -> str | None:
    for size in (_HEAD_BYTES, MAX_BYTES):  # sections come in any order
        if match := _FOR_DOMAIN.search(_code(problem, size)):
            return match[1]
    return None


def home_of(problem: Path) -> Path:
    folder = problem.parent.resolve()
    return folder.parent if folder.name.lower() in _PROBLEM_FOLDERS else folder


def heading(path: Path) -> Heading:
    match = _DEFINES.search(_code(path, _HEAD_BYTES))
    return Heading(*match.groups()) if match else Heading()


def is_domain(path: Path) -> bool:
    kind = heading(path).kind
    return kind == "domain" if kind else "domain" in path.stem.lower()


def is_problem(path: Path) -> bool:
    """Whether to take the file as a problem. A damaged one counts, so that it is reported."""
    if path.suffix.lower() == ".pddl":
        return not is_domain(path)
    return not path.suffix and heading(path).kind == "problem"


def _code(path: Path, size: int) -> str:
    return COMMENT.sub("", decode(contents(path, size))).lower()


def contents(path: Path | None, size: int = 1 << 28) -> bytes:
    """The file's contents, or nothing if it is unreadable: its runs will report that."""
    try:
        if path is None or not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(min(size, path.stat().st_size))
    except OSError:
        return b""
