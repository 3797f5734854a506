"""Which Tasks are shops, and which of those the fast paths see as a whole."""

import numpy as np

from lpgtd.search.scheduling.model.roles import Roles
from lpgtd.structure.activities import find_activities
from lpgtd.structure.activities.causality import Causality
from lpgtd.task import Kind, Role, Task

MOSTLY = 0.5  # of a shop's activities are in jobs that use a resource or lie in an envelope


def roles_in_shop(task: Task) -> Roles | None:
    """None unless the Task is mostly about sharing resources and envelopes among activities."""
    causality = Causality(task)
    roles = Roles(causality, find_activities(task, causality))
    return roles if len(roles.activities) > 1 and _mostly_shares(roles) else None


def _mostly_shares(roles: Roles) -> bool:
    resources, kinds = roles.task.resources, roles.task.kind
    holds = np.diff(resources.loans.start) + np.diff(resources.claims.start) > 0
    holds |= (kinds == Kind.START) | (kinds == Kind.END)
    held = {fact for fact, providers in roles.providers.items() if holds[providers].any()}
    held.update(roles.tokens)
    jobs, busy = roles.activities.jobs, set()
    for job, modes in zip(jobs, roles.activities.modes, strict=True):
        if holds[modes].any() or not held.isdisjoint(roles.causality.leaves(roles.needs_of(modes))):
            busy.add(job)
    return sum(job in busy for job in jobs) >= MOSTLY * len(jobs)


def is_plain(roles: Roles) -> bool:
    """Whether only precedences and loans matter, as sequencing takes them to."""
    task = roles.task
    has_modes = any(len(modes) > 1 for modes in roles.activities.modes)
    has_shifts = has_modes and len(task.windows.open) > 0
    has_more = roles.providers or roles.tokens or len(task.preferences) or Kind.START in task.kind
    return not (has_more or len(task.objective.curves) or has_shifts or _is_stateful(roles))


def _is_stateful(roles: Roles) -> bool:
    """Whether modes depend on what others have done: on claims, numbers or a machine's tool."""
    modes, variables = list(roles.served), roles.task.variables
    claims = np.diff(roles.task.resources.claims.start)[modes].any()
    needs = roles.causality.leaves(roles.needs_of(modes))
    is_setting = np.isin(variables.of_fact, np.flatnonzero(variables.role <= Role.SETUP))
    return bool(claims or any(is_setting[f] or roles.causality.is_comparison(f) for f in needs))
