"""Gantt charts: a plan's steps over their time windows, with the critical path marked."""

import os
from html import escape
from pathlib import Path

from lpgtd.errors import InputError
from lpgtd.pddl.model import Problem
from lpgtd.plans.gantt.bars import bars_of
from lpgtd.plans.gantt.drawing import Chart
from lpgtd.plans.plan import Plan
from lpgtd.plans.validator.execution import Execution
from lpgtd.plans.validator.verdict import Rejection

__all__ = ["write_gantt"]

_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>{title}</title>
<style>
body {{ margin: 0; background: #fff }}
svg {{ display: block; margin: auto; max-width: 100%; height: auto }}
header {{ position: sticky; top: 0 }}
</style>
<header>{header}</header>
<main>{body}</main>
</html>
"""


def write_gantt(
    problem: Problem, plan: Plan, path: str | os.PathLike[str], tolerance: float = 0.001
) -> None:
    """Draws a valid plan: as a web page if `path` ends in .html or .htm, and otherwise as SVG."""
    execution = Execution(problem, plan, tolerance, record=True)
    try:
        verdict = execution.run()
    except Rejection as rejection:
        raise InputError(f"an invalid plan cannot be drawn: {rejection.failure}") from None
    chart = Chart(problem.name, bars_of(execution), verdict, problem.temporal)
    if Path(path).suffix.lower() in (".html", ".htm"):
        text = _PAGE.format(title=escape(chart.title), header=chart.header(), body=chart.body())
    else:
        text = chart.whole()
    Path(path).write_text(text, encoding="utf-8")
