"""Ground numeric expressions, with constants folded. An undefined value is NaN."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from lpgtd.task import TICKS_PER_UNIT, TOLERANCE, Code

LONGEST_TIME = 5e10  # in the Task's units; sums of such times stay clear of FOREVER
_EXACT_TICKS = 4e9  # up to here, floating point finds a time's nearest tick
CODES = {"+": Code.ADD, "-": Code.SUBTRACT, "*": Code.MULTIPLY, "/": Code.DIVIDE, "@": Code.LOOKUP}


class Variable(NamedTuple):
    """A fluent that changes, by its symbol."""

    fluent: int


class Operation(NamedTuple):
    code: Code
    left: Expr
    right: Expr


Expr = float | Variable | Operation
TIME = Variable(-1)  # ?duration, or total-time in the metric
UNDEFINED = math.nan  # always this object, so that expressions that hold it compare equal


class Linear(NamedTuple):
    """The sum of `factor * variable` over `factors`, plus `rest`."""

    factors: dict[Variable, float]
    rest: Expr


def combine(code: Code, left: Expr, right: Expr) -> Expr:
    if left is UNDEFINED or right is UNDEFINED or (code == Code.DIVIDE and right == 0):
        return UNDEFINED
    if code == Code.LOOKUP:
        return Operation(code, left, right)
    if isinstance(right, float):
        if isinstance(left, float):
            return _calculate(code, left, right)
        if right == (0 if code in (Code.ADD, Code.SUBTRACT) else 1):
            return left
    elif (code, left) in ((Code.ADD, 0), (Code.MULTIPLY, 1)):
        return right
    return Operation(code, left, right)


def _calculate(code: Code, left: float, right: float) -> float:
    if code in (Code.ADD, Code.SUBTRACT):
        value = decimal_sum(left, right if code == Code.ADD else -right)
    else:
        value = left * right if code == Code.MULTIPLY else left / right
    return value if math.isfinite(value) else UNDEFINED


def decimal_sum(left: float, right: float) -> float:
    """The sum, or a short decimal number if the two differ only by binary rounding.

    With large terms that rounding exceeds TOLERANCE, also where the sum itself is small.
    """
    value, size = left + right, max(abs(left), abs(right))
    if size < 1e4 or not abs(value) < 1e15:
        return value
    scale = 1e6 if size < 1e9 else 1e3 if size < 1e12 else 1e2 if size < 1e13 else 1.0
    rounded = round(value * scale) / scale
    return rounded if abs(rounded - value) <= 4.5e-16 * size else value


def plus(left: Expr, right: Expr) -> Expr:
    return combine(Code.ADD, left, right)


def total(terms: Sequence[Expr]) -> Expr:
    """A sum as a balanced tree, so that thousands of terms do not make it deep."""
    if len(terms) < 2:
        return terms[0] if terms else 0.0
    return plus(total(terms[: len(terms) // 2]), total(terms[len(terms) // 2 :]))


def minus(left: Expr, right: Expr) -> Expr:
    return combine(Code.SUBTRACT, left, right)


def times(left: Expr, right: Expr) -> Expr:
    return combine(Code.MULTIPLY, left, right)


def substitute(expr: Expr, values: Mapping[Variable, Expr]) -> Expr:
    if isinstance(expr, Operation):
        return combine(expr.code, substitute(expr.left, values), substitute(expr.right, values))
    return values.get(expr, expr) if isinstance(expr, Variable) else expr


def variables(expr: Expr) -> list[Variable]:
    if isinstance(expr, Operation):
        return variables(expr.left) + variables(expr.right)
    return [expr] if isinstance(expr, Variable) else []


def fluents(expr: Expr) -> list[int]:
    return [variable.fluent for variable in variables(expr) if variable != TIME]


def divisors(expr: Expr) -> list[Expr]:
    """Those that may be zero."""
    if not isinstance(expr, Operation):
        return []
    own = [expr.right] if expr.code == Code.DIVIDE and not isinstance(expr.right, float) else []
    return own + divisors(expr.left) + divisors(expr.right)


def linear(expr: Expr) -> Linear:
    """Separates the linear terms of an expression from the constant and all others."""
    if not isinstance(expr, Operation):
        return Linear({expr: 1.0}, 0.0) if isinstance(expr, Variable) else Linear({}, expr)
    code, left, right = expr
    if code in (Code.ADD, Code.SUBTRACT):
        first, second = linear(left), linear(right)
        for variable, factor in second.factors.items():
            first.factors[variable] = _calculate(code, first.factors.get(variable, 0.0), factor)
        return Linear(first.factors, combine(code, first.rest, second.rest))
    if code == Code.MULTIPLY and isinstance(left, float):
        left, right = right, left
    if code == Code.LOOKUP or not isinstance(right, float):
        return Linear({}, expr)
    factors, rest = linear(left)
    scaled = {variable: _calculate(code, factor, right) for variable, factor in factors.items()}
    return Linear(scaled, combine(code, rest, right))


def to_ticks(time: float) -> int:
    """The nearest tick, or -1 for a time that is negative, undefined or out of range."""
    if -TOLERANCE <= time <= _EXACT_TICKS:
        return math.floor(time * TICKS_PER_UNIT + 0.5)
    return round(Decimal(repr(time)) * TICKS_PER_UNIT) if 0 < time <= LONGEST_TIME else -1
