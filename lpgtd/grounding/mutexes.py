"""Persistent mutexes (paper, 2.1), and the operators and goals that they rule out."""

from typing import NamedTuple

import numpy as np

from lpgtd.grounding.fixpoint import MutexFixpoint
from lpgtd.grounding.layout import Layout, Steps
from lpgtd.grounding.model import Model
from lpgtd.grounding.tables import Bools, Table
from lpgtd.task import BitRows, Ints, Words

MAX_FACTS = 40_000  # atoms and negated atoms; their matrix takes 200 MB
MAX_WORK = 3_000_000_000  # word operations


class Mutexes(NamedTuple):
    words: Table  # per fact: the words of its row that are not zero
    masks: Words  # per entry of `words`
    fired: Bools  # per operator
    failure: str | None = None  # why the goal is never reached

    def between(self, facts: Ints, others: Ints) -> Bools:
        """Whether each fact is mutex with the other in its place."""
        keys = facts.astype(np.int64) << 32 | others >> 6
        places = self.words.keys.searchsorted(keys)
        found = np.append(self.words.keys, -1)[places] == keys
        found[found] = self.masks[places[found]] & _bits(others[found]) != 0
        return np.asarray(found)

    def rows(self, facts: int) -> BitRows:
        rows = self.words.to_rows(facts)
        return BitRows(rows.start, rows.items, self.masks)


def find_mutexes(model: Model, layout: Layout, steps: Steps) -> Mutexes:
    """Past the limits, a fact is mutex only with its opposite."""
    paired = np.flatnonzero(layout.opposite >= 0)
    others = layout.opposite[paired]
    fixpoint = _fixpoint(model, layout, steps)
    if fixpoint is None:
        fired = np.ones(len(steps.owner), np.bool_)
        return Mutexes(Table.of(paired, others >> 6), _bits(others), fired)
    matrix, reached, fired = fixpoint.result()
    matrix[paired, others >> 6] |= _bits(others)
    facts, words = matrix.nonzero()
    failed = _failed_goals(layout.goal[layout.goal < layout.first_comparison], matrix, reached)
    names = " and ".join(model.symbols.show(layout.symbol[fact]) for fact in failed)
    failure = f"the goal needs {names}, which no reachable state has" if failed else None
    return Mutexes(Table.of(facts, words), matrix[facts, words], fired, failure)


def _fixpoint(model: Model, layout: Layout, steps: Steps) -> MutexFixpoint | None:
    literals = layout.first_comparison
    if literals > MAX_FACTS:
        return None
    tables = steps.pre.where(steps.pre.items < literals), steps.add, steps.delete
    pre, add, delete = (table.to_rows(len(steps.owner)) for table in tables)
    fixpoint = MutexFixpoint(literals, pre, add, delete, steps.owner, steps.effects)
    # In this order most operators find their preconditions reached, so few rounds are needed.
    order = np.argsort(model.origins.earliest[model.operators.origin], kind="stable")
    return fixpoint if fixpoint.run(layout.initial, order.astype(np.int32), MAX_WORK) else None


def _bits(facts: Ints) -> Words:
    return np.uint64(1) << (facts & 63).astype(np.uint64)


def _failed_goals(goal: Ints, matrix: Words, reached: Words) -> tuple[int, ...]:
    """A goal that is never reached, or two that are mutex."""
    words, masks = goal >> 6, _bits(goal)
    for fact in goal[reached[words] & masks == 0].tolist():
        return (fact,)
    for fact in goal.tolist():
        for other in goal[matrix[fact, words] & masks != 0].tolist():
            return fact, other
    return ()
