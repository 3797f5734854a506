"""The moments at which a comparison on flowing fluents may change its truth."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpgtd.plans.validator.flows import Drift
from lpgtd.plans.validator.formulas import (
    Binding,
    Compare,
    Formula,
    Junction,
    Literal,
    Operation,
    Quantity,
    Scope,
    Slots,
    Some,
    Value,
    bound_to,
    free_slots,
    leaves,
)
from lpgtd.plans.validator.queries import EQUAL_WITHIN, measure
from lpgtd.plans.validator.rules import Rules
from lpgtd.plans.validator.state import Variable

Gap = tuple[Quantity, Binding]  # a ground comparison's left side minus its right side
Polynomial = NDArray[Any]  # in the share of the drift; the highest power first


def gaps(
    formula: Formula, scope: Scope, binding: Binding, unbound: Slots, names: Set[str], rules: Rules
) -> list[Gap]:
    """The comparisons beneath a formula, its rules included, that read one of these functions."""
    found = list(_gaps(formula, scope, binding, unbound, names))
    atoms = (leaf for leaf in leaves(formula) if isinstance(leaf, Literal))
    read = {name for atom in atoms for name in rules.inputs.get(atom.name, ())}
    for rule in (rule for name in sorted(read) for rule in rules.defining.get(name, ())):
        found += _gaps(rule.body, rule.scope, rule.scope.blank, rule.head, names)
    return found


def _gaps(
    formula: Formula, scope: Scope, binding: Binding, unbound: Slots, names: Set[str]
) -> Iterator[Gap]:
    if isinstance(formula, Junction):
        for part in formula.parts:
            yield from _gaps(part, scope, binding, unbound, names)
    elif isinstance(formula, Some):
        yield from _gaps(formula.part, scope, binding, unbound + formula.slots, names)
    elif isinstance(formula, Compare) and _reads(formula, names):
        gap = Operation("-", formula.left, formula.right)
        slots = tuple(slot for slot in unbound if slot in free_slots(formula))
        for objects in product(*map(scope.objects, slots)):
            yield gap, bound_to(binding, slots, objects)


def pieces(drift: Drift, watched: Iterable[Gap]) -> list[tuple[float, float]]:
    """The drift without its ends, as open intervals and the instants between them, in order.

    Each is given by the shares of the drift at which it begins and ends. In none does one of the
    comparisons change its truth.
    """
    watched = list(watched)
    straight = [each for each in watched if _is_linear(each[0], drift.names)]
    curved = [each for each in watched if not _is_linear(each[0], drift.names)]
    roots = {*_linear_roots(drift, straight), *_curved_roots(drift, curved)}
    cuts = sorted(root for root in roots if 0 < root < 1)
    bounds = [0.0, *(cut for cut in cuts for _ in range(2)), 1.0]
    return list(pairwise(bounds))


def _linear_roots(drift: Drift, straight: list[Gap]) -> Iterator[float]:
    measures, ends = [(measure(gap), binding) for gap, binding in straight], []
    for share in (0.0, 1.0):
        drift.move(share)
        ends.append([float(gap(drift.state, binding)) for gap, binding in measures])
    for first, last in zip(*ends, strict=True):
        if first * last < 0 and min(abs(first), abs(last)) > EQUAL_WITHIN:
            yield first / (first - last)


def _curved_roots(drift: Drift, curved: list[Gap]) -> Iterator[float]:
    """With the poles, and the turning points, where a curve may touch zero without crossing it."""
    drift.move(0.0)
    for gap, binding in curved:
        above, below = _quotient(gap, binding, drift)
        for polynomial in (above, np.polyder(above), below):
            if np.isfinite(polynomial).all():
                yield from np.roots(polynomial).real.tolist()


def _quotient(node: Quantity, binding: Binding, drift: Drift) -> tuple[Polynomial, Polynomial]:
    """A quantity's course over the drift, as its numerator and its denominator."""
    if not isinstance(node, Operation):
        row = tuple(binding[slot] for slot in node.slots) if isinstance(node, Value) else ()
        change = drift.change(Variable(node.name, row, True)) if isinstance(node, Value) else 0.0
        return np.array([change, measure(node)(drift.state, binding)]), np.ones(1)
    (a, b), (c, d) = (_quotient(side, binding, drift) for side in (node.left, node.right))
    if node.operator == "*":
        return np.polymul(a, c), np.polymul(b, d)
    if node.operator == "/":
        return np.polymul(a, d), np.polymul(b, c)
    sign = 1.0 if node.operator == "+" else -1.0
    return np.polyadd(np.polymul(a, d), sign * np.polymul(c, b)), np.polymul(b, d)


def _reads(node: Formula | Quantity, names: Set[str]) -> bool:
    return any(isinstance(leaf, Value) and leaf.name in names for leaf in leaves(node))


def _is_linear(node: Quantity, names: Set[str]) -> bool:
    if not isinstance(node, Operation):
        return True
    curves = node.operator == "/" or (node.operator == "*" and _reads(node.left, names))
    if curves and _reads(node.right, names):
        return False
    return _is_linear(node.left, names) and _is_linear(node.right, names)
