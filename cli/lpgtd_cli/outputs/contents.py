"""What a file under one of a run's names holds."""

import re
from enum import Enum, auto
from pathlib import Path

from lpgtd.errors import InputError

_HEAD_BYTES = 2**16
_OUR_PLAN = re.compile(rb"; Plan format: \d|\n; Version lpgtd-ray-")
_NO_SOLUTION = re.compile(rb"(?:(?:;.*)?\n)*no solution\s*\Z")
_OUR_EXPORT = re.compile(
    rb"\xef\xbb\xbfstep,action,start,end,|BEGIN:VCALENDAR\s+VERSION:2.0\s+PRODID:-//lpgtd-ray/"
)
_OUR_CHART = re.compile(
    rb'<svg xmlns="[^"]+" width=.*</style>\n<rect class="paper"'
    rb"|<!DOCTYPE html>\n.*<noscript>This page needs JavaScript. A chart named",
    re.DOTALL,
)


class Content(Enum):
    OUR_RESULT = auto()  # a plan or a chart that we wrote
    OUR_FAILURE = auto()  # the "no solution" of `lpgtd`
    OTHER_RESULT = auto()  # another planner's, or one written by hand
    NO_RESULT = auto()  # nothing that a reader could take for a run's result


def as_plan(path: Path) -> Content:
    if not (head := _head(path)):
        return Content.NO_RESULT
    unsolved = _NO_SOLUTION.match(head)
    if _OUR_PLAN.match(head):
        return Content.OUR_FAILURE if unsolved else Content.OUR_RESULT
    return Content.OTHER_RESULT if unsolved or _has_steps(path) else Content.NO_RESULT


def as_chart(path: Path) -> Content:
    return Content.OUR_RESULT if _OUR_CHART.match(_head(path)) else Content.NO_RESULT


def as_export(path: Path) -> Content:
    return Content.OUR_RESULT if _OUR_EXPORT.match(_head(path)) else Content.NO_RESULT


def _head(path: Path) -> bytes:
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError:
        return b""


def _has_steps(path: Path) -> bool:
    from lpgtd.plans.format import read_plan

    try:
        return bool(read_plan(path).steps)
    except InputError:
        return False
