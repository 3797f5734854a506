"""Look-up tables: which actions can stand in for each other, and what reads each fact."""

import numpy as np

from lpgtd.task import Ints, Rows, Task

LARGEST_FAMILY = 400


def families(task: Task) -> tuple[Ints, Rows]:
    """Each action's family, and the actions of each family. One that is too large has none.

    Relatives differ only in parameters that range over the same objects as another parameter, as
    the two ends of a move do, or the levels of a count before and after.
    """
    names = task.names
    family, count = np.zeros(task.actions, np.int32), 0
    for schema in np.unique(names.schema).tolist():
        actions = np.flatnonzero(names.schema == schema)
        first = names.arguments.start[actions]
        arity = len(names.arguments[actions[0]])
        arguments = names.arguments.items[first[:, None] + np.arange(arity)]
        keys = np.column_stack([names.schema[actions], arguments[:, _anchors(arguments)]])
        numbers = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        family[actions] = count + numbers
        count += int(numbers.max()) + 1
    kept = np.flatnonzero(np.bincount(family)[family] <= LARGEST_FAMILY).astype(np.int32)
    return family, _grouped(family[kept], kept, count)


def users(task: Task) -> Rows:
    """Per fact: the actions that need it."""
    start = task.pre.start[: task.actions + 1]
    actions = np.arange(task.actions, dtype=np.int32).repeat(np.diff(start))
    return _grouped(task.pre.items[: start[-1]], actions, task.facts)


def rule_readers(task: Task) -> Rows:
    """Per fact: the derived facts with a rule that reads it."""
    rules = task.rules
    heads = np.arange(task.first_derived, task.facts, dtype=np.int32).repeat(np.diff(rules.first))
    return _grouped(rules.bodies.items, heads.repeat(np.diff(rules.bodies.start)), task.facts)


def _anchors(arguments: Ints) -> list[int]:
    """The parameters that share no object with another."""
    ranges = [set(column.tolist()) for column in arguments.T]
    return [
        k
        for k, objects in enumerate(ranges)
        if all(other is objects or objects.isdisjoint(other) for other in ranges)
    ]


def _grouped(rows: Ints, items: Ints, count: int) -> Rows:
    start = np.concatenate([[0], np.bincount(rows, minlength=count).cumsum()])
    return Rows(start.astype(np.int32), items[np.argsort(rows, kind="stable")])
