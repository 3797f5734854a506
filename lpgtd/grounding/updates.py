"""Ground numeric effects. All those of one moment of an operator form a bundle."""

from collections.abc import Iterable
from typing import NamedTuple

from lpgtd.grounding.expressions import UNDEFINED, Expr, Variable, plus, substitute


class Change(NamedTuple):
    target: Variable
    additive: bool  # else `amount` is assigned
    amount: Expr

    @property
    def step(self) -> float | None:
        """The amount, if the change adds a constant."""
        constant = self.additive and self.amount is not UNDEFINED
        return self.amount if constant and isinstance(self.amount, float) else None


Bundle = tuple[Change, ...]  # sorted, with each target once


def together(changes: Iterable[Change]) -> Bundle:
    """Changes made at once. Additions add up; any other two on one fluent have no result."""
    merged: dict[Variable, Change] = {}
    for change in changes:
        other = merged.get(change.target)
        if other is None:
            merged[change.target] = change
        elif other.additive and change.additive:
            merged[change.target] = other._replace(amount=plus(other.amount, change.amount))
        else:
            merged[change.target] = Change(change.target, False, UNDEFINED)
    return tuple(merged[target] for target in sorted(merged))


def results(bundle: Bundle) -> dict[Variable, Expr]:
    """Each target's new value in terms of the old state."""
    return {
        target: plus(target, amount) if additive else amount for target, additive, amount in bundle
    }


def substituted(bundle: Bundle, values: dict[Variable, Expr]) -> Bundle:
    return tuple(change._replace(amount=substitute(change.amount, values)) for change in bundle)


def in_turn(first: Bundle, second: Bundle) -> Bundle:
    """The joint result of two bundles whose amounts both read the state before the first."""
    merged = {change.target: change for change in first}
    for change in second:
        earlier = merged.get(change.target)
        if earlier is not None and change.additive:
            change = earlier._replace(amount=plus(earlier.amount, change.amount))
        merged[change.target] = change
    changes = (merged[target] for target in sorted(merged))
    return tuple(change for change in changes if not (change.additive and change.amount == 0))
