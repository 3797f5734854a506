"""Sets of integer pairs, with the set algebra in which the ground stages are written."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lpgtd import deadline
from lpgtd.task import Ints, Rows

Bools = NDArray[np.bool_]
Longs = NDArray[np.int64]

_ITEM = (1 << 32) - 1


class Table:
    """A set of (row, item) pairs, held as the sorted keys `row << 32 | item`. It is immutable."""

    __slots__ = ("keys",)

    def __init__(self, keys: Longs | None = None) -> None:
        deadline.check()  # every ground stage makes Tables all the time
        self.keys: Longs = np.zeros(0, np.int64) if keys is None else keys

    @staticmethod
    def of(rows: ArrayLike, items: ArrayLike) -> Table:
        """Pairs in any order. Repeats, and pairs with a negative member, are left out."""
        return Table._of_keys(np.asarray(rows, np.int64) << 32 | np.asarray(items, np.int64))

    @staticmethod
    def _of_keys(keys: Longs) -> Table:
        if len(keys) and keys.min() < 0:
            keys = keys[keys >= 0]
        if descents := np.count_nonzero(keys[1:] <= keys[:-1]):
            keys.sort(kind="stable" if descents < len(keys) >> 9 else None)  # that merges runs
            keys = _without_repeats(keys)
        return Table(keys)

    @staticmethod
    def of_lists(lists: Sequence[Sequence[int]], rows: ArrayLike | None = None) -> Table:
        """Each list as one row: the one named in `rows`, or else that of its position."""
        lengths = np.fromiter(map(len, lists), np.int64, len(lists))
        numbers = np.arange(len(lists)) if rows is None else np.asarray(rows, np.int64)
        return Table.of(numbers.repeat(lengths), np.fromiter(chain.from_iterable(lists), np.int64))

    @staticmethod
    def union(tables: Iterable[Table]) -> Table:
        filled = [table.keys for table in tables if len(table)]
        if len(filled) < 2:
            return Table(*filled)
        keys = np.concatenate(filled)
        keys.sort(kind="stable")  # merges the sorted runs
        return Table(_without_repeats(keys))

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def rows(self) -> Longs:
        return self.keys >> 32

    @property
    def items(self) -> Longs:
        return self.keys & _ITEM

    def __or__(self, other: Table) -> Table:
        return Table.union((self, other))

    def __and__(self, other: Table) -> Table:
        small, large = sorted((self, other), key=len)
        return small.where(small._within(large)) if len(small) else small

    def __sub__(self, other: Table) -> Table:
        if len(other) > len(self):
            return self.where(~self._within(other))
        common = self & other  # this looks up the few in the many
        return (
            Table(np.delete(self.keys, self.keys.searchsorted(common.keys)))
            if len(common)
            else self
        )

    def _within(self, other: Table) -> Bools:
        return among(self.keys, other.keys)

    def where(self, chosen: Bools) -> Table:
        """The pairs for which `chosen` is true."""
        return self if chosen.all() else Table(self.keys[chosen])

    def in_rows(self, chosen: Bools) -> Table:
        return self if chosen.all() else self.where(chosen[self.rows])

    def with_items(self, chosen: Bools) -> Table:
        return self.where(chosen[self.items]) if chosen.any() else Table()

    def map_rows(self, number: Ints | Longs) -> Table:
        """Row r becomes `number[r]`, or goes if that is negative."""
        if not len(self):
            return self
        moves = (number.astype(np.int64) - np.arange(len(number))) << 32
        return Table._of_keys(moves[self.rows] + self.keys)

    def map_items(self, number: Ints | Longs) -> Table:
        """Item i becomes `number[i]`, or goes if that is negative."""
        return Table._of_keys(number[self.items] | self.keys & ~_ITEM)

    def shifted(self, rows: int) -> Table:
        return Table(self.keys + (rows << 32))

    def transposed(self) -> Table:
        return Table.of(self.items, self.rows)

    def negated(self) -> Table:
        """For a table of literals: each one's opposite."""
        return Table(np.sort(self.keys ^ 1, kind="stable"))

    def variables(self) -> Table:
        """For a table of literals: each one's atom."""
        return Table(_without_repeats(self.keys & ~1))

    def take(self, rows: Ints | Longs) -> Table:
        """The table whose row i is this one's row `rows[i]`."""
        return self.looked_up(np.arange(len(rows)), rows)

    def join(self, other: Table) -> Table:
        """Each item replaced by its row in `other`."""
        return other.looked_up(self.rows, self.items) if len(other) else other

    def looked_up(self, rows: Longs, sources: Ints | Longs) -> Table:
        """The table in which row `rows[i]` has the items of this one's row `sources[i]`."""
        if not len(self) or not len(rows):
            return Table()
        start = self.starts(int(sources.max()) + 1)
        lengths = np.diff(start)
        if lengths.max() <= 1:
            only = np.where(lengths, self.items.take(start[:-1], mode="clip"), -1)
            return Table.of(rows, only[sources])
        which, places = gather(start, sources)
        return Table.of(rows[which], self.items[places])

    def rewritten(self, meaning: Mapping[int, Sequence[int]]) -> Table:
        """Each item that `meaning` has replaced by the items given there."""
        if not meaning or not len(self):
            return self
        items, known = self.items, np.fromiter(meaning, np.int64)
        hit = flags(known, max(items.max(), known.max()) + 1)[items]
        changed = self.where(hit)
        old = distinct(changed.items)
        new = Table.of_lists([meaning[item] for item in old], old)
        return self.where(~hit) | changed.join(new)

    def filled(self, count: int) -> Bools:
        """Per row: whether it has an item."""
        return flags(self.rows, count)

    def starts(self, count: int) -> Longs:
        """Where each of the first `count` rows begins, and where the last of them ends."""
        start = np.zeros(count + 1, np.int64)
        np.bincount(self.rows, minlength=count)[:count].cumsum(out=start[1:])
        return start

    def row(self, row: int) -> list[int]:
        first, end = self.keys.searchsorted([row << 32, (row + 1) << 32])
        items: list[int] = (self.keys[first:end] & _ITEM).tolist()
        return items

    def lists(self) -> dict[int, tuple[int, ...]]:
        """The rows that are not empty."""
        rows, items = self.rows, self.items.tolist()
        firsts = np.flatnonzero(np.diff(rows, prepend=-1))
        lists = (tuple(items[i:j]) for i, j in pairwise([*firsts.tolist(), len(items)]))
        return dict(zip(rows[firsts].tolist(), lists, strict=True))

    def to_rows(self, count: int) -> Rows:
        return Rows(self.starts(count).astype(np.int32), self.items.astype(np.int32))


