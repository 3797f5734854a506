"""Settings files: versioned TOML with one `[settings]` table or a portfolio of `[[settings]]`."""

import json
import re
import tomllib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from lpgtd.errors import InputError, Position
from lpgtd.pddl.text import read_text, require_text
from lpgtd.settings import Settings
from lpgtd_ray.assignments import unknown
from lpgtd_ray.planners.command import PLANNER, Command
from lpgtd_ray.planners.entries import planner_in

VERSION = 1
_TOP_LEVEL = ("version", "settings", "planners")

_SYNTAX_ERROR = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)


class Config(NamedTuple):
    settings: list[tuple[Settings, str | None]]  # each with its name
    planners: dict[str, Command]


def read_config(path: str | Path) -> list[Settings]:
    """The settings in a file. Keys that it leaves out have their defaults."""
    if not (named := read_sweep_config(path).settings):
        raise InputError(f"{path}: the file has no [settings] table")
    return [settings for settings, _ in named]


def read_sweep_config(path: str | Path) -> Config:
    text = read_text(path)
    require_text(text, str(path), "#")
    source = _Source(str(path), text.split("\n"))
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise source.syntax_error(str(error)) from None
    except RecursionError:
        raise source.error("this is not valid TOML: it is nested too deeply", None) from None
    _check_top_level(document, source)
    own, others = (_tables(document, key, source) for key in ("settings", "planners"))
    names = [_name(table, number, source) for number, table in enumerate(own)]
    settings = [_settings(table, number, source) for number, table in enumerate(own)]
    planners: dict[str, Command] = {}
    for number, table in enumerate(others):
        fail = partial(replace(source, section="planners").error, table=number)
        name, command = planner_in(table, Path(path).parent, fail)
        if name in (*planners, *names, PLANNER):
            raise fail(f"the name {name!r} is taken: give this planner another `name`", "name")
        planners[name] = command
    return Config(list(zip(settings, names, strict=True)), planners)


def _tables(document: dict[str, Any], key: str, source: "_Source") -> list[dict[str, Any]]:
    tables = document.get(key, [])
    tables = tables if isinstance(tables, list) else [tables]
    if key in document and not (tables and all(isinstance(table, dict) for table in tables)):
        raise source.error(f"expected a [{key}] table, or several [[{key}]]", key)
    return list(tables)


def _name(table: dict[str, Any], number: int, source: "_Source") -> str | None:
    name = table.pop("name", None)
    if name is not None and not (isinstance(name, str) and name.strip()):
        raise source.error("a name is some text in quotes", "name", number)
    return name


def format_config(portfolio: Sequence[Settings], comment: str = "") -> str:
    """The text of a settings file. It has every key, so later defaults do not change it."""
    lines = [f"# {line}" for line in comment.splitlines()] + [f"version = {VERSION}"]
    for settings in portfolio:
        lines += ["", "[settings]" if len(portfolio) == 1 else "[[settings]]"]
        # JSON and TOML write these strings, numbers and truth values alike.
        lines += [f"{key} = {json.dumps(value)}" for key, value in asdict(settings).items()]
    return "\n".join(lines) + "\n"


@dataclass(frozen=True)
class _Source:
    """Finds the lines of keys, which tomllib does not keep."""

    file: str
    lines: list[str]
    section: str = "settings"

    def error(self, cause: str, key: str | None, table: int | None = None) -> InputError:
        """An error at `key`, in the given settings table or else at the top of the file."""
        header = re.compile(rf"\s*\[+\s*[\"']?{self.section}[\"']?\s*\]")
        headers = [number for number, line in enumerate(self.lines) if header.match(line)]
        first = headers[table] if table is not None and table < len(headers) else 0
        if key is not None:
            pattern = re.compile(rf"(?<![\w-]){re.escape(key)}[\"']?\s*[=.\]]")
            for number in range(first, len(self.lines)):
                if match := pattern.search(self.lines[number].partition("#")[0]):
                    return self._at(cause, number + 1, match.start() + 1)
        return self._at(cause, first + 1, 1)

    def syntax_error(self, message: str) -> InputError:
        match = _SYNTAX_ERROR.fullmatch(message)
        cause, line, column = match.groups() if match else (message, None, None)
        cause = f"this is not valid TOML: {cause[:1].lower()}{cause[1:]}"
        return self._at(cause, int(line or len(self.lines)), int(column or 1))

    def _at(self, cause: str, line: int, column: int) -> InputError:
        return InputError(cause, Position(self.file, line, column, self.lines[line - 1]))


def _check_top_level(document: dict[str, Any], source: _Source) -> None:
    # The version comes first: the keys of a later format would only give misleading errors.
    version = document.get("version")
    if version is not None and (type(version) is not int or version != VERSION):
        cause = f"this release reads settings files of version {VERSION}, not {version!r}"
        raise source.error(cause, "version")
    for key in document:
        if key in _keys():
            raise source.error(f"{key!r} belongs under a [settings] line", key)
        if key not in _TOP_LEVEL:
            raise source.error(unknown("key", key, _TOP_LEVEL), key)
    if version is None:
        raise source.error(f"the file must begin with `version = {VERSION}`", None)
    if "settings" not in document and "planners" not in document:
        raise source.error("the file has no [settings] table", None)


def _settings(table: dict[str, Any], number: int, source: _Source) -> Settings:
    for key in table:
        if key not in _keys():
            raise source.error(unknown("key", key, _keys()), key, number)
    try:
        return Settings(**table)
    except ValueError as error:
        named = next((word for word in re.findall(r"\w+", str(error)) if word in table), None)
        raise source.error(str(error), named, number) from None


def _keys() -> list[str]:
    return [setting.name for setting in fields(Settings)]
