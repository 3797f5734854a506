"""Linear forms over the variables of a program, and conditions on them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from lpgtd.task import TICKS_PER_UNIT, TOLERANCE, Code, Expressions, Relation

ROUNDING = 2.3e-16  # the share of its terms by which one operation may be off
CLEARLY = 1000  # times its rounding: a difference that no other order of operations can undo


class Form(NamedTuple):
    """`constant + the sum of factor * variable`. What is not linear has a NaN as its constant."""

    constant: float
    factors: Mapping[int, float] = {}
    error: float = 0.0  # a bound on the rounding in `constant`

    @property
    def scale(self) -> float:
        """The most by which a unit of one variable changes it."""
        return max(map(abs, self.factors.values()), default=0.0)

    def plus(self, other: Form, times: float = 1.0) -> Form:
        factors = dict(self.factors)
        for variable, factor in other.factors.items():
            old = factors.pop(variable, 0.0)
            if abs(total := old + times * factor) > 8 * ROUNDING * abs(old):  # else they cancel
                factors[variable] = total
        term = times * other.constant
        error = (
            self.error + abs(times) * other.error + ROUNDING * max(abs(self.constant), abs(term))
        )
        return Form(self.constant + term, factors, error)

    def minus(self, other: Form) -> Form:
        return self.plus(other, -1.0)

    def times(self, factor: float) -> Form:
        return ZERO.plus(self, factor)

    def at(self, point: Sequence[float]) -> float:
        return math.fsum([self.constant, *(f * point[v] for v, f in self.factors.items())])

    def error_at(self, point: Sequence[float]) -> float:
        """A bound on the rounding in its value there."""
        return self.error + 4 * ROUNDING * sum(abs(f * point[v]) for v, f in self.factors.items())


ZERO = Form(0.0)
UNDEFINED = Form(math.nan)


class Choice(NamedTuple):
    """One of the alternatives must hold. Without any, it is false."""

    alternatives: Sequence[Condition]


Condition = list[Form | Choice]  # all must hold; a Form holds if it is at least 0
FALSE: Condition = [Choice(())]


def compare(form: Form, relation: int) -> Condition:
    if math.isnan(form.constant):
        return FALSE
    if relation == Relation.UNEQUAL:
        return either([_above_0(form), _above_0(form.times(-1.0))])
    if relation == Relation.EQUAL:
        return _at_least_0(form) + _at_least_0(form.times(-1.0))
    if relation == Relation.DEFINED:
        return []
    return _above_0(form) if relation == Relation.ABOVE else _at_least_0(form)


def _above_0(form: Form) -> Condition:
    """By as much as it changes in a tick, so that the margin suits amounts of any size."""
    least = TOLERANCE + CLEARLY * form.error
    if not form.factors:
        return [] if form.constant > least else FALSE
    return [form.minus(Form(max(form.scale / TICKS_PER_UNIT, 2 * least)))]


def _at_least_0(form: Form) -> Condition:
    if form.factors:
        return [form]
    return [] if form.constant >= -TOLERANCE - form.error else FALSE


def either(alternatives: Iterable[Condition]) -> Condition:
    possible = [each for each in alternatives if FALSE[0] not in each]
    if not all(possible):
        return []
    return possible[0] if len(possible) == 1 else [Choice(possible)]


def is_met(condition: Condition, point: Sequence[float], slack: Callable[[Form], float]) -> bool:
    """Each form may fall short by its `slack`, and by its rounding."""
    return all(
        (value := part.at(point)) >= 0 or -value <= slack(part) + part.error_at(point)
        if isinstance(part, Form)
        else any(is_met(each, point, slack) for each in part.alternatives)
        for part in condition
    )


def evaluate(
    expressions: Expressions, number: int, values: Mapping[int, Form] | Sequence[Form], time: Form
) -> Form:
    """One of the Task's expressions, with `time` for ?duration or total-time."""
    span = slice(expressions.start[number], expressions.start[number + 1])
    codes, arguments = expressions.code[span].tolist(), expressions.argument[span].tolist()
    stack: list[Form] = []
    for code, argument in zip(codes, arguments, strict=True):
        if code == Code.CONSTANT:
            stack.append(Form(argument))
        elif code <= Code.TIME:
            stack.append(time if code == Code.TIME else values[int(argument)])
        else:
            stack[-2:] = [_combine(code, *stack[-2:])]
    return stack[0]


def _combine(code: int, left: Form, right: Form) -> Form:
    if code in (Code.ADD, Code.SUBTRACT):
        return left.plus(right, 1.0 if code == Code.ADD else -1.0)
    if code == Code.MULTIPLY and not left.factors:
        left, right = right, left
    if right.factors or (code == Code.DIVIDE and right.constant == 0):
        return UNDEFINED
    return left.times(right.constant if code == Code.MULTIPLY else 1 / right.constant)
