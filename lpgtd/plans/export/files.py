"""Writes a plan in the format that a file's name asks for."""

import os
from pathlib import Path

from lpgtd.errors import InputError
from lpgtd.files import write_atomically
from lpgtd.pddl.model import Problem
from lpgtd.plans.export.dates import Dates
from lpgtd.plans.export.table import plan_table
from lpgtd.plans.plan import Plan
from lpgtd.plans.validator import validate


def export_plan(
    problem: Problem, plan: Plan, path: str | os.PathLike[str], dates: Dates | None = None
) -> None:
    """As .csv or .ics. Raises InputError for an invalid plan, and ValueError for another name."""
    write_atomically(Path(path), export_text(problem, plan, Path(path), dates))


def check_export_name(path: Path, dates: Dates | None) -> None:
    if path.suffix.lower() not in (".csv", ".ics"):
        raise ValueError(f"{path}: name it .csv for a table, or .ics for a calendar")
    if path.suffix.lower() == ".ics" and dates is None:
        raise ValueError(f"{path}: a calendar needs an origin, the date of time 0")


def export_text(
    problem: Problem, plan: Plan, path: Path, dates: Dates | None, tolerance: float = 0.001
) -> str:
    check_export_name(path, dates)
    if failure := validate(problem, plan, tolerance).failure:
        raise InputError(f"the plan is invalid: {failure}")
    if dates is None or path.suffix.lower() == ".csv":
        return plan_table(problem, plan, dates)
    from lpgtd.plans.export.calendar import plan_calendar

    return plan_calendar(problem, plan, dates)
