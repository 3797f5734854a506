"""Colours facts so that those which differ only in interchangeable objects look the same.

Objects are interchangeable if swapping them leaves the set of actions as it is, and the goal asks
the same of them. Where they start does not matter. The sum of its facts' colours then identifies
a state up to such swaps. It also forgets which facts are about one object, so it proves nothing.
"""

import numpy as np

from lpgtd.task import Rows, Task, Words

ROUNDS = 3  # of colour refinement; the goal's influence spreads by one action in each
MOST_ENTRIES = 500_000  # of the rows that a round reads


def fact_colours(task: Task) -> Words | None:
    """None if all facts differ, or if the Task is too large to look."""
    tables = (task.pre, task.add, task.delete)
    if sum(len(rows.items) for rows in tables) > MOST_ENTRIES:
        return None
    operators = _action_colours(task)[task.owner]
    facts = np.zeros(task.facts, np.uint64)
    facts[task.first_comparison :] = np.arange(task.first_comparison, task.facts) + 2
    facts[task.goal] += np.uint64(1 << 32)
    for _ in range(ROUNDS):
        for role, rows in enumerate(tables):
            operators = _mix(operators + _row_sums(rows, _mix(facts + np.uint64(role))[rows.items]))
        for role, rows in enumerate(tables):
            facts = _mix(facts)
            np.add.at(facts, rows.items, _spread(rows, _mix(operators + np.uint64(role))))
    return facts if len(set(facts.tolist())) < task.facts else None


def _action_colours(task: Task) -> Words:
    """By the schema and the arguments, of which interchangeable ones count as the same."""
    arguments = task.names.arguments
    head = _mix(task.names.schema.astype(np.uint64) * np.uint64(8) + task.kind)
    places = np.arange(len(arguments.items)) - _spread(arguments, arguments.start[:-1])
    place = _mix(places.astype(np.uint64))
    terms = _mix(place + arguments.items.astype(np.uint64))
    without_one = _spread(arguments, head + _row_sums(arguments, terms)) - terms + place
    objects = np.zeros(len(task.names.objects), np.uint64)
    np.add.at(objects, arguments.items, _mix(without_one))
    return head + _row_sums(arguments, _mix(place + objects[arguments.items]))


def _spread(rows: Rows, values: np.ndarray) -> np.ndarray:
    """Each row's value beside each of its items."""
    return values.repeat(np.diff(rows.start))


def _row_sums(rows: Rows, values: Words) -> Words:
    sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(values)])
    return np.diff(sums[rows.start])


def _mix(keys: Words) -> Words:
    keys = keys + np.uint64(0x9E3779B97F4A7C15)
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        keys = (keys ^ keys >> np.uint64(29)) * np.uint64(factor)
    return keys ^ keys >> np.uint64(32)
