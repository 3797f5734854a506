"""Finds the plan in output that is more than a plan: a planner's log, or our own JSON."""

import math
import re
from typing import Any

from lpgtd.errors import InputError, Position
from lpgtd.pddl.text import require_text
from lpgtd.plans.plan import Step

JSON_VERSION = 1

# The line before a plan in the logs of POPF, OPTIC and LPG-td.
_HEADING = re.compile(
    r";;;; Solution Found|^; Plan found with metric|^\s*Time: \(ACTION\)|^ No action in solution"
)
_STEP = re.compile(r"\s*(?:[\d.]+\s*:\s*\(|\((?!G\)))")  # OPTIC writes (G) for a goal state
_FIRST_WORDS = ("Number of literals:", "Parsing domain file:")


def plan_lines(lines: list[str], file: str) -> range:
    """The places of the lines that hold the plan: the last one of a log, and otherwise all."""
    headings = [place for place, line in enumerate(lines) if _HEADING.search(line)]
    if not headings:
        if any(line.startswith(_FIRST_WORDS) for line in lines):
            raise InputError(f"{file}: this is a planner's log, but it holds no plan")
        return range(len(lines))
    first = headings[-1] + 1
    steps = [place for place in range(first, len(lines)) if _STEP.match(lines[place])]
    return range(first, steps[-1] + 1 if steps else first)


def json_steps(text: str, file: str) -> list[Step]:
    """The steps in the output of `plan --json`."""
    import json

    require_text(text, file)
    try:
        record = json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        at = Position(file, error.lineno, error.colno, text.split("\n")[error.lineno - 1])
        raise InputError(f"this is not valid JSON: {error.msg}", at) from None
    except RecursionError:
        raise InputError(f"{file}: this JSON is nested too deeply") from None
    if _is_number(version := record.get("version")) and version > JSON_VERSION:
        raise InputError(f"{file}: this is JSON version {version:g}; we read up to {JSON_VERSION}")
    if not isinstance(steps := record.get("plan"), list):
        why = record.get("reason") or 'expected "plan", a list of steps as `plan --json` writes'
        raise InputError(f"{file}: there is no plan in it: {why}")
    return [_step(step, f"{file}: step {number}") for number, step in enumerate(steps, 1)]


def _step(step: Any, where: str) -> Step:
    match step:
        case {"start": start, "name": str(name), "arguments": [*arguments]} if (
            _is_number(start)
            and (step.get("duration") is None or _is_number(step["duration"]))
            and all(isinstance(argument, str) for argument in arguments)
        ):
            return Step(start, name.lower(), tuple(map(str.lower, arguments)), step.get("duration"))
    cause = 'needs a number "start", a "name", a list of "arguments", and a "duration" or null'
    raise InputError(f"{where} {cause}")


def _is_number(value: Any) -> bool:
    return isinstance(value, float) and math.isfinite(value)
