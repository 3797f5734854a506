"""Grounds a part of every clause for all its instances at once.

A conjunct, effect or duration is ground once for each binding of its own variables, which are
usually far fewer than the action's. Clauses that have the same part share that work.
"""

from array import array
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from lpgtd.grounding.core import limits
from lpgtd.grounding.core.memos import Interned, Memo
from lpgtd.grounding.core.relations import Binding, Row
from lpgtd.grounding.core.tables import Longs, Table, spans
from lpgtd.grounding.instantiation.clauses import Clause
from lpgtd.grounding.instantiation.instances import Instances
from lpgtd.pddl import lifted

# The formulas of a part, and a function that grounds it to a number under the present binding.
Compiled = tuple[Sequence[lifted.Node], Callable[[], int]]
Parts = Callable[[Clause], Iterable[Hashable]]
Compiler = Callable[[Any], Compiled]


class Entries:
    """Collects runs of values, each for the consecutive operators of one clause."""

    def __init__(self) -> None:
        self._firsts: list[int] = []
        self._ends: list[int] = []
        self._values = array("q")

    def add(self, first: int, values: list[int] | Longs) -> None:
        self._firsts.append(first)
        self._ends.append(first + len(values))
        if isinstance(values, list):
            self._values.fromlist(values)
        else:
            self._values.frombytes(values.data.cast("B"))
        _check_size(len(self._values))

    def pairs(self) -> tuple[Longs, Longs]:
        _, rows = spans(np.array(self._firsts, np.int64), np.array(self._ends, np.int64))
        return rows, np.frombuffer(self._values, np.int64)

    def column(self, size: int) -> Longs:
        column = np.zeros(size, np.int64)
        rows, values = self.pairs()
        column[rows] = values
        return column


class Columns:
    """Numbers the instances of all clauses as operators."""

    def __init__(self, explored: Iterable[tuple[Clause, Instances]], binding: Binding) -> None:
        self._binding = binding
        self.clauses: list[tuple[int, Clause, Instances]] = []  # each with its first operator
        self.size = 0
        for clause, instances in explored:
            self.clauses.append((self.size, clause, instances))
            self.size += instances.count

    def column(self, parts: Parts, compiler: Compiler) -> Longs:
        """Per operator the number of its one part, or 0."""
        return self._entries(parts, compiler).column(self.size)

    def table(self, parts: Parts, compiler: Compiler) -> Table:
        """Per operator the numbers of all its parts."""
        return Table.of(*self._entries(parts, compiler).pairs())

    def lists(
        self, parts: Parts, compiler: Callable[[Any], Callable[[], tuple[int, ...]]]
    ) -> Table:
        """Likewise, for parts that are formulas and ground to lists of numbers."""
        lists: Interned[tuple[int, ...]] = Interned()

        def numbered(part: lifted.Node) -> Compiled:
            ground = compiler(part)
            return [part], lambda: lists[ground()]

        rows, numbers = self._entries(parts, numbered).pairs()
        members = Table.of_lists(lists.things)
        _check_size(int(np.diff(members.starts(len(lists)))[numbers].sum()))
        return members.looked_up(rows, numbers)

    def _entries(self, parts: Parts, compiler: Compiler) -> Entries:
        entries, binding = Entries(), self._binding

        def memoised(part: Hashable) -> tuple[Sequence[str], Callable[[Row], int]]:
            nodes, ground = compiler(part)
            variables = lifted.free_variables(nodes)

            def with_objects(objects: Row) -> int:
                binding.update(zip(variables, objects))  # noqa: B905 (strict takes twice as long)
                return ground()

            return variables, Memo(with_objects).__getitem__

        grounders = Memo(memoised)
        for first, clause, instances in self.clauses:
            for variables, value in map(grounders.__getitem__, parts(clause)):
                entries.add(first, instances.evaluate(variables, value))
        return entries


def _check_size(entries: int) -> None:
    if entries > limits.MAX_ENTRIES:
        raise limits.too_large(limits.MAX_ENTRIES, "ground conditions and effects")
