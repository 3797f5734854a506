"""Atoms that let only one action run at a time, and the bounds on numbers that follow."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

from lpgtd.explain.model.actions import Action, Change
from lpgtd.explain.model.formulas import Compare, Literal, conjuncts, fluents
from lpgtd.explain.model.ranges import Values, evaluate
from lpgtd.explain.model.world import World
from lpgtd.grounding.core.intervals import EVERYTHING, Range
from lpgtd.pddl.model import Arithmetic, Expression, Fluent, Update


def locks(world: World, actions: Sequence[Action]) -> set[Literal]:
    """The literals that change only when a start takes them, or when its end gives them back."""
    taken = {literal for action in actions for literal in action.taken}
    for action in actions:
        for change in action.changes:
            if isinstance(literal := change.result, Literal):
                if not (change.at_end and literal in action.taken):
                    taken.discard(literal)
                if change.at_end or literal.opposite not in action.taken:
                    taken.discard(literal.opposite)
    return {literal for literal in taken if literal.atom not in world.timed_atoms}


class Guards:
    """What an action's conditions say about a fluent at the moment when it changes that fluent.

    A condition at the same moment always holds then. One at the start still bounds the fluent at
    the end if a lock keeps out all other actions that could move it past the bound.
    """

    def __init__(self, world: World, actions: Sequence[Action]) -> None:
        self._world = world
        held = locks(world, actions)
        # By fluent and direction: the locks that all who may move it that way hold.
        self._common: dict[tuple[Fluent, bool], set[Literal]] = defaultdict(lambda: held)
        for action in actions:
            for change in action.changes:
                if isinstance(update := change.result, Update):
                    amount = constant_amount(world, update)
                    for up in (False, True) if amount is None else (amount > 0,):
                        key = update.fluent, up
                        self._common[key] = self._common[key].intersection(action.taken)

    def before(self, action: Action, change: Change, values: Values) -> Range:
        """Bounds on the changed fluent just before the change."""
        fluent = change.target
        assert isinstance(fluent, Fluent)
        if sum(other.target == fluent for other in action.changes) > 1:
            return EVERYTHING
        low, high = _bounds(action, change.at_end, fluent, values)
        if change.at_end and fluent not in self._world.timed_values:
            first_low, first_high = _bounds(action, False, fluent, values)
            low = max(low, first_low) if self._is_alone(action, fluent, False) else low
            high = min(high, first_high) if self._is_alone(action, fluent, True) else high
        return low, high

    def _is_alone(self, action: Action, fluent: Fluent, up: bool) -> bool:
        return not self._common[fluent, up].isdisjoint(action.taken)


def constant_amount(world: World, update: Update) -> float | None:
    """What the update adds, if that is always the same."""
    constant = update.operator in ("increase", "decrease") and all(
        fluent.function not in world.updaters and fluent not in world.timed_values
        for fluent in fluents(update.value)
    )
    amount = evaluate(update.value, world.value) if constant else None
    if amount is None or amount[0] != amount[1]:
        return None
    return amount[0] if update.operator == "increase" else -amount[0]


def _bounds(action: Action, at_end: bool, fluent: Fluent, values: Values) -> Range:
    low, high = EVERYTHING
    for test in conjuncts(action.at_end if at_end else action.at_start):
        if isinstance(test, Compare) and test.operator != "!=":
            operator, left, right = test
            for side, other, mirrored in ((left, right, False), (right, left, True)):
                if limit := evaluate(other, values):
                    at_most = operator[0] in ("=>" if mirrored else "=<")
                    at_least = operator[0] in ("=<" if mirrored else "=>")
                    limit = limit[0] if at_least else -math.inf, limit[1] if at_most else math.inf
                    least, most = _solve(side, limit, fluent, values)
                    low, high = max(low, least), min(high, most)
    return low, high


def _solve(node: Expression, limit: Range, fluent: Fluent, values: Values) -> Range:
    """The fluent's range, given that of a sum or difference in which it stands."""
    if node == fluent:
        return limit
    if not isinstance(node, Arithmetic) or node.operator not in "+-":
        return EVERYTHING
    on_left = fluent in fluents(node.left)
    inner, rest = (node.left, node.right) if on_left else (node.right, node.left)
    if (other := evaluate(rest, values)) is None:
        return EVERYTHING
    if node.operator == "+":
        limit = limit[0] - other[1], limit[1] - other[0]
    elif on_left:
        limit = limit[0] + other[0], limit[1] + other[1]
    else:
        limit = other[0] - limit[1], other[1] - limit[0]
    return _solve(inner, limit, fluent, values)
