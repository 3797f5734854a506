"""Reads the files of a command that takes a plan."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from lpgtd_cli.exits import UsageError

if TYPE_CHECKING:
    from lpgtd.pddl.model import Problem
    from lpgtd.plans.plan import Plan


def read_plan_files(
    domain: Path,
    problem: Path,
    plan: Path,
    now: float | None,
    actuals: Path | None,
    tolerance: float,
) -> tuple[Problem, Plan]:
    """The problem is as it happened, if there are actuals."""
    if actuals and now is None:
        raise UsageError("--actuals needs --now")
    from lpgtd.pddl import load
    from lpgtd.plans.format import read_plan

    loaded, steps = load(domain, problem), read_plan(plan)
    if actuals:
        from lpgtd.replanning.actuals import read_actuals
        from lpgtd.replanning.past import as_it_happened

        loaded = as_it_happened(loaded, read_actuals(actuals), now or 0.0, tolerance)
    return loaded, steps
