"""Finds problems, and the domain of each, from folders, globs, files and lists."""

import csv
import glob
import hashlib
import logging
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from lpgtd.errors import InputError, Position
from lpgtd.pddl.text import has_other_bytes, read_text, require_text
from lpgtd_ray.sweep.domains import DomainFinder, contents, heading, home_of, is_domain, is_problem

log = logging.getLogger(__name__)

_LISTS = (".tsv", ".csv", ".txt")
_COLUMNS = ("problem", "domain", "track", "best")  # the others may hold any bytes
_SEPARATOR = re.compile(r'"?sep=([^"])', re.IGNORECASE)  # Excel's first line


@dataclass(frozen=True)
class ProblemFiles:
    """A problem file, its domain file if one was found, and the other columns of its list."""

    problem: Path
    domain: Path | None
    labels: Mapping[str, str] = field(default_factory=dict, compare=False)
    best: float | None = field(default=None, compare=False)  # the best known metric

    @property
    def name(self) -> str:
        return _printable(self.problem.stem)

    @cached_property
    def domain_name(self) -> str:
        """The name of the folder. Names inside files are often shared by a domain's variants."""
        return _printable(home_of(self.problem).name)

    @property
    def track(self) -> str | None:
        return self.labels.get("track")

    @cached_property
    def hash(self) -> str:
        """A hash of the contents of both files."""
        digest = hashlib.sha256()
        for path in (self.domain, self.problem):
            digest.update(hashlib.sha256(contents(path)).digest())
        return digest.hexdigest()[:32]

    def __str__(self) -> str:
        return f"{self.domain_name}/{self.name}"


def find_problems(paths: Iterable[str | Path]) -> list[ProblemFiles]:
    """The problems that `paths` name, each once. A path that names none is an error."""
    found: dict[tuple[str, str], ProblemFiles] = {}
    domains = DomainFinder()
    for path in paths:
        matches = [path] if Path(path).exists() else glob.glob(str(path), recursive=True)
        if not matches:
            raise InputError(f"{path}: no such file or folder")
        problems = [
            p for match in sorted(map(Path, matches), key=_natural) for p in _at(match, domains)
        ]
        # A glob that the shell has expanded brings the domain files along.
        if not problems and not (Path(path).is_file() and is_domain(Path(path))):
            raise InputError(f"{path}: there is no PDDL problem here")
        for problem in problems:
            found.setdefault((str(problem), problem.hash), problem)
    if not found:
        raise InputError("these are all domain files; name the problems, or their folder")
    return list(found.values())


def _at(path: Path, domains: DomainFinder) -> Iterator[ProblemFiles]:
    if path.is_dir():
        for file in sorted(path.rglob("*"), key=_natural):
            hidden = any(part.startswith(".") for part in file.relative_to(path).parts)
            if not hidden and file.is_file() and is_problem(file):
                yield ProblemFiles(file, domains.find(file))
    elif path.suffix.lower() in _LISTS and heading(path).kind is None:
        yield from _listed(path, domains)
    elif not is_domain(path):
        yield ProblemFiles(path, domains.find(path))


def _listed(path: Path, domains: DomainFinder) -> Iterator[ProblemFiles]:
    """A table with a `problem` column and perhaps a `domain` column, or one problem a line."""
    lines = [
        (number, line)
        for number, line in enumerate(read_text(path).split("\n"), 1)
        if line.strip(" \t,;") and not line.lstrip().startswith("#")
    ]
    if stated := lines and _SEPARATOR.match(lines[0][1]):
        delimiter, lines = stated[1], lines[1:]
    else:
        delimiter = next((mark for mark in "\t,;" if lines and mark in lines[0][1]), "\t")
    rows = [[cell.strip() for cell in next(csv.reader([t], delimiter=delimiter))] for _, t in lines]
    header = [cell.lower() for cell in rows[0]] if rows else []
    first = int("problem" in header)
    for (number, line), cells in zip(lines[first:], rows[first:], strict=True):
        labels = dict(zip(header, cells, strict=False)) if first else {"problem": line.strip()}
        if any(has_other_bytes(labels.get(column, "")) for column in _COLUMNS):
            require_text(line, str(path), first_line=number)
        position = Position(str(path), number, 1, line)
        problem = _listed_file(labels.pop("problem", ""), position)
        named = labels.pop("domain", "")
        domain = _listed_file(named, position) if named else domains.find(problem)
        best = _best(labels.get("best", ""), delimiter, position)
        yield ProblemFiles(problem, domain, labels, best)


def _best(cell: str, delimiter: str, at: Position) -> float | None:
    """A spreadsheet that separates cells by semicolons writes a decimal comma."""
    with suppress(ValueError):
        if math.isfinite(value := float(cell.replace(",", ".") if delimiter == ";" else cell)):
            return value
    if cell.strip("-"):
        log.warning(
            "%s:%d: the best value %r is no number, and is left out", at.file, at.line, cell
        )
    return None


def _listed_file(name: str, position: Position) -> Path:
    folder = Path(position.file).parent
    for path in (folder / name, folder / name.replace("\\", "/")):
        if name and path.is_file():
            return path
    cause = f"there is no file {name!r} in {folder}; a list has a path a line, or a header row"
    raise InputError(f"{cause} with a 'problem' column", position)


def _natural(path: Path) -> list[str]:
    """Sorts p2 before p10."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(12), part) for part in path.parts]


def _printable(name: str) -> str:
    """The name as valid UTF-8, which Parquet demands and file names need not be."""
    return name.encode(errors="backslashreplace").decode()
