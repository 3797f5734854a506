"""Which way actions move numbers. A move is a fluent's symbol if it rises, plus 1 if it falls."""

import numpy as np

from lpgtd.grounding.core.expressions import fluents, linear
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.tables import Longs, Table
from lpgtd.grounding.core.updates import Bundle
from lpgtd.grounding.resources.idle import loose_fluents
from lpgtd.structure.resources.uses import read_indirectly, regular_fluents
from lpgtd.task import Ints, Relation

_ONE_SIDED = (Relation.AT_LEAST, Relation.ABOVE)


def moves_of(model: Model, updates: Ints) -> Table:
    """For each row of a column of bundles, its moves by constants."""

    def moves(bundle: Bundle) -> list[int]:
        return [change.target.fluent + (change.step < 0) for change in bundle if change.step]

    return model.per_update(updates, moves)


def helpful_moves(model: Model) -> Longs:
    """In order: those that help a condition and hurt none, of fluents that move by constants."""
    wanted, unfit = set(), read_indirectly(model)
    for expr, relation in model.used_tests().values():
        factors, rest = linear(expr)
        if len(factors) == 1 and isinstance(rest, float) and relation in _ONE_SIDED:
            wanted |= {variable.fluent + (factor < 0) for variable, factor in factors.items()}
        else:
            unfit.update(fluents(expr))
    loose = loose_fluents(model)
    fit = {each.fluent for each in regular_fluents(model) if loose[each.fluent]} - unfit
    return np.array(sorted(m for m in wanted if m & ~1 in fit and m ^ 1 not in wanted), np.int64)
