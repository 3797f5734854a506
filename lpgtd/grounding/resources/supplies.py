"""Orders the uses of a supply one way: a number that actions raise for others while they run.

If more of it never hurts, a reader need only follow the gains before it, and precede the losses
after it. An earlier loss may come later in time, so one supplier can take over from another while
a reader runs.
"""

from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.model import Model, modes, packed, parts, variables
from lpgtd.grounding.core.tables import Longs, Table, among, flags, unique
from lpgtd.grounding.resources.moves import helpful_moves, moves_of
from lpgtd.task import Kind, Mode, Part, access


def order_supplies(model: Model) -> Model:
    """For a split model. Two one-way variables stand for a supply, whose accesses become idle."""
    helpful = _supplies(model)
    if not len(helpful):
        return model
    model, origins = model.extensible(), model.origins
    supplies = helpful & ~1
    old = origins.accesses.where(flags(supplies, len(model.symbols))[variables(origins.accesses)])
    reads = old.where(modes(old) == Mode.READ) - origins.idle
    new, one_way = [], []
    for moves, waits in ((helpful, Mode.READ), (helpful ^ 1, Mode.RAISE)):
        markers = model.symbols.markers(len(supplies))
        variable = markers[supplies.searchsorted(variables(reads))] >> 1
        new.append(Table.of(reads.rows, access(variable, parts(reads), Mode.READ)))
        for part in (Part.AT_START, Part.AT_END):
            new.append(packed(_moves(model, part).join(Table.of(moves, markers)), part, Mode.RAISE))
        one_way += [(marker, waits) for marker in markers.tolist()]
    accesses = Table.union((origins.accesses, *new))
    origins = replace(origins, accesses=accesses, idle=origins.idle | old, one_way=tuple(one_way))
    return replace(model, origins=origins)


def _moves(model: Model, part: Part) -> Table:
    """Per origin: each fluent that it raises there, and each that it lowers plus 1."""
    ops, is_end = model.operators, model.operators.kind == Kind.END
    updates = ops.start_updates * ~is_end
    if part == Part.AT_END:
        updates = np.where(is_end, ops.start_updates, ops.end_updates)
    return moves_of(model, updates).map_rows(ops.origin)


def _supplies(model: Model) -> Longs:
    """The helpful move of each fluent that a START makes and its END takes back, in order."""
    ops = model.operators
    split = flags(ops.origin[ops.kind == Kind.START], len(model.origins.earliest))
    lent = (_moves(model, Part.AT_START) & _moves(model, Part.AT_END).negated()).in_rows(split)
    if not len(lent):
        return lent.items
    moves = unique(lent.items)
    moves = moves[among(moves, helpful_moves(model))]
    resources = [symbol for each in model.origins.resources for symbol in each.symbols]
    return moves[~among(moves & ~1, unique(np.array(resources, np.int64)))]
