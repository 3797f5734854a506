"""Persistent mutexes (paper, 2.1), and the operators and goals that they rule out."""

import numpy as np

from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.tables import Bools, Longs, Table, flags
from lpgtd.grounding.mutex.fixpoint import MutexFixpoint
from lpgtd.grounding.mutex.layout import Layout
from lpgtd.task import BitRows, Ints, Words

MAX_FACTS = 40_000  # atoms and negated atoms; their matrix takes 200 MB
MAX_WORK = 400_000_000  # word operations
MAX_BACKWARD_WORK = 150_000_000


class Mutexes:
    """Of a compressed model. Past the limits, a fact is mutex only with its opposite."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.layout = layout = Layout(model)
        self.steps = steps = layout.steps(model.operators)
        self.fired = np.ones(len(steps.owner), np.bool_)  # per operator: whether it ever can
        self._literals = layout.first_comparison
        self._goal = layout.goal[layout.goal < self._literals]
        self._pre = steps.pre.where(steps.pre.items < self._literals)
        # In this order most operators find their preconditions reached, so few rounds are needed.
        earliest = model.origins.earliest[model.operators.origin]
        self._order = np.argsort(earliest, kind="stable").astype(np.int32)
        self._paired = np.flatnonzero(layout.opposite >= 0)
        self._matrix: Words | None = None
        if self._literals <= MAX_FACTS:
            self._forward()

    def _fixpoint(self, pre: Table, add: Table, delete: Table) -> MutexFixpoint:
        needs, adds, deletes = (table.to_rows(len(self.fired)) for table in (pre, add, delete))
        steps = self.steps
        return MutexFixpoint(self._literals, needs, adds, deletes, steps.owner, steps.effects)

    def _forward(self) -> None:
        fixpoint = self._fixpoint(self._pre, self.steps.add, self.steps.delete)
        if fixpoint.run(self.layout.initial, self._order, MAX_WORK):
            self._matrix, self._reached, self.fired = fixpoint.result()
            opposites = self.layout.opposite[self._paired]
            self._matrix[self._paired, opposites >> 6] |= _bits(opposites)

    def between(self, facts: Ints | Longs, others: Ints | Longs) -> Bools:
        """Whether each fact is mutex with the other in its place. Any fact may be named."""
        found = np.zeros(len(facts), np.bool_)
        if self._matrix is not None:
            known = (np.minimum(facts, others) >= 0) & (np.maximum(facts, others) < self._literals)
            found[known] = self._matrix[facts[known], others[known] >> 6] & _bits(others[known])
        return found

    def failure(self) -> str | None:
        """Names a goal that is never reached, or two that are mutex."""
        if self._matrix is None:
            return None
        goal, words, masks = self._goal, self._goal >> 6, _bits(self._goal)
        failed = goal[self._reached[words] & masks == 0][:1].tolist()
        wanted = np.zeros(self._matrix.shape[1], np.uint64)
        np.bitwise_or.at(wanted, words, masks)
        for fact in goal.tolist():
            if not failed and (self._matrix[fact] & wanted).any():
                failed = [fact, goal[(self._matrix[fact, words] & masks).argmax()]]
        names = " and ".join(self._model.symbols.show(self.layout.symbol[f]) for f in failed)
        return f"the goal needs {names}, which no reachable state has" if failed else None

    def dead_ends(self) -> Bools:
        """The actions that fire, but after which the goal is out of reach."""
        steps, facts = self.steps, self.layout.facts
        irreplaceable = flags(self._goal, facts) & ~flags(steps.add.items, facts)
        destroyers = steps.delete.with_items(irreplaceable).filled(len(self.fired))
        return self.fired & ((destroyers & ~self._model.operators.conditional) | self._backward())

    def _backward(self) -> Bools:
        """The operators that cannot be undone from the goal.

        This is the same fixpoint on the reversed problem (Alcazar and Torralba 2015). Undoing an
        operator needs what is true after it, and may add whatever it deletes.
        """
        steps, pre, ops = self.steps, self._pre, self._model.operators
        round_trip = len(pre) * (self._literals // 64 + 1)
        if self._matrix is None or len(ops) > ops.actions or 8 * round_trip > MAX_BACKWARD_WORK:
            return np.zeros_like(self.fired)
        needs = pre.take(steps.delete.rows)
        excluded = needs.where(self.between(steps.delete.items[needs.rows], needs.items))
        restored = steps.delete.where(~excluded.filled(len(steps.delete)))
        fixpoint = self._fixpoint(steps.add | (pre - steps.delete), restored, pre)
        fixpoint.regress(self._matrix)
        final = self._reached & ~np.bitwise_or.reduce(self._matrix[self._goal], axis=0)
        facts = np.arange(self._literals, dtype=np.int32)
        order = self._order[self.fired[self._order]][::-1].copy()
        done = fixpoint.run(facts[final[facts >> 6] & _bits(facts) != 0], order, MAX_BACKWARD_WORK)
        return ~fixpoint.result()[2] & done

    def rows(self) -> BitRows:
        if self._matrix is None:
            opposites = self.layout.opposite[self._paired]
            words, masks = Table.of(self._paired, opposites >> 6), _bits(opposites)
        else:
            filled = self._matrix.nonzero()
            words, masks = Table.of(*filled), self._matrix[filled]
        rows = words.to_rows(self.layout.facts)
        return BitRows(rows.start, rows.items, masks)


def _bits(facts: Ints | Longs) -> Words:
    return np.uint64(1) << (facts & 63).astype(np.uint64)
