"""The vocabulary of the ground problem: each atom, fluent, comparison and disjunction once.

A symbol is an even number. An atom's negation is the odd number after it; nothing else is ever
negated. A *fact* is a symbol or a negated atom, and a condition is a sorted tuple of facts.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from lpgtd.grounding.core import limits
from lpgtd.grounding.core.expressions import (
    CODES,
    UNDEFINED,
    Expr,
    Operation,
    Variable,
    divisors,
    fluents,
)
from lpgtd.grounding.core.relations import Row
from lpgtd.grounding.core.tables import Bools, Longs
from lpgtd.task import Code, Relation, holds

Conjunction = tuple[int, ...]
Definitions = Mapping[int, Sequence[Conjunction]]  # a derived fact's alternative bodies

NEVER = 1  # the negation of atom 0, which is always true
TRUE: Conjunction = ()
FALSE: Conjunction = (NEVER,)

_OPERATORS = {code: operator for operator, code in CODES.items()}
_RELATIONS = {
    Relation.AT_LEAST: "(>= {} {})",
    Relation.ABOVE: "(> {} {})",
    Relation.EQUAL: "(= {} {})",
    Relation.UNEQUAL: "(not (= {} {}))",
}


class Sort(IntEnum):
    ATOM = 0
    FLUENT = 1
    COMPARISON = 2
    DISJUNCTION = 3
    DERIVED = 4
    UNDERIVED = 5  # a negated derived atom


class Test(NamedTuple):
    """A ground comparison of an expression with zero."""

    expr: Expr
    relation: Relation


class Symbols:
    """Symbols are only ever added, so a number keeps its meaning in every copy."""

    def __init__(self) -> None:
        self.named: dict[tuple[Sort, str, Row], int] = {}
        self.tests: dict[int, Test] = {}
        self.values: dict[Variable, float] = {}  # each fluent's initial value
        self.assigned: dict[int, int] = {}  # for some fluents, an atom: it has a value by now
        self.memories: set[int] = set()
        self._sorts = bytearray([Sort.ATOM])
        self._true = bytearray([True])
        self._comparisons: dict[Test, int] = {}

    def copy(self) -> Symbols:
        other = Symbols()
        vars(other).update({name: copy(part) for name, part in vars(self).items()})
        return other

    def __len__(self) -> int:
        """One more than the greatest fact."""
        return 2 * len(self._sorts)

    def new(self, sort: Sort, true: bool = False) -> int:
        """A new symbol without a name. `true` is the initial value of an atom."""
        count = len(self._sorts)
        if count == limits.MAX_SYMBOLS:
            raise limits.too_large(limits.MAX_SYMBOLS, "facts")
        self._sorts.append(sort)
        self._true.append(true)
        return 2 * count

    def name(self, sort: Sort, name: str, row: Row, true: bool = False) -> int:
        """The symbol with this name, which is made if there is none."""
        symbol = self.named.get((sort, name, row))
        if symbol is None:
            symbol = self.named[sort, name, row] = self.new(sort, true)
        return symbol

    def fluent(self, name: str, row: Row, value: float) -> Variable:
        variable = Variable(self.name(Sort.FLUENT, name, row))
        self.values[variable] = value
        return variable

    def memory(self, label: str) -> Variable:
        """A fluent in which a start keeps a value for later in its action."""
        variable = self.fluent("?duration", (label,), 0.0)
        self.memories.add(variable.fluent)
        return variable

    def compare(self, expr: Expr, relation: Relation) -> Conjunction:
        if isinstance(expr, float):
            return TRUE if holds(expr, relation) else FALSE
        test = Test(expr, relation)
        if test not in self._comparisons:
            symbol = self._comparisons[test] = self.new(Sort.COMPARISON)
            self.tests[symbol] = test
        return (self._comparisons[test],)

    def defined(self, expr: Expr) -> Conjunction:
        """The condition under which an expression has a value."""
        if isinstance(expr, float) or divisors(expr):
            return self.compare(expr, Relation.DEFINED)
        unset = (v for v in map(Variable, fluents(expr)) if self.values[v] is UNDEFINED)
        return conjoin(self.compare(variable, Relation.DEFINED) for variable in unset)

    def undefined(self, expr: Expr) -> list[Conjunction]:
        """The alternative ways in which an expression can lack a value."""
        ways = [self.compare(divisor, Relation.EQUAL) for divisor in divisors(expr)]
        for fluent in fluents(expr):
            if self.values[Variable(fluent)] is UNDEFINED:
                if fluent not in self.assigned:
                    self.assigned[fluent] = self.new(Sort.ATOM)
                ways.append((self.assigned[fluent] + 1,))
        return [TRUE] if expr is UNDEFINED else ways

    def always_defined(self, expr: Expr) -> bool:
        """Whether it has a value in every state. No step can take a fluent's value away."""
        unset = (self.values[Variable(fluent)] is UNDEFINED for fluent in fluents(expr))
        return not (expr is UNDEFINED or divisors(expr) or any(unset))

    def markers(self, count: int, true: bool = False) -> Longs:
        """New atoms without names, for bookkeeping."""
        first = len(self)
        self._sorts += bytes([Sort.ATOM]) * count
        self._true += bytes([true]) * count
        return np.arange(first, len(self), 2)

    def sort(self, fact: int) -> int:
        return self._sorts[fact >> 1]

    def of_sort(self, *sorts: Sort) -> Bools:
        """Per fact: whether its symbol has one of these sorts."""
        chosen = np.array([sort in sorts for sort in Sort])
        return np.repeat(chosen[np.array(self._sorts)], 2)

    def initial(self) -> Bools:
        """Per fact: whether it is an atom or a negated atom that is initially true."""
        true = np.array(self._true, np.bool_)
        both: Bools = np.stack([true, ~true], axis=1).ravel() & self.of_sort(Sort.ATOM)
        return both

    def show(self, fact: int) -> str:
        """PDDL for a message. It takes linear time."""
        if fact in self.tests:
            return self._show_test(*self.tests[fact])
        for (sort, name, row), symbol in self.named.items():
            if symbol == fact & ~1:
                text = f"({' '.join((name, *row))})"
                return f"(not {text})" if fact & 1 or sort == Sort.UNDERIVED else text
        return (
            "all actions and timed changes to finish"
            if self.sort(fact) == Sort.ATOM
            else "(or ...)"
        )

    def _show_test(self, expr: Expr, relation: Relation) -> str:
        if relation == Relation.DEFINED:
            return f"a value for {self._show(expr)}"
        difference = isinstance(expr, Operation) and expr.code == Code.SUBTRACT
        sides = expr[1:] if isinstance(expr, Operation) and difference else (expr, 0.0)
        return _RELATIONS[relation].format(*map(self._show, sides))

    def _show(self, expr: Expr) -> str:
        if isinstance(expr, Operation):
            return f"({_OPERATORS[expr.code]} {self._show(expr.left)} {self._show(expr.right)})"
        if isinstance(expr, Variable):
            return self.show(expr.fluent) if expr in self.values else "?duration"
        return f"{expr:.12g}"


def conjoin(parts: Iterable[Conjunction]) -> Conjunction:
    """The conjunction of the parts. It reads no further than the first that is false."""
    facts: Conjunction = ()
    merged: set[int] | None = None
    for part in parts:
        if part == FALSE:
            return FALSE
        if not facts:
            facts = part
        elif part:
            merged = merged or set(facts)
            merged.update(part)
    return facts if merged is None else tuple(sorted(merged))
