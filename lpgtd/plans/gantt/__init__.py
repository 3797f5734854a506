"""Gantt charts: a plan's steps in lanes, with time windows, numbers and the critical path.

chart    all that is shown, from bars, critical, lanes and numbers
drawing  the chart as SVG
page     the chart as a web page, which viewer.js draws
"""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from lpgtd.collector import collector_paused
from lpgtd.errors import InputError
from lpgtd.files import write_atomically
from lpgtd.pddl.model import Problem
from lpgtd.plans.changes import Changes
from lpgtd.plans.export.dates import Dates
from lpgtd.plans.gantt.chart import chart_of
from lpgtd.plans.gantt.drawing import svg_picture
from lpgtd.plans.gantt.page import html_page
from lpgtd.plans.plan import Plan

__all__ = ["write_gantt"]

_OTHER_FORMATS = "png jpg jpeg gif webp avif bmp tif tiff pdf ps eps svgz"


def write_gantt(
    problem: Problem,
    plan: Plan,
    path: str | os.PathLike[str],
    tolerance: float = 0.001,
    *,
    allow_invalid: bool = False,
    dates: Dates | None = None,
    now: float | None = None,
    changes: Changes | None = None,
) -> None:
    """Draws a plan: as a web page if `path` ends in .html or .htm, and otherwise as SVG.

    An invalid plan raises InputError, or with `allow_invalid` is drawn with its failure marked.
    A name that promises another format, such as .png, raises ValueError. `now` and the
    `changes` from an old plan are marked, and the axis shows `dates`.
    """
    path = Path(path)
    text = gantt_text(
        problem,
        plan,
        path,
        tolerance,
        allow_invalid=allow_invalid,
        dates=dates,
        now=now,
        changes=changes,
    )
    write_atomically(path, text)


def gantt_text(
    problem: Problem, plan: Plan, path: Path, tolerance: float, *, allow_invalid: bool, **marks: Any
) -> str:
    """What `write_gantt` writes to `path`."""
    check_chart_name(path)
    draw = html_page if path.suffix.lower() in (".html", ".htm") else svg_picture
    with collector_paused():
        chart = replace(chart_of(problem, plan, tolerance), **marks)
        if chart.failure and not allow_invalid:
            raise InputError(f"an invalid plan cannot be drawn: {chart.failure}")
        return draw(chart)


def check_chart_name(path: Path) -> None:
    if (suffix := path.suffix.lower()[1:]) in _OTHER_FORMATS.split():
        raise ValueError(
            f"{path}: a chart cannot be written as {suffix.upper()}; "
            "name it .svg, or .html for a page that can also save a PNG"
        )
