"""A scheduling problem's constraints, as bounds on differences of times."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from unified_planning.model import FNode, Timepoint, TimepointKind

from lpgtd.errors import UnsupportedError


class Lag(NamedTuple):
    """`after` is at least `length` later than `before`. None stands for time 0."""

    before: Timepoint | None
    after: Timepoint | None
    length: int

    @property
    def is_precedence(self) -> bool:
        """Whether one activity ends before another starts."""
        kinds = [point and point.kind for point in (self.before, self.after)]
        return self.length == 0 and kinds == [TimepointKind.END, TimepointKind.START]


def leaves(node: FNode) -> Iterator[FNode]:
    yield from (leaf for each in node.args for leaf in leaves(each)) if node.args else [node]


def conjuncts(node: FNode) -> Iterator[FNode]:
    yield from (part for each in node.args for part in conjuncts(each)) if node.is_and() else [node]


def has_times(node: FNode) -> bool:
    return any(leaf.is_timing_exp() for leaf in leaves(node))


def lags_of(node: FNode) -> list[Lag]:
    """Raises UnsupportedError unless it compares two times, or a time with a number."""
    if node.is_not() and (node.arg(0).is_le() or node.arg(0).is_lt()):
        inner = node.arg(0)
        return [_lag(inner.arg(1), inner.arg(0), inner.is_le(), node)]
    if node.is_equals():
        return [_lag(a, b, False, node) for a, b in (node.args, node.args[::-1])]
    if node.is_le() or node.is_lt():
        return [_lag(node.arg(0), node.arg(1), node.is_lt(), node)]
    raise unsupported(node)


def unsupported(node: FNode) -> UnsupportedError:
    return UnsupportedError(
        f"the constraint {node} is none of these: a bound on a time or on the difference of two, "
        "a choice among precedences, or a condition on one activity's parameters"
    )


def _lag(left: FNode, right: FNode, strict: bool, whole: FNode) -> Lag:
    signs: Counter[Timepoint] = Counter()
    rest = _gather(left, 1, signs, whole) + _gather(right, -1, signs, whole)
    by_sign = {sign: point for point, sign in signs.items() if sign}
    if (
        not by_sign
        or not by_sign.keys() <= {1, -1}
        or len(by_sign) < sum(map(bool, signs.values()))
    ):
        raise unsupported(whole)
    return Lag(by_sign.get(1), by_sign.get(-1), math.floor(rest) + 1 if strict else math.ceil(rest))


def _gather(node: FNode, sign: int, signs: Counter[Timepoint], whole: FNode) -> Fraction:
    """Counts the times in a sum, and returns its constant."""
    if node.is_timing_exp() and node.timing().timepoint.kind != TimepointKind.GLOBAL_END:
        timing = node.timing()
        signs[timing.timepoint] += sign * (not timing.is_global())
        return sign * Fraction(timing.delay)
    if node.is_plus() or node.is_minus():
        flips = [1, -1] if node.is_minus() else [1] * len(node.args)
        parts = zip(node.args, flips, strict=True)
        return sum((_gather(each, sign * flip, signs, whole) for each, flip in parts), Fraction(0))
    if node.is_int_constant() or node.is_real_constant():
        return sign * Fraction(node.constant_value())
    raise unsupported(whole)
