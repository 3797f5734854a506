"""A `[[planners]]` table of a settings file."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

from lpgtd.errors import InputError
from lpgtd_ray.assignments import unknown
from lpgtd_ray.planners.command import PLACEHOLDERS, RECIPES, Command

_TEXT, _WORDS, _NUMBER = (
    "some text in quotes",
    "a list of texts, one for each argument",
    "a number above 0",
)
_KEYS = {
    **dict.fromkeys(("name", "recipe", "program", "plans"), _TEXT),
    **dict.fromkeys(("command", "options", "first"), _WORDS),
    "tolerance": _NUMBER,
}

Fail = Callable[[str, str | None], InputError]  # from the cause and the key


def planner_in(table: dict[str, Any], folder: Path, fail: Fail) -> tuple[str, Command]:
    """With its name. A program's relative path counts from `folder`."""
    for key, value in table.items():
        if key not in _KEYS:
            raise fail(unknown("key", key, _KEYS), key)
        if not _fits(value, _KEYS[key]):
            raise fail(f"{key} must be {_KEYS[key]}", key)
    command = _base(table, fail).with_options(*table.get("options", ()))
    program = table.get("program", command.arguments[0])
    if os.sep in program and not program.startswith("{"):
        program = os.path.abspath(folder / os.path.expanduser(program))
    own = {key: table[key] for key in ("plans", "tolerance") if key in table}
    command = replace(
        command.with_program(program), first=tuple(table.get("first", command.first)), **own
    )
    for name in command.unknown_placeholders():
        raise fail(unknown("placeholder", name, PLACEHOLDERS), "command")
    plans = PurePath(command.plans)
    if plans.is_absolute() or ".." in plans.parts or not plans.parts:
        raise fail("plans must be a pattern within the folder in which the planner runs", "plans")
    return table.get("name") or table.get("recipe") or PurePath(program).name, command


def _base(table: dict[str, Any], fail: Fail) -> Command:
    if ("recipe" in table) == bool(table.get("command")):
        raise fail("a planner has either a `recipe` or a `command`", None)
    if "recipe" not in table:
        return Command(tuple(table["command"]))
    if table["recipe"] not in RECIPES:
        raise fail(unknown("recipe", table["recipe"], RECIPES), "recipe")
    return RECIPES[table["recipe"]]


def _fits(value: Any, kind: str) -> bool:
    if kind == _WORDS:
        return isinstance(value, list) and all(isinstance(each, str) for each in value)
    if kind == _NUMBER:
        return type(value) in (int, float) and 0 < value < 1e9
    return isinstance(value, str) and bool(value.strip())
