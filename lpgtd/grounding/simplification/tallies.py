"""Spells out a goal that counts jobs, such as `(= (left) 0)`, as one goal for each of them.

A token is a literal that is true at first and never again once it is lost. If each step toward the
count uses one up, and the others cannot make up for it, every plan uses that token up.
"""

from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.expressions import UNDEFINED, linear
from lpgtd.grounding.core.flows import flow_fluents
from lpgtd.grounding.core.model import Goal, Model
from lpgtd.grounding.core.symbols import Conjunction, Test, conjoin
from lpgtd.grounding.core.tables import Longs, flags
from lpgtd.structure.resources.uses import regular_fluents, uses_by_action
from lpgtd.task import Floats, Relation

SLACK = 1e-6  # of the count: what rounding may make up for


def spell_out_tallies(model: Model) -> Model:
    """The plans stay the same."""
    tests = model.symbols.tests
    if tests.keys().isdisjoint(model.goal) or flow_fluents(model.symbols):
        return model
    tallies = _Tallies(model)
    goals = [
        Goal(text, conjoin([facts, *(tallies.implied(tests[f]) for f in facts if f in tests)]))
        for text, facts in model.goals
    ]
    return replace(model, goals=goals)


class _Tallies:
    def __init__(self, model: Model) -> None:
        self._model, self._token = model, _tokens(model)
        self._regular = regular_fluents(model) if (self._token >= 0).any() else set()
        counted = (
            linear(model.symbols.tests[f].expr)[0] for f in model.goal if f in model.symbols.tests
        )
        wanted = {each.fluent for factors in counted for each in factors if each in self._regular}
        self._uses = uses_by_action(model, wanted) if wanted else {}

    def implied(self, test: Test) -> Conjunction:
        """The negations of the tokens that the comparison cannot do without."""
        factors, rest = linear(test.expr)
        bounds = test.relation in (Relation.AT_LEAST, Relation.ABOVE, Relation.EQUAL)
        is_plain = isinstance(rest, float) and rest is not UNDEFINED
        if not (bounds and is_plain and len(factors) == 1 and self._regular.issuperset(factors)):
            return ()
        ((variable, factor),) = factors.items()
        assert isinstance(rest, float)
        lacking = -(factor * self._model.symbols.values[variable] + rest)
        if test.relation == Relation.EQUAL and lacking < 0:
            factor, lacking = -factor, -lacking
        gains = factor * self._steps(variable.fluent)
        helps = np.flatnonzero(gains > 0)
        if lacking <= 0 or (self._token[helps] < 0).any():
            return ()
        worth = np.zeros(len(self._model.symbols))
        np.maximum.at(worth, self._token[helps], gains[helps])
        needed = (worth > 0) & (worth.sum() - worth < lacking - SLACK * max(lacking, 1.0))
        return tuple((np.flatnonzero(needed) ^ 1).tolist())

    def _steps(self, fluent: int) -> Floats:
        """Per operator: what it adds to the fluent in all."""
        steps = np.zeros(len(self._model.operators))
        for use, actions in self._uses[fluent].items():
            steps[actions] = sum(step or 0.0 for step in use.steps)
        return steps


def _tokens(model: Model) -> Longs:
    """Per operator: of the tokens that its start uses up, the one with most users; or -1."""
    ops, symbols = model.operators, model.symbols
    given = flags((ops.start_gives | ops.end_gives).items, len(symbols))
    is_token = symbols.initial() & ~given
    used = (ops.start_needs & ops.start_gives.negated()).with_items(is_token)
    order = np.argsort(np.bincount(used.items)[used.items], kind="stable")
    token = np.full(len(ops), -1)
    token[used.rows[order]] = used.items[order]
    return token
