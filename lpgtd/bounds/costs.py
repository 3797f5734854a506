"""What each action adds to a metric that never falls, in numbers that never change."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cache, reduce

from lpgtd.grounding.partial.matrices import Grid
from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    VIOLATIONS,
    Arithmetic,
    Duration,
    Expression,
    Fluent,
    Number,
    Operator,
    Problem,
    TotalTime,
    Update,
)
from lpgtd.structure.schemas import is_plain


class Costs:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        changes = [each.change for op in problem.operators for each in (*op.effects, *op.flows)]
        self._updates = [each for each in changes if isinstance(each, Update)]
        self._timed = {c.fluent.function for c in problem.timed_changes() if isinstance(c, Update)}
        self._changing = self._timed | {each.fluent.function for each in self._updates}
        self._lowest = cache(lambda name: min(problem.values.get(name, {}).values(), default=0.0))
        self._weights: dict[Fluent, float] = defaultdict(float)
        self.rest = 0.0  # the metric before any step, with no time and no violation

    def read(self, metric: Expression) -> bool:
        """False unless it is a sum of terms that only grow."""
        stack = [(1.0, metric)]
        while stack:
            weight, node = stack.pop()
            match node:
                case Arithmetic("+", left, right):
                    stack += [(weight, left), (weight, right)]
                case Arithmetic("*", Number(factor), other) | Arithmetic(
                    "*", other, Number(factor)
                ):
                    stack.append((weight * factor, other))
                case Number(value):
                    self.rest += weight * value
                case Fluent() if node.function != VIOLATIONS and weight >= 0 and self._grows(node):
                    self._weights[node] += weight
                    self.rest += weight * self.value(node)
                case _ if weight < 0 or not _is_count(node):
                    return False
        return bool(self._weights) and math.isfinite(self.rest)

    def of(self, operator: Operator) -> Expression:
        """What each of its steps pays at least."""
        duration = {Duration(): self.least_duration(operator)}
        paid = [
            Arithmetic("*", Number(self._weights[c.fluent]), lifted.replaced(c.value, duration))
            for effect in operator.effects
            if is_plain(effect)
            and isinstance(c := effect.change, Update)
            and c.fluent in self._weights
        ]
        known = (each for each in paid if self._is_known(each))
        return reduce(
            lambda a, b: Arithmetic("+", a, b), known, Arithmetic("+", Number(0), Number(0))
        )

    def least_duration(self, operator: Operator) -> Expression:
        bounds = (each.value for each in operator.duration if each.operator != "<=")
        return next(filter(self._is_known, bounds), Number(0.0))

    def value(self, ground: Expression) -> float:
        """At first. NaN if undefined."""
        return float(Grid(self._problem, {}).value(ground))

    def _is_known(self, node: Expression) -> bool:
        names = {each.function for each, _ in lifted.walk(node) if isinstance(each, Fluent)}
        has_duration = any(each == Duration() for each, _ in lifted.walk(node))
        return self._is_positive(node) and not has_duration and not names & self._changing

    def _grows(self, fluent: Fluent) -> bool:
        own = (each for each in self._updates if each.fluent.function == fluent.function)
        is_rising = all(
            each.operator == "increase" and self._is_positive(each.value) for each in own
        )
        return is_rising and fluent.function not in self._timed

    def _is_positive(self, node: Expression) -> bool:
        """Or 0, always."""
        match node:
            case Number(value):
                return value >= 0
            case Fluent(name, _):
                return name not in self._changing and self._lowest(name) >= 0
            case Arithmetic("+" | "*", left, right):
                return self._is_positive(left) and self._is_positive(right)
            case Arithmetic("/", left, Number(value)):
                return self._is_positive(left) and value > 0
        return node == Duration()


def _is_count(node: Expression) -> bool:
    return node == TotalTime() or (isinstance(node, Fluent) and node.function == VIOLATIONS)


def costs_of(problem: Problem) -> Costs | None:
    costs = Costs(problem)
    return costs if not problem.metric.maximize and costs.read(problem.metric.expression) else None
