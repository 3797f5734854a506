"""LPG-td in Python: a temporal planner with time windows.

This package plans on one core, and `lpgtd_ray` on many. docs/api.md describes both.
"""

from typing import TYPE_CHECKING

import lazy_loader

from lpgtd.errors import InputError, PlannerError, UnsolvableError, UnsupportedError

if TYPE_CHECKING:
    from lpgtd.explain.check import Report, check
    from lpgtd.findings import Finding
    from lpgtd.pddl import load, parse
    from lpgtd.pddl.model import Problem
    from lpgtd.plans.changes import diff
    from lpgtd.plans.format import format_plan, read_plan
    from lpgtd.plans.network import network
    from lpgtd.plans.plan import Plan, Step
    from lpgtd.plans.validator import validate
    from lpgtd.replanning.actuals import Actuals, read_actuals
    from lpgtd.settings import Settings
    from lpgtd.solving.api import iter_plans, plan
    from lpgtd.solving.outcome import Outcome, Status
    from lpgtd.solving.run import Run
else:  # so that `--help` does not wait for numpy
    __getattr__ = lazy_loader.attach(
        __name__,
        submod_attrs={
            "explain.check": ("Report", "check"),
            "findings": ("Finding",),
            "pddl": ("load", "parse"),
            "pddl.model": ("Problem",),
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
    "format_plan",
    "iter_plans",
    "load",
    "network",
    "parse",
    "plan",
    "read_actuals",
    "read_plan",
    "validate",
]
