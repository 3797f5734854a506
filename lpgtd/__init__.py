"""LPG-td in Python: a temporal planner with time windows.

This package plans on one core, and `lpgtd_ray` on many. docs/reference/api.md describes both.
"""

from typing import TYPE_CHECKING

import lazy_loader

from lpgtd.errors import InputError, PlannerError, UnsolvableError, UnsupportedError

if TYPE_CHECKING:
    from lpgtd.explain.check import Report, check
    from lpgtd.findings import Finding
    from lpgtd.pddl import load, parse
    from lpgtd.pddl.model import Problem
    from lpgtd.plans.account import explain_plan
    from lpgtd.plans.changes import diff
    from lpgtd.plans.export.dates import Dates
    from lpgtd.plans.export.files import export_plan
    from lpgtd.plans.format import format_plan, read_plan
    from lpgtd.plans.network import network
    from lpgtd.plans.plan import Plan, Step
    from lpgtd.plans.validator import validate
    from lpgtd.replanning.actuals import Actuals, read_actuals
    from lpgtd.settings import Settings
    from lpgtd.solving.api import iter_plans, plan
    from lpgtd.solving.outcome import Outcome, Status
    from lpgtd.solving.run import Run
    from lpgtd.solving.what_if import what_if
else:  # so that `--help` does not wait for numpy
    __getattr__ = lazy_loader.attach(
        __name__,
        submod_attrs={
            "explain.check": ("Report", "check"),
            "findings": ("Finding",),
            "pddl": ("load", "parse"),
            "pddl.model": ("Problem",),
            "plans.account": ("explain_plan",),
            "plans.export.dates": ("Dates",),
            "plans.export.files": ("export_plan",),
            "solving.what_if": ("what_if",),
            "plans.changes": ("diff",),
            "plans.network": ("network",),
            "replanning.actuals": ("Actuals", "read_actuals"),
            "plans.format": ("format_plan", "read_plan"),
            "plans.plan": ("Plan", "Step"),
            "plans.validator": ("validate",),
            "settings": ("Settings",),
            "solving.api": ("iter_plans", "plan"),
            "solving.outcome": ("Outcome", "Status"),
            "solving.run": ("Run",),
        },
    )[0]

__version__ = "0.2.0"
__all__ = [
    "Actuals",
    "Dates",
    "Finding",
    "InputError",
    "Outcome",
    "Plan",
    "PlannerError",
    "Problem",
    "Report",
    "Run",
    "Settings",
    "Status",
    "Step",
    "UnsolvableError",
    "UnsupportedError",
    "check",
    "diff",
    "explain_plan",
    "export_plan",
    "format_plan",
    "iter_plans",
    "load",
    "network",
    "parse",
    "plan",
    "read_actuals",
    "read_plan",
    "validate",
    "what_if",
]
