"""The atoms and values at one point of a plan."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

Row = tuple[str, ...]
Picker = Callable[[Sequence[Any]], Row]


class Variable(NamedTuple):
    """A ground atom, or a ground fluent if `numeric`."""

    name: str
    row: Row
    numeric: bool

    def __str__(self) -> str:
        return f"({' '.join((self.name, *self.row))})"


def picker(places: Sequence[int]) -> Picker:
    """A function that takes these places from a sequence, always as a tuple."""
    if len(places) > 1:
        return itemgetter(*places)
    if places:
        place = places[0]
        return lambda items: (items[place],)
    return lambda items: ()


class Relation:
    """The true atoms of one predicate. Dictionaries stand for sets, to keep runs reproducible."""

    __slots__ = ("_indexes", "rows")

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.rows = dict.fromkeys(rows)
        self._indexes: dict[tuple[int, ...], tuple[Picker, dict[Row, dict[Row, None]]]] = {}

    def has(self, row: Row) -> bool:
        return row in self.rows

    def matching(self, places: tuple[int, ...], key: Row) -> Iterable[Row]:
        """The rows that have `key` at `places`. The first such question builds an index."""
        if not places:
            return self.rows
        if places not in self._indexes:
            pick = picker(places)
            index: dict[Row, dict[Row, None]] = {}
            for row in self.rows:
                index.setdefault(pick(row), {})[row] = None
            self._indexes[places] = pick, index
        return self._indexes[places][1].get(key, ())

    def add(self, row: Row) -> bool:
        """Returns whether the row is new."""
        if row in self.rows:
            return False
        self.rows[row] = None
        for pick, index in self._indexes.values():
            index.setdefault(pick(row), {})[row] = None
        return True

    def discard(self, row: Row) -> None:
        if row in self.rows:
            del self.rows[row]
            for pick, index in self._indexes.values():
                del index[pick(row)][row]


class State(dict[str, Relation]):
    """Relations by predicate, each made by `load` when it is first read, and fluents' values."""

    def __init__(
        self,
        load: Callable[[State, str], Relation],
        dependents: Mapping[str, Iterable[str]],
        values: Mapping[str, Mapping[Row, float]],
    ) -> None:
        self._load = load
        self._dependents = dependents  # by name: the derived predicates that a change outdates
        self._values = dict(values)
        self._changed: dict[str, dict[Row, float]] = {}

    def __missing__(self, predicate: str) -> Relation:
        relation = self[predicate] = self._load(self, predicate)
        return relation

    def value(self, function: str, row: Row) -> float:
        """NaN if undefined."""
        values = self._values.get(function)
        return values.get(row, math.nan) if values else math.nan

    def values_by_function(self) -> dict[str, Mapping[Row, float]]:
        """As plain numbers."""
        changed = self._changed.items()
        return self._values | {
            name: {row: float(x) for row, x in rows.items()} for name, rows in changed
        }

    def set(self, variable: Variable, value: float) -> None:
        """Gives a fluent a value, or makes an atom true (1) or false (0)."""
        name, row, numeric = variable
        if numeric:
            if name not in self._changed:
                self._values[name] = self._changed[name] = dict(self._values.get(name, {}))
            self._changed[name][row] = value
        elif value:
            self[name].add(row)
        else:
            self[name].discard(row)
        for derived in self._dependents.get(name, ()):
            self.pop(derived, None)
