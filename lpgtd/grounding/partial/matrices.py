"""Static fluents and literals as dense arrays, with an axis for each variable."""

from collections.abc import Collection, Mapping, Sequence
from itertools import product, repeat
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from lpgtd import deadline
from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    Arithmetic,
    Atom,
    Condition,
    Equals,
    Expression,
    Fluent,
    Not,
    Number,
    Problem,
)
from lpgtd.structure.arrays import Array
from lpgtd.structure.schemas import Row
from lpgtd.task import Floats

_OPERATIONS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}


class Read(NamedTuple):
    """A fluent's values: a row for each binding of `variables`, and a column for each origin."""

    variables: tuple[str, ...]
    rows: list[Row]
    values: Floats  # NaN where there is no move

    def at_least(self, least: float) -> "Read":
        return self._replace(values=np.maximum(self.values, least))


class Grid:
    """All bindings of some variables. The last of them is a move's origin."""

    def __init__(self, problem: Problem, ranges: Mapping[str, Sequence[str]]) -> None:
        self._problem, self._ranges = problem, ranges

    def read(
        self, fluents: list[Fluent], tests: list[Condition], origins: Array
    ) -> dict[Fluent, Read]:
        """Each fluent, at these origins, where all have a value and all the literals hold."""
        tables = [self._problem.values[fluent.function] for fluent in fluents]
        dense = [self._spread(f.terms, t, t.values()) for f, t in zip(fluents, tables, strict=True)]
        exists = np.broadcast_to(origins, [len(each) for each in self._ranges.values()])
        for mask in [*map(self._holds, tests), *(~np.isnan(each) for each in dense)]:
            exists = exists & mask
        variables = tuple(self._ranges)[:-1]
        rows = list(product(*(self._ranges[name] for name in variables)))
        return {
            fluent: Read(variables, rows, np.where(exists, values, np.nan).reshape(len(rows), -1))
            for fluent, values in zip(fluents, dense, strict=True)
        }

    def value(self, node: Expression) -> Floats:
        """At first, under each binding. NaN where it is undefined."""
        if isinstance(node, Arithmetic):
            left, right = self.value(node.left), self.value(node.right)
            return np.asarray(_OPERATIONS[node.operator](left, right))
        if isinstance(node, Number):
            return np.asarray(node.value)
        assert isinstance(node, Fluent)
        table = self._problem.values.get(node.function, {})
        if not self._ranges:
            return np.asarray(table.get(node.terms, np.nan))
        return self._spread(node.terms, table, table.values())

    def _holds(self, literal: Condition) -> Array:
        if isinstance(literal, Not):
            return ~self._holds(literal.part)
        assert isinstance(literal, Atom | Equals)
        rows: Sequence[Row] = [(name, name) for name in self._problem.objects["object"]]
        if isinstance(literal, Atom):
            rows = self._problem.atoms.get(literal.predicate, ())
        return np.asarray(self._spread(lifted.terms(literal), rows, [1.0] * len(rows)) == 1)

    def _spread(self, terms: Row, rows: Collection[Row], values: Collection[float]) -> Floats:
        """NaN where no row fits. The axes of other variables have length 1."""
        places: dict[str, Array] = {}
        fits = np.ones(len(rows), np.bool_)
        for column, term in enumerate(terms):
            deadline.check()
            number = {name: k for k, name in enumerate(self._ranges.get(term, [term]))}
            numbers = map(number.get, map(itemgetter(column), rows), repeat(-1))
            place = np.fromiter(numbers, np.int32, len(rows))
            fits &= (place >= 0) & (place == places.setdefault(term, place))
        shape = [len(objects) if name in places else 1 for name, objects in self._ranges.items()]
        dense = np.full(shape, np.nan)
        index = tuple(places[name][fits] if name in places else 0 for name in self._ranges)
        dense[index] = np.fromiter(values, np.float64, len(rows))[fits]
        return dense
