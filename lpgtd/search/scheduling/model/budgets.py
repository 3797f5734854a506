"""Budgets: numbers that modes only use up, so that the order of the activities does not matter."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.model.roles import Roles
from lpgtd.task import TOLERANCE, Code, Relation

MARGIN = 1e-6  # stands for a strict comparison


class Budget(NamedTuple):
    fluent: int
    facts: list[int]  # the comparisons that keep to it; none for a reservoir, where order matters
    limit: float
    spent: dict[int, float]  # by mode


def find_budgets(roles: Roles) -> list[Budget]:
    changes = _constant_changes(roles)
    found = (_budget(roles, fluent, changes[fluent]) for fluent in sorted(changes))
    return [*filter(None, found), *_reservoirs(roles)]


def _reservoirs(roles: Roles) -> Iterator[Budget]:
    """Of those that only modes change, no more can be taken than is given."""
    resources = roles.task.resources
    actions = np.arange(roles.task.actions).repeat(np.diff(resources.claims.start))
    for resource in np.flatnonzero(resources.is_reservoir).tolist():
        spent: dict[int, float] = defaultdict(float)
        for k in np.flatnonzero(resources.claims.items >> 1 == resource).tolist():
            spent[int(actions[k])] += float(resources.claimed[k])
        if roles.served.keys() >= spent.keys() & set(roles.usable):
            yield Budget(-1, [], float(resources.capacity[resources.steps[resource]]), spent)


def _constant_changes(roles: Roles) -> dict[int, dict[int, float]]:
    """The fluents that only modes change, by fixed amounts, and that only comparisons read."""
    task, numbers = roles.task, roles.task.numbers
    changes: dict[int, dict[int, float]] = defaultdict(dict)
    irregular = _read_elsewhere(roles)
    for action in roles.usable if len(numbers.target) else ():
        for operator in roles.operators(action):
            for update in range(*task.updates[operator : operator + 2]):
                fluent = int(numbers.target[update])
                amount = roles.causality.constant(int(numbers.amount[update]))
                if amount is None or not numbers.additive[update] or operator not in roles.served:
                    irregular.add(fluent)
                else:
                    changes[fluent][action] = changes[fluent].get(action, 0.0) + amount
    return {fluent: each for fluent, each in changes.items() if fluent not in irregular}


def _read_elsewhere(roles: Roles) -> set[int]:
    """The fluents in other expressions than simple comparisons that actions or the goal need."""
    task, code = roles.task, roles.task.numbers.expressions
    numbers, timing = task.numbers, task.timing
    others = [numbers.comparison[task.index.sole < 0], numbers.amount, timing.formula]
    expression = np.arange(len(code.start) - 1).repeat(np.diff(code.start))
    chosen = np.isin(expression, np.concatenate([*others, timing.longest, [task.objective.rest]]))
    fluents = code.argument[chosen & (code.code == Code.FLUENT)].astype(int).tolist()
    conditions = task.pre.items[task.pre.start[task.actions] :]
    soft = task.preferences.goal.items, task.preferences.checks.items
    facts = np.concatenate([task.rules.bodies.items, conditions, timing.invariant.items, *soft])
    compared = facts[(facts >= task.first_comparison) & (facts < task.first_derived)]
    return {*fluents, *task.index.sole[compared - task.first_comparison].tolist()}


def _budget(roles: Roles, fluent: int, changes: dict[int, float]) -> Budget | None:
    """There is one if all the comparisons come to the same limit on the sum of the changes."""
    task = roles.task
    sign = 1.0 if max(changes.values()) > 0 else -1.0
    spent = {action: sign * change for action, change in changes.items()}
    facts, limits, goal = task.index.readers[fluent].tolist(), [], task.goal.tolist()
    for fact in facts:
        room = _room(roles, fluent, fact, sign)
        if room is None:
            return None
        limits += [room + spent.get(user, 0.0) for user in roles.users.get(fact, ())]
        limits += [room] * (fact in goal)
    if min(spent.values()) < 0 or not limits or not max(limits) - min(limits) <= MARGIN / 2:
        return None
    return Budget(fluent, facts, min(limits) + TOLERANCE, spent)


def _room(roles: Roles, fluent: int, fact: int, sign: float) -> float | None:
    """How much may be spent before the comparison turns false; None if it is no such limit."""
    task, number = roles.task, fact - roles.task.first_comparison
    slope, relation = float(task.index.slope[number]), task.numbers.relation[number]
    if relation not in (Relation.AT_LEAST, Relation.ABOVE) or slope * sign >= 0:
        return None
    measure = float(slope * task.numbers.initial[fluent] + task.index.intercept[number])
    return measure / abs(slope) - (MARGIN if relation == Relation.ABOVE else 0.0)
