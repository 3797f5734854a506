"""Which way updates move fluents, and which way comparisons want them to move."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lpgtd.task import TOLERANCE, Bytes, Code, Expressions, Floats, Relation

UP, DOWN = 1, 2
EITHER = UP | DOWN
_TIME = -1  # stands in for a fluent's number


@dataclass(frozen=True, slots=True)
class Linear:
    """`constant + the sum of slope * fluent`. A slope is NaN where the expression is not linear."""

    slopes: dict[int, float]
    constant: float

    def scaled(self, factor: float) -> "Linear":
        return Linear({v: s * factor for v, s in self.slopes.items()}, self.constant * factor)

    def plus(self, other: "Linear") -> "Linear":
        slopes = dict(self.slopes)
        for fluent, slope in other.slopes.items():
            slopes[fluent] = slopes.get(fluent, 0.0) + slope
        return Linear(slopes, self.constant + other.constant)


def linearize(expressions: Expressions, expression: int) -> Linear:
    first, end = expressions.start[expression : expression + 2]
    codes, arguments = (
        expressions.code[first:end].tolist(),
        expressions.argument[first:end].tolist(),
    )
    stack: list[Linear] = []
    for code, argument in zip(codes, arguments, strict=True):
        if code == Code.CONSTANT:
            stack.append(Linear({}, argument))
        elif code in (Code.FLUENT, Code.TIME):
            stack.append(Linear({int(argument) if code == Code.FLUENT else _TIME: 1.0}, 0.0))
        else:
            right = stack.pop()
            stack.append(_combine(code, stack.pop(), right))
    return stack[0]


def _combine(code: int, left: Linear, right: Linear) -> Linear:
    if code in (Code.ADD, Code.SUBTRACT):
        return left.plus(right if code == Code.ADD else right.scaled(-1.0))
    if code == Code.MULTIPLY and not (left.slopes and right.slopes):
        return left.scaled(right.constant) if left.slopes else right.scaled(left.constant)
    if code == Code.DIVIDE and not right.slopes and right.constant != 0:
        return left.scaled(1 / right.constant)
    return left.plus(right).scaled(math.nan)


def wanted(relation: int, slope: float) -> int:
    """The directions in which a fluent with this slope can make a comparison true."""
    if relation not in (Relation.AT_LEAST, Relation.ABOVE) or math.isnan(slope) or slope == 0:
        return EITHER
    return UP if slope > 0 else DOWN


def fails(relation: Bytes, measure: Floats) -> NDArray[np.bool_]:
    """Which comparisons are certainly false. NaN stands for a measure that is not known."""
    near = np.abs(measure) < TOLERANCE
    return np.choose(
        relation,
        [measure < -TOLERANCE, measure < TOLERANCE, np.abs(measure) > TOLERANCE, near, False],
    )


def added(form: Linear) -> int:
    """The directions in which adding this expression can move a fluent."""
    if form.slopes.keys() - {_TIME}:
        return EITHER
    terms = (form.constant, *form.slopes.values())  # a duration is never negative
    up = any(not term <= 0 for term in terms)
    down = any(not term >= 0 for term in terms)
    return UP * up | DOWN * down
