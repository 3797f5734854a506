"""Conditions and numeric expressions."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from types import MappingProxyType
from typing import Literal, NamedTuple

from lpgtd.pddl import model
from lpgtd.pddl.checks import (
    arguments,
    as_group,
    as_name,
    check_nesting,
    expected,
    flatten,
    head,
    number,
    show,
    unknown,
)
from lpgtd.pddl.model import Condition, Expression, Parameter
from lpgtd.pddl.syntax import Group, Mistake, Node
from lpgtd.pddl.vocabulary import Scope, Vocabulary

# Longer sums and products are balanced, to stay shallow. Shorter ones round exactly as written.
_LONG_CHAIN = 16
_TAGS = {("at", "start"): "at start", ("over", "all"): "over all", ("at", "end"): "at end"}
_PLACES = {
    "?duration": "the conditions and effects of a durative action",
    "total-time": "the metric",
    "#t": "a continuous effect of a durative action, which has no time tag",
}


class Formulas(NamedTuple):
    """Reads the formulas of one place in a file. `depth` counts the levels around a node."""

    vocabulary: Vocabulary
    scope: Scope = MappingProxyType({})
    # Those of "?duration" and "total-time" that have a meaning here.
    special: Mapping[str, Expression] = MappingProxyType({})
    preferences: Collection[str] | None = None  # their names, where `is-violated` has a meaning

    def within(self, variables: Iterable[Parameter]) -> Formulas:
        return self._replace(scope={**self.scope, **{each.name: each for each in variables}})

    def quantified(self, node: Node) -> tuple[tuple[Parameter, ...], Node]:
        """The variables and the body of a `forall` or an `exists`."""
        variables, body = arguments(node, 2)
        return self.vocabulary.parameters(as_group(variables, "variables")), body

    def entered(self, node: Node, depth: int) -> tuple[Formulas, tuple[Parameter, ...], Node]:
        """For a `forall` whose variables join a flat list: its scope, those, and its body.

        A variable that shadows another gets a new name.
        """
        variables, body = self.quantified(node)
        renamed = {
            name: Parameter(f"{name}?{depth}" if name in self.scope else name, types)
            for name, types in variables
        }
        return self._replace(scope={**self.scope, **renamed}), tuple(renamed.values()), body

    def condition(self, node: Node, depth: int = 0) -> Condition:
        check_nesting(depth, node)
        match head(node, "a condition"):
            case "and":
                return conjunction([self.condition(part, depth + 1) for part in flatten(node)])
            case "or":
                return model.Or(tuple(self.condition(p, depth + 1) for p in flatten(node, "or")))
            case "not":
                return model.Not(self.condition(arguments(node, 1)[0], depth + 1))
            case "imply":
                premise, consequence = arguments(node, 2)
                unless = model.Not(self.condition(premise, depth + 2))
                return model.Or((unless, self.condition(consequence, depth + 1)))
            case "forall" | "exists" as quantifier:
                variables, body = self.quantified(node)
                part = self.within(variables).condition(body, depth + (len(variables) or 1))
                return (model.Forall if quantifier == "forall" else model.Exists)(variables, part)
            case "=" if all(map(self._is_term, arguments(node, 2))):
                return model.Equals(*(self.vocabulary.term(term, self.scope) for term in node[1:]))
            case "<" | "<=" | "=" | ">=" | ">" as operator:
                left, right = (self.expression(side, depth + 1) for side in arguments(node, 2))
                return model.Comparison(operator, left, right)
        return self.atom(node)

    def atom(self, node: Node) -> model.Atom:
        vocabulary = self.vocabulary
        if tag := time_tag(node):
            cause = f'"{tag}" belongs only around a whole condition or effect of a durative action'
            raise Mistake(cause, node)
        atom = model.Atom(*vocabulary.application(vocabulary.predicates, node, self.scope))
        vocabulary.predicates.used.add(atom.predicate)
        return atom

    def fluent(self, node: Node) -> model.Fluent:
        fluent = self._fluent(node)
        self.vocabulary.functions.used.add(fluent.function)
        return fluent

    def _fluent(self, node: Node) -> model.Fluent:
        functions = self.vocabulary.functions
        if isinstance(node, list):
            return model.Fluent(*self.vocabulary.application(functions, node, self.scope))
        if node in self.scope or (node in self.vocabulary.objects and node not in functions):
            raise expected("a number or a function", node)
        if node in functions.faulty:
            raise functions.faulty[node]
        if node not in functions:
            raise unknown("function", node, [*functions.parameters, *self.special])
        if functions.parameters[node]:
            raise Mistake(f"the function {show(node)} needs parentheses and arguments", node)
        return model.Fluent(node, ())

    def expression(self, node: Node, depth: int = 0) -> Expression:
        check_nesting(depth, node)
        word = node[0] if isinstance(node, list) and len(node) == 1 else node
        if isinstance(word, str):
            if (value := number(word)) is not None:
                return model.Number(value)
            if word in self.special:
                return self.special[word]
            if word in _PLACES and word not in self.vocabulary.functions:
                raise Mistake(f"{word} has a meaning only in {_PLACES[word]}", word)
            return self._read_fluent(node)
        match head(node, "a number or a function"):
            case "-" if len(node) == 2:
                return model.Arithmetic("-", model.Number(0.0), self.expression(node[1], depth + 1))
            case "-" | "/" as operator:
                left, right = (self.expression(side, depth + 1) for side in arguments(node, 2))
                return model.Arithmetic(operator, left, right)
            case "+" | "*" as operator:
                chain = flatten(node, operator)
                operands = chain if len(chain) > _LONG_CHAIN else list(node[1:])
                return self._chain(operator, operands, depth)
            case model.VIOLATIONS if model.VIOLATIONS not in self.vocabulary.functions:
                return self._violations(node)
        return self._read_fluent(node)

    def _violations(self, node: Node) -> model.Fluent:
        name = as_name(arguments(node, 1)[0], "the name of a preference")
        if self.preferences is None:
            raise Mistake(f"{model.VIOLATIONS} has a meaning only in the metric", node)
        if name not in self.preferences:
            raise unknown("preference", name, self.preferences)
        return model.Fluent(model.VIOLATIONS, (name,))

    def _read_fluent(self, node: Node) -> model.Fluent:
        fluent = self.fluent(node)
        self.vocabulary.read_functions.add(fluent.function)
        return fluent

    def _chain(self, operator: Literal["+", "*"], operands: Group, depth: int) -> Expression:
        if len(operands) == 1:
            return self.expression(operands[0], depth + 1)
        middle = len(operands) // 2 if len(operands) > _LONG_CHAIN else -1
        left, right = (
            self._chain(operator, half, depth + (len(half) > 1))
            for half in (operands[:middle], operands[middle:])
        )
        return model.Arithmetic(operator, left, right)

    def _is_term(self, node: Node) -> bool:
        """Whether a side of "=" is meant as an object."""
        if not isinstance(node, str):
            return False
        if node in self.scope or node in self.vocabulary.objects:
            return True
        functions = self.vocabulary.functions
        numeric = node in _PLACES or node in functions or node in functions.faulty
        return not numeric and number(node) is None


def time_tag(node: Node) -> str | None:
    """The tag of `(at start (...))` and its like. A predicate named `at` has no such argument."""
    if len(node) >= 3 and isinstance(node[2], list):
        first, second = node[0], node[1]
        if isinstance(first, str) and isinstance(second, str):
            if (first, second) in _TAGS:
                if len(node) > 3:
                    cause = f'"{first} {second}" holds one formula: is an "and" missing?'
                    raise Mistake(cause, node[3])
                return _TAGS[first, second]
            if first in ("at", "over"):
                cause = f'expected "at start", "over all" or "at end", found {show(node)}'
                raise Mistake(cause, node)
    return None


def conjunction(conditions: Iterable[Condition]) -> Condition:
    parts: list[Condition] = []
    for condition in conditions:
        parts += condition.parts if isinstance(condition, model.And) else (condition,)
    return parts[0] if len(parts) == 1 else model.And(tuple(parts))
