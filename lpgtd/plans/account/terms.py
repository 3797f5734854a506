"""The metric as a sum: the makespan, preferences, and what each action adds to a number."""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from lpgtd.pddl import lifted
from lpgtd.pddl.model import VIOLATIONS, Arithmetic, Expression, Fluent, Number, TotalTime
from lpgtd.plans.account.record import TIMED, Record
from lpgtd.plans.validator.footprints import Usage
from lpgtd.plans.validator.state import Variable
from lpgtd.plans.validator.verdict import Verdict

_OPERATIONS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


@dataclass(frozen=True)
class Term:
    name: str  # a part of the metric's text
    kind: str  # makespan, preference, number, or other for what is constant or not linear
    weight: float
    amount: float
    value: float  # their product
    by_action: dict[str, float]  # of a number that steps only add to: the value from each action


def terms_of(record: Record, verdict: Verdict) -> tuple[Term, ...]:
    """The greatest first, and none that is 0."""
    if verdict.metric is None:
        return ()
    reader, weights = _Reader(record, verdict), defaultdict[Expression, float](float)
    for weight, leaf in reader.summands(record.world.problem.metric.expression):
        weights[leaf] += weight
    terms = (reader.term(leaf, weight) for leaf, weight in weights.items())
    return tuple(sorted((t for t in terms if t.value), key=lambda term: -abs(term.value)))


class _Reader:
    def __init__(self, record: Record, verdict: Verdict) -> None:
        self._record, self._makespan = record, verdict.makespan or 0.0
        self._changing = {each.name for each in (*record.changes, *record.flowing)} | {VIOLATIONS}

    def summands(self, expression: Expression) -> Iterator[tuple[float, Expression]]:
        stack = [(1.0, expression)]
        while stack:
            weight, node = stack.pop()
            match node:
                case Number(value):
                    yield weight * value, Number(1.0)
                case Arithmetic("+" | "-" as sign, left, right):
                    stack += [(weight if sign == "+" else -weight, right), (weight, left)]
                case Arithmetic("*", left, right) if self._is_constant(left):
                    stack.append((weight * self._value(left), right))
                case Arithmetic("*" | "/" as sign, left, right) if self._is_constant(right):
                    stack.append((_OPERATIONS[sign](weight, self._value(right)), left))
                case _:
                    yield weight, node

    def term(self, leaf: Expression, weight: float) -> Term:
        amount, kind, name, parts = self._value(leaf), "other", lifted.show(leaf), {}
        match leaf:
            case TotalTime():
                kind, name = "makespan", "(total-time)"
            case Fluent(function, terms) if function == VIOLATIONS:
                kind, name = "preference", terms[0]
            case Fluent(function, terms):
                kind, parts = "number", self._by_action(Variable(function, terms, True))
            case Number():
                name = "constant"
        parts = {action: round(weight * part, 9) for action, part in parts.items() if part}
        return Term(name, kind, weight, round(amount, 9), round(weight * amount, 9), parts)

    def _by_action(self, variable: Variable) -> dict[str, float]:
        record, parts = self._record, defaultdict[str, float](float)
        for change in record.changes.get(variable, ()):
            if change.mode is not Usage.INCREASE or change.step == TIMED:
                return {}
            parts[record.runs[change.step].step.name] += change.amount
        for flow in record.execution.flows if variable in record.flowing else ():
            parts[flow.run.step.name] += flow.write.amount * (flow.write.variable == variable)
        return parts

    def _is_constant(self, node: Expression) -> bool:
        if isinstance(node, Arithmetic):
            return self._is_constant(node.left) and self._is_constant(node.right)
        return isinstance(node, Number) or (
            isinstance(node, Fluent) and node.function not in self._changing
        )

    def _value(self, node: Expression) -> float:
        match node:
            case Number(value):
                return value
            case Fluent(function, terms):
                return self._record.execution.value(function, terms)
            case Arithmetic(sign, left, right):
                return _OPERATIONS[sign](self._value(left), self._value(right))
        return self._makespan if isinstance(node, TotalTime) else math.nan
