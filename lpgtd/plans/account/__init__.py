"""Explains any valid plan, from the validator's record of it.

record     what each step needed, and when each variable changed
terms      the metric, term by term
lateness   what missed its time, and by how much
resources  what steps hold, how busy it is, and the bottleneck
waits      what each step waited for
text       all that in words
"""

from __future__ import annotations

import re
from dataclasses import asdict, dataclass, field
from typing import Any

from lpgtd.collector import collector_paused
from lpgtd.errors import InputError
from lpgtd.pddl.model import Problem
from lpgtd.plans.account.lateness import Late, late_things
from lpgtd.plans.account.record import Record
from lpgtd.plans.account.resources import Resource, Resources
from lpgtd.plans.account.terms import Term, terms_of
from lpgtd.plans.account.waits import Waits, Why
from lpgtd.plans.plan import Plan
from lpgtd.plans.validator import recorded
from lpgtd.plans.validator.state import Variable

__all__ = ["Account", "explain_plan"]

VERSION = 1


@dataclass(frozen=True)
class Account:
    metric: float | None
    makespan: float | None
    terms: tuple[Term, ...]  # their values add up to the metric
    late: tuple[Late, ...]
    resources: tuple[Resource, ...]  # the busiest first
    bottleneck: Resource | None
    waits: Waits = field(repr=False)

    def why(self, subject: str | int | None = None) -> Why:
        """What a step waited for. It is given by its place from 1, by names, or by a fact that it
        brings about. Without any it is the one that ends last. Raises InputError if there is none.
        """
        return self.waits.why(_chosen(self.waits.record, subject))

    def record(self) -> dict[str, Any]:
        """For JSON."""
        lists: dict[str, Any] = {
            "terms": self.terms,
            "late": self.late,
            "resources": self.resources,
        }
        return {
            "version": VERSION,
            "metric": self.metric,
            "makespan": self.makespan,
            **{name: list(map(asdict, items)) for name, items in lists.items()},
            "bottleneck": self.bottleneck and self.bottleneck.name,
        }


def explain_plan(problem: Problem, plan: Plan, tolerance: float = 0.001) -> Account:
    """Raises InputError if the plan is invalid."""
    with collector_paused():
        execution, verdict = recorded(problem, plan, tolerance)
        record = Record(execution)
        terms, resources = terms_of(record, verdict), Resources(record)
        waits = Waits(record, resources)
        usage = resources.usage(waits.by_resource())
        bottleneck = next((each for each in usage if each.waited_for), None)
        late = late_things(record, terms)
    return Account(verdict.metric, verdict.makespan, terms, late, usage, bottleneck, waits)


def _chosen(record: Record, subject: str | int | None) -> int:
    runs, words = record.runs, re.findall(r"[^\s()]+", str(subject).lower())
    if subject is None and runs:
        return max(range(len(runs)), key=lambda k: (k not in record.clocks, runs[k].end))
    if len(words) == 1 and words[0].isdecimal() and 1 <= int(words[0]) <= len(runs):
        return int(words[0]) - 1
    changes = record.changes.get(Variable(words[0], tuple(words[1:]), False), []) if words else []
    found = [each.step for each in changes if each.amount and each.step >= 0]
    found = found or [
        k for k, run in enumerate(runs) if {*words} <= {run.step.name, *run.step.arguments}
    ]
    if not (found and words):
        raise InputError(f"no step of the plan is named by {subject}, or brings it about")
    return found[-1]
