"""Plan files: `0.000: (drive t a b) [5.000]`, one step a line, with `;` comments."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from lpgtd import deadline
from lpgtd.errors import InputError, Position
from lpgtd.pddl.text import read_text, require_text
from lpgtd.plans.logs import json_steps, plan_lines
from lpgtd.plans.plan import Plan, Step

VERSION = 1

_VERSION_LINE = re.compile(r"\s*;\s*Plan format:\s*(\d{1,9})\s*$", re.IGNORECASE)
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_START = re.compile(rf"({_NUMBER})\s*:?\s*")
_NAME = r"[^\s()\x00-\x1f\x7f]+"
_ACTION = re.compile(rf"\(\s*({_NAME}(?:\s+{_NAME})*)\s*\)\s*")
# LPG-td also writes `[D:5.00; C:1.00]`, and closes each temporal line with a stray parenthesis.
_DURATION = re.compile(rf"\[\s*(?:[dD]:\s*)?({_NUMBER})\s*(?:;[^\]]*)?\]\s*(?:\)\s*)?")


def format_number(value: float, least_decimals: int = 0) -> str:
    """At most six decimals, no needless zeros beyond `least_decimals`, and no exponent."""
    return _digits(round(value, 6), least_decimals)


def format_exactly(value: float, least_decimals: int = 0) -> str:
    """With all the decimals that it takes, unless six are right but for binary rounding."""
    is_short = not abs(round(value, 6) - value) > min(4 * math.ulp(value), 5e-10) + 1e-14
    return _digits(round(value, 6) if is_short else value, least_decimals)


def _digits(value: float, least_decimals: int) -> str:
    if not math.isfinite(value):
        return str(value)
    text = repr(float(value) + 0.0)  # + 0.0 clears -0
    whole, _, decimals = (f"{Decimal(text):f}" if "e" in text else text).partition(".")
    decimals = decimals.rstrip("0").ljust(least_decimals, "0")
    return f"{whole}.{decimals}" if decimals else whole


def format_step(step: Step) -> str:
    line = f"{format_number(step.start, 3)}: {step.action}"
    return line if step.duration is None else f"{line} [{format_exactly(step.duration, 3)}]"


def format_plan(
    plan: Plan, comments: Mapping[str, str] | None = None, notes: Iterable[str] = ()
) -> str:
    """A plan file's text. Its measures and `comments` head it as `; Name: value`, then `notes`."""
    measures = {"Metric": plan.metric, "Makespan": plan.makespan}
    facts = {"Plan format": str(VERSION)}
    facts |= {name: format_number(value) for name, value in measures.items() if value is not None}
    if plan.violations:
        facts["Violated"] = ", ".join(map(str, plan.violations))
    facts |= comments or {}
    # A line break in a comment would turn the rest of it into a step.
    heading = [*(f"{name}: {value}" for name, value in facts.items()), *notes]
    lines = [" ".join(f"; {line}".splitlines()) for line in heading]
    lines += map(format_step, plan.steps)
    return "\n".join(lines) + "\n"


def read_plan(path: str | os.PathLike[str]) -> Plan:
    """Reads a plan file, saved as PDDL files may be."""
    return parse_plan(read_text(path), os.fspath(path))


def parse_plan(text: str, file: str = "plan") -> Plan:
    """Reads the plan of any planner, the last plan in a log, or our own JSON."""
    text = text.lstrip("\ufeff")
    steps = json_steps(text, file) if text.lstrip().startswith("{") else _listed_steps(text, file)
    return Plan(tuple(sorted(steps, key=lambda step: step.start)))


def _listed_steps(text: str, file: str) -> list[Step]:
    """A step without a time starts 1 after the one before it."""
    steps: list[Step] = []
    lines = re.split(r"\r\n|\r|\n", text)
    for place in plan_lines(lines, file):
        deadline.check()
        require_text(lines[place], file, ";", place + 1)
        line = _Line(lines[place], file, place + 1)
        line.check_version()
        while not line.finished:
            steps.append(line.step(default_start=steps[-1].start + 1 if steps else 0.0))
    return steps


class _Line:
    """A cursor on one line of a plan file."""

    def __init__(self, text: str, file: str, number: int) -> None:
        self.text, self.file, self.number = text, file, number
        self.column = len(text) - len(text.lstrip())

    @property
    def finished(self) -> bool:
        return self.text[self.column : self.column + 1] in ("", ";")

    def check_version(self) -> None:
        stated = _VERSION_LINE.match(self.text)
        if stated and int(stated[1]) > VERSION:
            raise self._error(f"this is plan format {stated[1]}; we read formats up to {VERSION}")

    def step(self, default_start: float) -> Step:
        start = self._number(_START)
        action = _ACTION.match(self.text, self.column)
        if not action:
            raise self._error("expected a step such as `0.000: (drive truck a b) [5.000]`")
        self.column = action.end()
        duration = self._number(_DURATION)
        if duration is None and self.text.startswith("[", self.column):
            raise self._error("expected a duration such as `[5.000]`")
        name, *arguments = action[1].lower().split()
        return Step(default_start if start is None else start, name, tuple(arguments), duration)

    def _number(self, pattern: re.Pattern[str]) -> float | None:
        found = pattern.match(self.text, self.column)
        if not found:
            return None
        value = float(found[1])
        if not math.isfinite(value):
            raise self._error("this number is too large")
        self.column = found.end()
        return value

    def _error(self, cause: str) -> InputError:
        return InputError(cause, Position(self.file, self.number, self.column + 1, self.text))
