"""A state of a Model, in plain Python."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lpgtd.grounding.core.expressions import TIME, Expr, Variable, decimal_sum, substitute
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.rules import components, is_cycle, is_greatest
from lpgtd.grounding.core.symbols import Conjunction, Definitions
from lpgtd.grounding.core.updates import Bundle
from lpgtd.task import holds


class Writes(NamedTuple):
    literals: Conjunction
    changes: Bundle
    duration: float = 0.0


class Operator(NamedTuple):
    needs: tuple[Conjunction, ...]  # by Part
    gives: tuple[Conjunction, Conjunction]  # at start and at end
    updates: tuple[Bundle, Bundle]

    def writes(self, at_end: bool, duration: float) -> Writes:
        return Writes(self.gives[at_end], self.updates[at_end], duration)


def operators_of(model: Model, action: int) -> Iterator[Operator]:
    """The action, and then its conditional effects."""
    ops, bundles = model.operators, model.bundles.things
    effects = np.flatnonzero(ops.owner[ops.actions :] == action) + ops.actions
    for op in (action, *effects.tolist()):
        yield Operator(
            tuple(tuple(needs.row(op)) for needs in ops.needs),
            (tuple(ops.start_gives.row(op)), tuple(ops.end_gives.row(op))),
            (bundles[ops.start_updates[op]], bundles[ops.end_updates[op]]),
        )


class State:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._true = model.symbols.initial()
        self._values: dict[Variable, Expr] = dict(model.symbols.values)
        self._derived: dict[int, bool] = {}

    def missing(self, facts: Iterable[int], duration: float = 0.0) -> int | None:
        """The first of these facts that is false."""
        if self._values.get(TIME) != duration:
            self._values[TIME], self._derived = duration, {}
        return next((fact for fact in facts if not self._holds(fact)), None)

    def value(self, expr: Expr, duration: float = 0.0) -> float:
        self.missing((), duration)
        value = substitute(expr, self._values)
        return value if isinstance(value, float) else math.nan

    def apply(self, writes: list[Writes]) -> None:
        """Makes simultaneous changes."""
        amounts = [(c, self.value(c.amount, w.duration)) for w in writes for c in w.changes]
        for (target, additive, _), amount in amounts:
            self._values[target] = decimal_sum(self.value(target), amount) if additive else amount
        for literal in sorted((x for w in writes for x in w.literals), key=lambda x: -(x & 1)):
            self._true[literal], self._true[literal ^ 1] = True, False
        self._derived = {}

    def _holds(self, fact: int) -> bool:
        if fact in self._model.definitions:
            if fact not in self._derived:
                self._derive(fact)
            return self._derived[fact]
        if test := self._model.symbols.tests.get(fact):
            value = substitute(test.expr, self._values)
            return isinstance(value, float) and holds(value, test.relation)
        return bool(self._true[fact])

    def _derive(self, root: int) -> None:
        definitions = self._model.definitions
        for component in components(_Open(definitions, self._derived), [root]):
            assumed = is_cycle(component, definitions) and is_greatest(
                component, self._model.symbols
            )
            self._derived.update(dict.fromkeys(component, assumed))
            changed = True
            while changed:
                changed = False
                for fact in (each for each in component if self._derived[each] == assumed):
                    if any(all(map(self._holds, body)) for body in definitions[fact]) != assumed:
                        self._derived[fact], changed = not assumed, True


class _Open(dict[int, Sequence[Conjunction]]):
    """The definitions of the facts that are not derived yet, without a copy."""

    def __init__(self, definitions: Definitions, known: dict[int, bool]) -> None:
        self._definitions, self._known = definitions, known

    def __contains__(self, fact: object) -> bool:
        return fact in self._definitions and fact not in self._known

    def __missing__(self, fact: int) -> Sequence[Conjunction]:
        return self._definitions[fact]
