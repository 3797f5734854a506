"""Builds the Task's look-up tables for relaxed reachability."""

import math
from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.model import per_distinct
from lpgtd.grounding.core.tables import Bools, Table, select
from lpgtd.grounding.output import trends
from lpgtd.task import TOLERANCE, BitRows, Floats, Index, Ints, Rows, Task, holds

ROUNDING = 1e-15  # of a large term, which `decimal_sum` would take back

Pairs = tuple[Ints, Ints]


def build_index(task: Task) -> Index:
    index, wishes = _numeric_index(task)
    group, members = _groups(task.pre)
    helpers, comparisons = _numeric_achievers(task, index, wishes)
    operators = np.concatenate([_row_numbers(task.add), helpers])
    facts = np.concatenate([task.add.items, comparisons])
    needs = _stacked(select(task.pre, members), task.rules.bodies)
    heads = task.first_derived + _row_numbers(Rows(task.rules.first))
    givers = np.concatenate([group[operators], np.arange(len(members), len(needs))])
    achievers = Table.of(facts, operators).to_rows(task.facts)
    return replace(
        index,
        achievers=achievers,
        achiever_group=group[achievers.items],
        group=group,
        operator_groups=len(members),
        needs=needs,
        gives=_bit_rows(Table.of(givers, np.concatenate([facts, heads])), len(needs)),
        users=Table.of(needs.items, _row_numbers(needs)).to_rows(task.facts),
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
        form = trends.trend(numbers.expressions, numbers.comparison[c])
        for (fluent,), factor in form.slopes.items():
            reads.append((c, fluent))
            wanted = trends.wanted(relation, factor)
            wishes += [(4 * fluent + way, c) for way in range(4) if way == 0 or way & wanted]
            if len(form.slopes) == 1 and math.isfinite(factor + form.constant):
                sole[c], slope[c], intercept[c] = fluent, factor, form.constant
    reader, read = np.array(reads, np.int32).reshape(-1, 2).T
    change, wisher = np.array(wishes, np.int32).reshape(-1, 2).T
    fluents, first = len(numbers.initial), task.first_comparison
    index = Index(
        operands=Table.of(reader, read).to_rows(count),
        readers=Table.of(read, reader + first).to_rows(fluents),
        sole=sole,
        slope=slope,
        intercept=intercept,
    )
    return index, Table.of(change, wisher + first).to_rows(4 * fluents)


def _numeric_achievers(task: Task, index: Index, wishes: Rows) -> Pairs:
    """Each operator with each comparison that it may make true."""
    numbers = task.numbers
    amounts, which = np.unique(numbers.amount, return_inverse=True)
    forms = [trends.trend(numbers.expressions, amount) for amount in amounts]
    ways = np.array([trends.added(form) for form in forms], np.int32)[which]
    constant = np.array([math.nan if form.slopes else form.constant for form in forms])[which]
    additive = numbers.additive != 0
    moving = np.flatnonzero(~additive | (ways != 0))
    helped = select(wishes, (4 * numbers.target + ways * additive)[moving])
    update, c = moving[_row_numbers(helped)], helped.items - task.first_comparison
    # Assigning a constant is no help to a comparison that it leaves false.
    futile = ~additive[update] & (index.sole[c] >= 0) & ~np.isnan(constant[update])
    futile[futile] = _stays_false(task, index, c[futile], constant[update[futile]])
    operators = _row_numbers(Rows(task.updates))[update]
    return operators[~futile], helped.items[~futile]


def _stays_false(task: Task, index: Index, comparisons: Ints, values: Floats) -> Bools:
    """Per comparison of one fluent: whether it is false for that value, beyond any rounding."""
    intercept, relation = index.intercept[comparisons], task.numbers.relation[comparisons]
    measure = index.slope[comparisons] * values + intercept
    rounded = (measure != 0) & (np.abs(measure) <= ROUNDING * np.abs(intercept))
    sign = np.sign(measure) * (np.abs(measure) > TOLERANCE)
    false: Bools = ~rounded & (per_distinct(holds, sign, relation) == 0)
    return false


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


def _stacked(top: Rows, bottom: Rows) -> Rows:
    start = np.concatenate([top.start[:-1], bottom.start + top.start[-1]])
    return Rows(start, np.concatenate([top.items, bottom.items]))


def _bit_rows(sets: Table, count: int) -> BitRows:
    word = sets.keys >> 6  # with the row in its high bits
    first = np.flatnonzero(np.diff(word, prepend=-1))
    masks = np.bitwise_or.reduceat(np.uint64(1) << (sets.items & 63).astype(np.uint64), first)
    words = Table.of(sets.rows[first], sets.items[first] >> 6).to_rows(count)
    return BitRows(words.start, words.items, masks)
