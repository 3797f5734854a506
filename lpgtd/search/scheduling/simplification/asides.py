"""Sets the goals aside that have nothing to do with any vehicle. Their steps stay as they are."""

from dataclasses import replace

import numpy as np

from lpgtd.solution import Solution
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, flags, pairs
from lpgtd.task import Ints, Task, Ticks


class SetAside:
    """Until it has seen a plan, its sequences lack those steps, and are drafts for Walkplan."""

    def __init__(self, task: Task) -> None:
        actions, facts = _apart(task)
        kept = task.goal[~facts[task.goal]]
        self.hidden = set(np.flatnonzero(actions).tolist()) if len(kept) < len(task.goal) else set()
        self.task = replace(task, goal=kept)
        self._is_hidden = actions
        self._steps = np.zeros(0, np.int32), np.zeros(0, np.int64)

    def note(self, plan: Solution) -> None:
        own = self._is_hidden[plan.actions]
        self._steps = plan.actions[own], plan.starts[own]

    def expand(self, actions: Ints, starts: Ticks) -> tuple[Ints, Ticks]:
        return np.append(actions, self._steps[0]), np.append(starts, self._steps[1])


def _apart(task: Task) -> tuple[Array, Array]:
    """The actions and the facts that no chain of conditions and effects links to a vehicle."""
    is_place = task.variables.is_place
    fact, operator = pairs(task.index.achievers)
    rows = [(operator, fact), pairs(task.pre), pairs(task.delete), pairs(task.timing.invariant)]
    operator, fact = map(np.concatenate, zip(*rows, strict=True))
    action = task.owner[operator]
    is_placed = flags(action[is_place[fact]], task.actions)
    is_linked = flags(fact[is_placed[action]], task.facts)
    is_linked[np.append(task.preferences.goal.items, task.preferences.checks.items)] = True
    action, fact = action[~is_placed[action]], fact[~is_placed[action]]
    body, part = pairs(task.rules.bodies)
    derived = task.first_derived + np.searchsorted(task.rules.first, body, side="right") - 1
    one, other = np.append(task.facts + action, derived), np.append(fact, part)
    label = arrays.components(task.facts + task.actions, one, other)
    is_apart = ~flags(label[np.flatnonzero(is_linked)], len(label))[label]
    return is_apart[task.facts :] & ~is_placed, is_apart[: task.facts]
