"""Reads one atom in place of those that always change along with it, such as `busy` and `idle`."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.model import Model, either_way, net
from lpgtd.grounding.core.tables import Table, flags


def merge_twins(model: Model) -> Model:
    """For the atoms that actions borrow, so that a borrower may check any one of them."""
    ops, size = model.operators, len(model.symbols)
    start, end = net(ops.start_gives), net(ops.end_gives)
    lent = flags((start.negated() & end).items, size) & model.symbols.initial()
    lent &= either_way(model.needed())
    lent &= ~either_way(flags((start | end).in_rows(ops.conditional).items, size))
    if lent.sum() < 2:
        return model
    start, end = (gives.with_items(either_way(lent)) for gives in (start, end))
    makers = (start | end.shifted(len(ops))).transposed()
    checkers = ops.start_needs.with_items(lent).transposed()
    meanings: dict[int, tuple[int]] = {}
    for first, *others in _twins(makers, np.flatnonzero(lent).tolist(), size):
        if any(checkers.row(other) != checkers.row(first) for other in others):
            meanings |= {other ^ way: (first ^ way,) for other in others for way in (0, 1)}
    if not meanings:
        return model
    return replace(model, operators=ops.map_needs(lambda needs: needs.rewritten(meanings)))


def _twins(makers: Table, literals: list[int], size: int) -> list[list[int]]:
    """Groups of literals that the same happenings make true, and the same make false."""
    sums = np.bincount(makers.rows, makers.items, size).tolist()
    alike, groups = defaultdict(list), defaultdict(list)
    for literal in literals:
        alike[sums[literal], sums[literal ^ 1]].append(literal)
    for literal in (each for group in alike.values() if len(group) > 1 for each in group):
        groups[tuple(makers.row(literal)), tuple(makers.row(literal ^ 1))].append(literal)
    return list(groups.values())
