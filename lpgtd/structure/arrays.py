"""NumPy operations on the Task's rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpgtd.task import Ints, Rows, Task

Array = NDArray[Any]


def ints(values: Any) -> Ints:
    return np.ascontiguousarray(values, np.int32)


def flags(members: Any, size: int) -> Array:
    found = np.zeros(size, np.bool_)
    found[members] = True
    return found


def pairs(rows: Rows, count: int | None = None) -> tuple[Array, Array]:
    """The row and the item of each entry in the first `count` rows."""
    start = rows.start if count is None else rows.start[: count + 1]
    return np.repeat(np.arange(len(start) - 1), np.diff(start)), rows.items[: start[-1]]


def gather(rows: Rows, chosen: Array) -> tuple[Array, Array]:
    """The items of the chosen rows, each with its row's position in `chosen`."""
    sizes = rows.start[chosen + 1] - rows.start[chosen]
    which = np.repeat(np.arange(len(chosen)), sizes)
    shifts = rows.start[chosen] - (np.cumsum(sizes) - sizes)
    return which, rows.items[np.arange(len(which)) + shifts[which]]


def rows_of(row: Array, item: Array, count: int) -> Rows:
    """The inverse of `pairs`. Items keep their order within a row."""
    start = np.append(0, np.cumsum(np.bincount(row, minlength=count)))
    return Rows(ints(start), ints(item[np.argsort(row, kind="stable")]))


def row_sums(start: Array, values: Array) -> Array:
    """Per row that begins at `start`: the sum of the values beside its items."""
    return np.diff(np.append(0, values.cumsum())[start])


def keys(first: Array, second: Array) -> Array:
    """Numbers that sort as the pairs do."""
    return np.asarray(first.astype(np.int64) << 32 | second)


def find(known: Array, wanted: Array) -> Array:
    """Where each wanted key is among the sorted keys, or -1."""
    if not len(known):
        return np.full(len(wanted), -1)
    found = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    return np.where(known[found] == wanted, found, -1)


def contains(rows: Rows, row: Array, item: Array) -> Array:
    """Whether each row, which is sorted, holds the item beside it."""
    return find(keys(*pairs(rows)), keys(row, item)) >= 0


def mutex(task: Task, fact: Array, other: Array) -> Array:
    """Whether each fact is known to exclude the one beside it."""
    found = find(keys(*pairs(Rows(task.mutex.start, task.mutex.word))), keys(fact, other >> 6))
    masks = np.append(task.mutex.mask, np.uint64(0))[found]
    return np.asarray(masks >> (other & 63).astype(np.uint64) & np.uint64(1), np.bool_)


def updates_of(task: Task, operators: Array) -> tuple[Array, Array]:
    """The operators' updates, each with its operator's position."""
    return gather(Rows(task.updates, np.arange(task.updates[-1], dtype=np.int32)), operators)


def sole_fluents(task: Task, sole: Any = None) -> Array:
    """Per fact: the one fluent that it compares with a constant, or -1; by `sole`, if given."""
    found = np.full(task.facts, -1, np.int32)
    found[task.first_comparison : task.first_derived] = task.index.sole if sole is None else sole
    return found


def sole_operands(task: Task) -> Array:
    """Likewise, for a comparison of any form."""
    operands = task.index.operands
    first = np.append(operands.items, -1)[operands.start[:-1]]
    return sole_fluents(task, np.where(np.diff(operands.start) == 1, first, -1))


def lowest(group: Array, value: Array, count: int, empty: Any) -> Array:
    """The least value in each group, and at most `empty`."""
    found = np.full(count, empty, value.dtype)
    np.minimum.at(found, group, value)
    return found


def highest(group: Array, value: Array, count: int, empty: Any) -> Array:
    return -lowest(group, -value, count, -empty)


def best(group: Array, score: Array, item: Array, count: int) -> Ints:
    """The item with the least score in each group; -1 for an empty group."""
    winners = score == lowest(group, score, count, score.max(initial=0))[group]
    found = np.full(count, -1, np.int32)
    found[group[winners][::-1]] = item[winners][::-1]
    return found


def only_value(group: Array, value: Array, count: int) -> Array:
    """Per group: the value that all its members have, or -1."""
    low = lowest(group, value, count, value.max(initial=0) + 1)
    return np.where(low == highest(group, value, count, -1), low, -1)


def distinct_counts(group: Array, value: Array, count: int) -> Array:
    """How many different values each group has."""
    return np.bincount(np.unique(keys(group, value)) >> 32, minlength=count)


def scrambled(values: Array) -> Array:
    """A 64-bit hash of each integer."""
    hashes = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        hashes = (hashes ^ hashes >> np.uint64(29)) * np.uint64(factor)
    return np.asarray(hashes ^ hashes >> np.uint64(32))


def classes(*columns: Array) -> tuple[Array, Array]:
    """Numbers the distinct rows of integer columns in order of appearance, comparing by hash.

    Returns each row's number, and the first row with each number.
    """
    hashes = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes = scrambled(hashes + column.astype(np.uint64))
    _, first, number = np.unique(hashes, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order)[number], first[order]


def components(count: int, one: Array, other: Array) -> Array:
    """Per node of an undirected graph: the least node that it is connected to."""
    label = np.arange(count)
    while len(one):
        np.minimum.at(label, np.maximum(one, other), np.minimum(one, other))
        while not np.array_equal(label, shorter := label[label]):
            label = shorter
        apart = label[one] != label[other]
        one, other = label[one[apart]], label[other[apart]]
    return label