def gather(start: Ints | Longs, rows: Ints | Longs) -> tuple[Longs, Longs]:
    """For rows that begin at `start`: per item of the given ones, which it is in and its place."""
    return spans(start[rows], start[1:][rows])


def select(rows: Rows, chosen: Ints) -> Rows:
    """Row i of the result is row `chosen[i]`, with its items in their order."""
    lengths = np.diff(rows.start)[chosen]
    start = np.concatenate([[0], lengths.cumsum()], dtype=np.int32)
    places = np.repeat(rows.start[chosen] - start[:-1], lengths)
    places += np.arange(len(places), dtype=np.int32)
    return Rows(start, rows.items[places])


def spans(first: Ints | Longs, end: Ints | Longs) -> tuple[Longs, Longs]:
    """Per number in the ranges `first[i]:end[i]`: its i, and itself."""
    lengths = end - first
    which = np.arange(len(first)).repeat(lengths)
    numbers = (end - lengths.cumsum())[which]
    numbers += np.arange(len(which))
    return which, numbers


def flags(members: ArrayLike, count: int) -> Bools:
    chosen = np.zeros(count, np.bool_)
    chosen[np.asarray(members, np.int64)] = True
    return chosen


def renumbering(kept: Bools) -> Longs:
    """The new number of each thing that is kept, and -1 for the others."""
    return np.where(kept, kept.cumsum() - 1, -1)


def among(values: Ints | Longs, ordered: Longs) -> Bools:
    """Like np.isin for a sorted second array. That one imports numpy.ma, which takes 10 ms."""
    if not len(ordered):
        return np.zeros(len(values), np.bool_)
    found: Bools = ordered.take(ordered.searchsorted(values), mode="clip") == values
    return found


def unique(values: Ints | Longs) -> Longs:
    """Like np.unique, which is many times slower since it hashes."""
    return _without_repeats(np.sort(values).astype(np.int64, copy=False))


def distinct(values: Ints | Longs) -> list[int]:
    found: list[int] = unique(values).tolist()
    return found


def _without_repeats(keys: Longs) -> Longs:
    first = np.ones(len(keys), np.bool_)
    np.not_equal(keys[1:], keys[:-1], out=first[1:])
    return keys if first.all() else keys[first]
