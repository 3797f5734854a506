"""A condition in negation normal form, as a tree that grounds it under the present binding."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Container, Mapping

from lpgtd import deadline
from lpgtd.grounding.core import limits
from lpgtd.grounding.core.relations import Binding, Row
from lpgtd.grounding.core.symbols import FALSE, TRUE, Conjunction, Sort, Symbols
from lpgtd.grounding.instantiation.guards import Guard


class Context:
    """What all trees share: the binding, and the disjunctions that they have made."""

    def __init__(self, binding: Binding, symbols: Symbols) -> None:
        self.binding = binding
        self.symbols = symbols
        self.definitions: dict[int, list[Conjunction]] = {}
        self.disjunctions: dict[tuple[Conjunction, ...], int] = {}
        self.anonymous: set[int] = set()  # the values of `disjunctions`
        self.steps = 0

    def objects(self, terms: tuple[str, ...]) -> Row:
        return tuple([self.binding[term] for term in terms])

    def join(self, parts: list[Conjunction], conjunctive: bool) -> Conjunction:
        """Joins parts that are neither true nor false."""
        if len(parts) < 2:
            return parts[0] if parts else TRUE if conjunctive else FALSE
        return _merged(parts) if conjunctive else self._disjoin(set(parts))

    def _disjoin(self, parts: set[Conjunction]) -> Conjunction:
        """One new fact stands for the disjunction, so that no normal form is multiplied out."""
        if len(parts) == 1:
            return parts.pop()
        bodies: set[Conjunction] = set()
        for part in parts:
            if len(part) == 1 and (part[0] ^ 1,) in parts:
                return TRUE
            if len(part) == 1 and part[0] in self.anonymous:
                bodies.update(self.definitions[part[0]])
            else:
                bodies.add(part)
        key = tuple(sorted(bodies))
        if key not in self.disjunctions:
            fact = self.disjunctions[key] = self.symbols.new(Sort.DISJUNCTION)
            self.definitions[fact] = list(key)
            self.anonymous.add(fact)
        return (self.disjunctions[key],)

    def define(self, fact: int, condition: Conjunction) -> None:
        """A short condition around one disjunction is multiplied out, which saves a fact."""
        inner = [each for each in condition if each in self.anonymous]
        if len(inner) == 1 and len(condition) <= 3:
            rest = tuple([each for each in condition if each != inner[0]])
            self.definitions[fact] = [_merged([rest, body]) for body in self.definitions[inner[0]]]
        else:
            self.definitions[fact] = [] if condition == FALSE else [condition]

    def count(self, steps: int) -> None:
        if (self.steps + steps) >> 14 != self.steps >> 14:
            time.sleep(0)  # compiled code gives other threads no turn by itself
            deadline.check()
        self.steps += steps
        if self.steps > limits.MAX_QUANTIFIER_STEPS:
            raise limits.too_large(limits.MAX_QUANTIFIER_STEPS, "instances of quantified formulas")


class Node:
    def ground(self, context: Context) -> Conjunction:
        raise NotImplementedError


class Static(Node):
    """A static atom or an equality, with the value that it should have."""

    def __init__(self, terms: tuple[str, ...], rows: Container[Row], value: bool) -> None:
        self.terms = terms
        self.rows = rows
        self.value = value

    def ground(self, context: Context) -> Conjunction:
        return TRUE if (context.objects(self.terms) in self.rows) == self.value else FALSE


class Literal(Node):
    """An atom that changes or is derived. `facts` has an answer for every row."""

    def __init__(self, terms: tuple[str, ...], facts: Mapping[Row, Conjunction]) -> None:
        self.terms = terms
        self.facts = facts

    def ground(self, context: Context) -> Conjunction:
        return self.facts[context.objects(self.terms)]


class Numeric(Node):
    def __init__(self, compare: Callable[[], Conjunction]) -> None:
        self.compare = compare

    def ground(self, context: Context) -> Conjunction:
        return self.compare()


class Junction(Node):
    def __init__(self, parts: list[Node], conjunctive: bool) -> None:
        self.parts = parts
        self.conjunctive = conjunctive

    def ground(self, context: Context) -> Conjunction:
        results: list[Conjunction] = []
        for part in self.parts:
            result = part.ground(context)
            if _settles(result, self.conjunctive, results):
                return result
        return context.join(results, self.conjunctive)


class Quantifier(Node):
    """Over one variable, which takes the `members` that the guards find, or all if there are none.

    Results are kept by the objects of the `free` variables, or nesting could take exponential time.
    """

    def __init__(
        self,
        variable: str,
        members: Collection[str],
        guards: list[Guard] | None,
        body: Node,
        conjunctive: bool,
        free: tuple[str, ...],
    ) -> None:
        self.variable = variable
        self.members = members
        self.guards = guards
        self.body = body
        self.conjunctive = conjunctive
        self.free = free
        self.known: dict[Row, Conjunction] = {}

    def ground(self, context: Context) -> Conjunction:
        key = context.objects(self.free)
        result = self.known.get(key)
        if result is None:
            shadowed = context.binding.get(self.variable, "")
            result = self.known[key] = self._expand(context)
            context.binding[self.variable] = shadowed
        return result

    def _expand(self, context: Context) -> Conjunction:
        candidates = self._candidates(context)
        context.count(len(candidates))
        results: list[Conjunction] = []
        for member in candidates:
            context.binding[self.variable] = member
            result = self.body.ground(context)
            if _settles(result, self.conjunctive, results):
                return result
        return context.join(results, self.conjunctive)

    def _candidates(self, context: Context) -> Collection[str]:
        if self.guards is None:
            return self.members
        found: dict[str, None] = {}
        for index, terms, column, _ in self.guards:
            for row in index.get(context.objects(terms), ()):
                if row[column] in self.members:
                    found[row[column]] = None
        return found


def _merged(parts: list[Conjunction]) -> Conjunction:
    return tuple(sorted({fact for part in parts for fact in part}))


def _settles(result: Conjunction, conjunctive: bool, open_parts: list[Conjunction]) -> bool:
    """Whether a part decides its junction. One that is not constant goes to `open_parts`."""
    if result and result != FALSE:
        open_parts.append(result)
        return False
    return bool(result) == conjunctive
