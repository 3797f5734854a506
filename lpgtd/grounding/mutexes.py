"""Persistent mutexes (paper, 2.1), and the operators that they show never to fire."""

from typing import NamedTuple

import numpy as np

from lpgtd.grounding.fixpoint import MutexFixpoint
from lpgtd.grounding.layout import Layout, Steps
from lpgtd.grounding.tables import Bools, Table
from lpgtd.task import BitRows, Ints, Words

MAX_FACTS = 40_000  # atoms and negated atoms; their matrix takes 200 MB
MAX_WORK = 3_000_000_000  # word operations


class Mutexes(NamedTuple):
    rows: BitRows
    fired: Bools  # per operator
    failed: tuple[int, ...]  # a goal that is never reached, or two that are mutex


def find_mutexes(layout: Layout, steps: Steps, order: Ints) -> Mutexes:
    """Past the limits, a fact is mutex only with its opposite. `order` is by earliest start."""
    literals, count = layout.first_comparison, len(steps.owner)
    paired = np.flatnonzero(layout.opposite >= 0)
    others = layout.opposite[paired]
    masks = np.uint64(1) << (others & 63).astype(np.uint64)
    if literals <= MAX_FACTS:
        tables = steps.pre.where(steps.pre.items < literals), steps.add, steps.delete
        pre, add, delete = (table.to_rows(count) for table in tables)
        fixpoint = MutexFixpoint(literals, pre, add, delete, steps.owner, steps.effects)
        if fixpoint.run(layout.initial, order, MAX_WORK):
            matrix, reached, fired = fixpoint.result()
            matrix[paired, others >> 6] |= masks
            facts, words = matrix.nonzero()
            failed = _failed_goals(layout.goal[layout.goal < literals], matrix, reached)
            return Mutexes(
                _bit_rows(Table.of(facts, words), matrix[facts, words], layout), fired, failed
            )
    return Mutexes(
        _bit_rows(Table.of(paired, others >> 6), masks, layout), np.ones(count, np.bool_), ()
    )


def _bit_rows(words: Table, masks: Words, layout: Layout) -> BitRows:
    rows = words.to_rows(layout.facts)
    return BitRows(rows.start, rows.items, masks)


def _failed_goals(goal: Ints, matrix: Words, reached: Words) -> tuple[int, ...]:
    words, masks = goal >> 6, np.uint64(1) << (goal & 63).astype(np.uint64)
    for fact in goal[reached[words] & masks == 0].tolist():
        return (fact,)
    for fact in goal.tolist():
        for other in goal[matrix[fact, words] & masks != 0].tolist():
            return fact, other
    return ()
