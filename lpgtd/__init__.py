"""LPG-td in Python: a temporal planner with time windows.

This package plans on one core, and `lpgtd_ray` on many. docs/api.md describes both.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lpgtd.errors import InputError, PlannerError, UnsolvableError, UnsupportedError

if TYPE_CHECKING:
    from lpgtd.pddl import load, parse
    from lpgtd.pddl.model import Problem
    from lpgtd.plans.format import format_plan, read_plan
    from lpgtd.plans.plan import Plan, Step
    from lpgtd.plans.validator import validate
    from lpgtd.settings import Settings
    from lpgtd.solving.api import iter_plans, plan
    from lpgtd.solving.outcome import Outcome, Status

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Outcome",
    "Plan",
    "PlannerError",
    "Problem",
    "Settings",
    "Status",
    "Step",
    "UnsolvableError",
    "UnsupportedError",
    "format_plan",
    "iter_plans",
    "load",
    "parse",
    "plan",
    "read_plan",
    "validate",
]

# Names are imported on first use, so that `--help` does not wait for numpy and lark.
_MODULES = {
    "pddl": ("load", "parse"),
    "pddl.model": ("Problem",),
    "plans.format": ("format_plan", "read_plan"),
    "plans.plan": ("Plan", "Step"),
    "plans.validator": ("validate",),
    "settings": ("Settings",),
    "solving.api": ("iter_plans", "plan"),
    "solving.outcome": ("Outcome", "Status"),
}

if not TYPE_CHECKING:  # a type checker would take every misspelt name for Any

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"lpgtd.{module}"), name)
        raise AttributeError(f"module 'lpgtd' has no attribute {name!r}")
