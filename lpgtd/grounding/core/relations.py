"""Sets of object tuples, with the indexes that joins and quantifiers ask for."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from lpgtd.grounding.core.memos import Interned
from lpgtd.pddl.model import Problem

Row = tuple[str, ...]
Types = tuple[str, ...]
# Maps each variable to its present object, and each object to itself, so that terms look alike.
Binding = dict[str, str]
Getter = Callable[[Any], Row]

EQUALITY = "="


class Pattern(NamedTuple):
    """A relation's name with a term for each column."""

    name: str
    terms: tuple[str, ...]


def getter(keys: Sequence[str] | Sequence[int]) -> Getter:
    """Takes these terms from a Binding, or these columns from a Row."""
    if len(keys) > 1:
        return itemgetter(*keys)
    if keys:
        (key,) = keys
        return lambda source: (source[key],)
    return lambda source: ()


def valued(function: str) -> str:
    """The relation of the fluents that have an initial value."""
    return f"(value {function})"


def updated(function: str) -> str:
    """The relation of the fluents that may change."""
    return f"(update {function})"


class Relation:
    """Dictionaries stand for sets, so that no order depends on the hash of a string."""

    def __init__(self, rows: Sequence[Row] | Mapping[Row, object] = ()) -> None:
        self.rows: dict[Row, None] = dict.fromkeys(rows)
        self._indexes: dict[tuple[int, ...], tuple[Getter, dict[Row, list[Row]]]] = {}

    def index(self, columns: tuple[int, ...]) -> dict[Row, list[Row]]:
        """The rows by their objects in these columns. It stays up to date."""
        if columns not in self._indexes:
            key, index = self._indexes[columns] = getter(columns), {}
            for row in self.rows:
                index.setdefault(key(row), []).append(row)
        return self._indexes[columns][1]

    def fan_out(self, columns: tuple[int, ...]) -> float:
        """How many rows share the objects in these columns, on average."""
        return len(self.rows) / max(len(self.index(columns)), 1) if columns else len(self.rows)

    def add(self, row: Row) -> None:
        if row not in self.rows:
            self.rows[row] = None
            for key, index in self._indexes.values():
                index.setdefault(key(row), []).append(row)


class Database(dict[str, Relation]):
    """Relations by name. They begin as the initial state; exploration adds what is reachable."""

    def __init__(self, problem: Problem) -> None:
        super().__init__((name, Relation(rows)) for name, rows in problem.atoms.items())
        self.update((valued(name), Relation(rows)) for name, rows in problem.values.items())
        everything = problem.objects.get("object", ())
        self[EQUALITY] = Relation([(name, name) for name in everything])
        self.binding: Binding = {name: name for each in problem.objects.values() for name in each}
        self.objects = Interned(*everything)
        self._by_type = problem.objects
        self._members: dict[Types, dict[str, None]] = {}

    def __missing__(self, name: str) -> Relation:
        relation = self[name] = Relation()
        return relation

    def members(self, types: Types) -> dict[str, None]:
        if types not in self._members:
            names = (name for each in types for name in self._by_type.get(each, ()))
            self._members[types] = dict.fromkeys(names)
        return self._members[types]

    def typed(self, types: Types) -> str:
        """The name of the relation of the objects of these types."""
        name = f"(either {' '.join(types)})"
        if name not in self:
            self[name] = Relation([(member,) for member in self.members(types)])
        return name
