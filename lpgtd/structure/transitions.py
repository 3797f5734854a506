"""The actions of a Task that lead from one value of a state variable to another."""

from typing import NamedTuple

import numpy as np

from lpgtd.structure.arrays import Array, contains, find, keys, pairs
from lpgtd.task import Kind, Task


class Transitions(NamedTuple):
    """One an entry, in the order of the actions. An action has one at most for each variable."""

    action: Array
    old: Array  # the value that it needs and deletes
    new: Array  # the value that it adds
    is_move: Array  # whether it is a vehicle's own move, or a changeover


def find_transitions(task: Task) -> Transitions:
    """Those of the actions that are not split, for the variable that `of_fact` names."""
    variable, is_stop = task.variables.of_fact, task.variables.is_stop
    action, old = pairs(task.delete, task.actions)
    taken = (variable[old] >= 0) & (task.kind[action] <= Kind.INSTANT)
    taken[taken] = contains(task.pre, action[taken], old[taken])
    action, old = action[taken], old[taken]
    adder, new = pairs(task.add, task.actions)
    adder, new = adder[variable[new] >= 0], new[variable[new] >= 0]
    given = keys(adder, variable[new])
    order = np.argsort(given, kind="stable")
    found = find(given[order], keys(action, variable[old]))
    action, old, new = action[found >= 0], old[found >= 0], new[order[found[found >= 0]]]
    return Transitions(action, old, new, (is_stop[old] & is_stop[new]) > 0)
