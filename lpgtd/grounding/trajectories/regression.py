"""Ground conditions as they read before a change: their regression through it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from lpgtd.grounding.core.expressions import Expr, Variable, fluents, substitute
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.symbols import FALSE, TRUE, Conjunction, Sort, conjoin
from lpgtd.grounding.core.updates import Bundle, results


class Result(NamedTuple):
    """What a start or an end does to some atoms and fluents."""

    gives: frozenset[int]  # literals
    changes: Bundle
    implied: frozenset[int] = frozenset()  # other literals that are known to hold afterwards

    def helps(self, leaves: frozenset[int]) -> bool:
        """Whether it may make a condition with these leaves true."""
        return not leaves.isdisjoint(self.gives) or self._updates(leaves)

    def harms(self, leaves: frozenset[int]) -> bool:
        return any(fact ^ 1 in leaves for fact in self.gives) or self._updates(leaves)

    def _updates(self, leaves: frozenset[int]) -> bool:
        return any(change.target.fluent in leaves for change in self.changes)


class Logic:
    """Builds conditions over a model's symbols. New disjunctions go into `definitions`."""

    def __init__(self, model: Model) -> None:
        self.symbols = model.symbols
        self.definitions = dict(model.definitions)
        self._disjunctions: dict[tuple[Conjunction, ...], int] = {}
        self._leaves: dict[int, frozenset[int]] = {}
        self._initial = model.symbols.initial()

    def either(self, *ways: Conjunction) -> Conjunction:
        bodies = tuple(sorted(set(ways) - {FALSE}))
        if len(bodies) < 2 or TRUE in bodies:
            return bodies[0] if bodies else FALSE
        if bodies not in self._disjunctions:
            fact = self._disjunctions[bodies] = self.symbols.new(Sort.DISJUNCTION)
            self.definitions[fact] = bodies
        return (self._disjunctions[bodies],)

    def marker(self, true: bool = False) -> int:
        """A new atom, in which a constraint keeps what it has seen."""
        return self.symbols.new(Sort.ATOM, true)

    def leaves(self, facts: Iterable[int]) -> frozenset[int]:
        """The literals, fluents and derived atoms beneath these facts."""
        return frozenset().union(*map(self._beneath, facts))

    def _beneath(self, fact: int) -> frozenset[int]:
        if fact not in self._leaves:
            found, pending = {fact}, [fact]
            while pending:
                bodies = self.definitions.get(pending.pop(), ())
                fresh = {each for body in bodies for each in body} - found
                found |= fresh
                pending += fresh
            tests = self.symbols.tests
            found.update([f for each in found if each in tests for f in fluents(tests[each].expr)])
            inner = (Sort.COMPARISON, Sort.DISJUNCTION)
            self._leaves[fact] = frozenset(f for f in found if self.symbols.sort(f) not in inner)
        return self._leaves[fact]

    def has_rules(self, leaves: Iterable[int]) -> bool:
        """Whether a derived predicate is among them. No monitor regresses through those."""
        return any(self.symbols.sort(leaf) >= Sort.DERIVED for leaf in leaves)

    def before(self, facts: Conjunction, result: Result) -> Conjunction:
        """The condition under which the facts hold after this result.

        A derived atom that depends on itself is taken to stay as it is.
        """
        return self._regressed(facts, result.gives | result.implied, results(result.changes))

    def initially(self, facts: Conjunction) -> bool:
        """Whether a condition without derived predicates holds in the initial state."""
        leaves = self.leaves(facts)
        numeric = {leaf for leaf in leaves if self.symbols.sort(leaf) == Sort.FLUENT}
        values: dict[Variable, Expr] = {v: self.symbols.values[v] for v in map(Variable, numeric)}
        gives = frozenset(leaf ^ (not self._initial[leaf]) for leaf in leaves - numeric)
        return self._regressed(facts, gives, values) == TRUE

    def _is_recursive(self, fact: int) -> bool:
        parts = (each for body in self.definitions[fact] for each in body)
        return self.has_rules([fact]) and fact in self.leaves(parts)

    def _regressed(
        self, facts: Conjunction, gives: frozenset[int], values: dict[Variable, Expr]
    ) -> Conjunction:
        parts = []
        for fact in facts:
            if fact in gives or fact ^ 1 in gives:
                parts.append(TRUE if fact in gives else FALSE)
            elif fact in self.definitions and not self._is_recursive(fact):
                bodies = (self._regressed(body, gives, values) for body in self.definitions[fact])
                parts.append(self.either(*bodies))
            elif values and fact in self.symbols.tests:
                expr, relation = self.symbols.tests[fact]
                parts.append(self.symbols.compare(substitute(expr, values), relation))
            else:
                parts.append((fact,))
        return conjoin(parts)
