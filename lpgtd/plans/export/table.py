"""A plan as CSV, with a column for each name that the actions' parameters have."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from lpgtd.pddl.model import Problem
from lpgtd.plans.export.dates import Dates
from lpgtd.plans.format import format_number
from lpgtd.plans.plan import Plan, Step

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_MONTH += "(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
# What a spreadsheet would take for a formula, a number, a date or a truth value.
_NOT_TEXT = re.compile(
    rf"[=+\-@'\t\r].*|[.$]?\d[\d.,:/%\-]*(e[+-]?\d+)?|true|false|\d+[ap]m?"
    rf"|{_MONTH}[-/]?\d+|\d+[-/]?{_MONTH}([-/]?\d+)?",
    re.IGNORECASE | re.DOTALL,
)


def as_text(name: str) -> str:
    """An apostrophe makes a spreadsheet leave it as it is."""
    return f"'{name}" if _NOT_TEXT.fullmatch(name) else name


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """With the mark by which spreadsheets know UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return "\ufeff" + text.getvalue()


def named_arguments(problem: Problem, step: Step) -> dict[str, str]:
    operator = next(each for each in problem.operators if each.name == step.name)
    return {p.name[1:]: name for p, name in zip(operator.parameters, step.arguments, strict=True)}


def plan_table(problem: Problem, plan: Plan, dates: Dates | None) -> str:
    own = ["step", "action", "start", "end", "duration", *["start_date", "end_date"] * bool(dates)]
    arguments = [named_arguments(problem, step) for step in plan.steps]
    columns = list(dict.fromkeys(name for each in arguments for name in each))
    rows = [[*own, *(f"?{name}" if name in own else as_text(name) for name in columns)]]
    for number, (step, named) in enumerate(zip(plan.steps, arguments, strict=True), 1):
        times = [format_number(time) for time in (step.start, step.end, step.end - step.start)]
        times += [dates.at(time).isoformat(" ") for time in (step.start, step.end)] if dates else []
        rows.append(
            [str(number), as_text(step.name), *times, *(as_text(named.get(c, "")) for c in columns)]
        )
    return csv_text(rows)
