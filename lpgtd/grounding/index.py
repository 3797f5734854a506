"""Builds the Task's look-up tables for relaxed reachability."""

import math
from dataclasses import replace

import numpy as np

from lpgtd.grounding import trends
from lpgtd.task import BitRows, Index, Ints, Relation, Rows, Task

Pairs = tuple[Ints, Ints]


def build_index(task: Task) -> Index:
    index, wishes = _numeric_index(task)
    group, members = _groups(task.pre)
    helpers, comparisons = _numeric_achievers(task, index, wishes)
    operators = np.concatenate([_row_numbers(task.add), helpers])
    facts = np.concatenate([task.add.items, comparisons])
    needs = _stacked(_selected(task.pre, members), task.rules.bodies)
    heads = task.first_derived + _row_numbers(Rows(task.rules.first))
    givers = np.concatenate([group[operators], np.arange(len(members), len(needs))])
    return replace(
        index,
        achievers=_rows(facts, operators, task.facts),
        group=group,
        operator_groups=len(members),
        needs=needs,
        gives=_bit_rows(givers, np.concatenate([facts, heads]), len(needs), task.facts),
        users=_rows(needs.items, _row_numbers(needs), task.facts),
    )


def _numeric_index(task: Task) -> tuple[Index, Rows]:
    """The tables about comparisons, and the comparisons that each kind of change can make true.

    Row 4 * fluent + directions is for additions, and row 4 * fluent for assignments.
    """
    numbers = task.numbers
    count = len(numbers.comparison)
    sole, slope, intercept = np.full(count, -1, np.int32), np.zeros(count), np.zeros(count)
    reads, wishes = [], []
    for c, relation in enumerate(numbers.relation.tolist()):
        form = trends.linearize(numbers.expressions, numbers.comparison[c])
        for fluent, factor in form.slopes.items():
            reads.append((c, fluent))
            wanted = 0 if relation == Relation.DEFINED else trends.wanted(relation, factor)
            wishes += [(4 * fluent + way, c) for way in range(4) if way == 0 or way & wanted]
            if len(form.slopes) == 1 and math.isfinite(factor + form.constant):
                sole[c], slope[c], intercept[c] = fluent, factor, form.constant
    reader, read = np.array(reads, np.int32).reshape(-1, 2).T
    change, wisher = np.array(wishes, np.int32).reshape(-1, 2).T
    fluents, first = len(numbers.initial), task.first_comparison
    index = Index(
        operands=_rows(reader, read, count),
        readers=_rows(read, reader + first, fluents),
        sole=sole,
        slope=slope,
        intercept=intercept,
    )
    return index, _rows(change, wisher + first, 4 * fluents)


def _numeric_achievers(task: Task, index: Index, wishes: Rows) -> Pairs:
    """Each operator with each comparison that it may make true."""
    numbers = task.numbers
    amounts, which = np.unique(numbers.amount, return_inverse=True)
    forms = [trends.linearize(numbers.expressions, amount) for amount in amounts]
    ways = np.array([trends.added(form) for form in forms], np.int32)[which]
    constant = np.array([math.nan if form.slopes else form.constant for form in forms])[which]
    additive = numbers.additive != 0
    moving = np.flatnonzero(~additive | (ways != 0))
    helped = _selected(wishes, (4 * numbers.target + ways * additive)[moving])
    update, c = moving[_row_numbers(helped)], helped.items - task.first_comparison
    # Assigning a constant is no help to a comparison that it leaves false.
    measure = index.slope[c] * constant[update] + index.intercept[c]
    futile = ~additive[update] & (index.sole[c] >= 0) & trends.fails(numbers.relation[c], measure)
    operators = _row_numbers(Rows(task.updates))[update]
    pairs = np.unique((operators.astype(np.int64) << 32 | helped.items)[~futile])
    return (pairs >> 32).astype(np.int32), (pairs & 0xFFFFFFFF).astype(np.int32)


def _groups(pre: Rows) -> Pairs:
    """Each row's group of equal rows, and one member of each group. Rows compare by 64-bit hash."""
    keys = (pre.items.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        keys = (keys ^ keys >> np.uint64(29)) * np.uint64(factor)
    sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(keys ^ keys >> np.uint64(32))])
    _, members, group = np.unique(np.diff(sums[pre.start]), return_index=True, return_inverse=True)
    order = np.argsort(members)  # keeps groups in the operators' order, which caches better
    return np.argsort(order).astype(np.int32)[group], members[order].astype(np.int32)


def _row_numbers(rows: Rows) -> Ints:
    """The row of each item."""
    return np.repeat(np.arange(len(rows), dtype=np.int32), np.diff(rows.start))


def _starts(lengths: np.ndarray) -> Ints:
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)


def _rows(row: Ints, item: Ints, count: int) -> Rows:
    items = item[np.argsort(row, kind="stable")].astype(np.int32)
    return Rows(_starts(np.bincount(row, minlength=count)), items)


def _selected(rows: Rows, chosen: Ints) -> Rows:
    lengths = np.diff(rows.start)[chosen]
    start = _starts(lengths)
    places = np.arange(start[-1]) + np.repeat(rows.start[chosen] - start[:-1], lengths)
    return Rows(start, rows.items[places])


def _stacked(top: Rows, bottom: Rows) -> Rows:
    start = np.concatenate([top.start[:-1], bottom.start + top.start[-1]])
    return Rows(start, np.concatenate([top.items, bottom.items]))


def _bit_rows(row: Ints, fact: Ints, count: int, facts: int) -> BitRows:
    words = facts // 64 + 1
    cells, cell = np.unique(row.astype(np.int64) * words + (fact >> 6), return_inverse=True)
    masks = np.zeros(len(cells), np.uint64)
    np.bitwise_or.at(masks, cell, np.uint64(1) << (fact & 63).astype(np.uint64))
    start = _starts(np.bincount(cells // words, minlength=count))
    return BitRows(start, (cells % words).astype(np.int32), masks)
