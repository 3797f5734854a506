"""Drops the state variables whose changeovers take next to no time and cost nothing."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.simplification.draft import Draft
from lpgtd.search.scheduling.simplification.negligible import NEGLIGIBLE
from lpgtd.structure.transitions import find_transitions
from lpgtd.task import Ints, Mode, Part, Task, Ticks

Changes = dict[tuple[int, int], int]  # by an old and a new value: the changeover


class Setting(NamedTuple):
    initial: int
    changes: Changes


class DroppedChangeovers:
    def __init__(self, task: Task) -> None:
        draft = Draft(task)
        self._needs: dict[int, list[tuple[int, int]]] = defaultdict(list)  # settings and values
        self._settings: list[Setting] = []
        variables: set[int] = set()
        for changes in _changeovers(task):
            written = _written(draft, changes)
            if _is_negligible(draft, changes, written):
                self._drop(draft, changes)
                variables |= written
        draft.drop_accesses(variables)
        self.hidden = draft.hidden
        self.task = draft.finish() if self.hidden else task

    def _drop(self, draft: Draft, changes: Changes) -> None:
        values = {old for old, _ in changes}
        draft.hide(changes.values())
        for value in sorted(values):
            for user in set(draft.users[value]) - draft.hidden:
                self._needs[user].append((len(self._settings), value))
                draft.change_needs(user, {value}, set())
        (initial,) = values.intersection(draft.task.initial.tolist())
        self._settings.append(Setting(initial, changes))

    def expand(self, actions: Ints, starts: Ticks) -> tuple[Ints, Ticks]:
        values, steps = [setting.initial for setting in self._settings], []
        for action, start in zip(actions.tolist(), starts.tolist(), strict=True):
            for setting, value in self._needs.get(action, ()):
                if values[setting] != value:
                    steps.append((self._settings[setting].changes[values[setting], value], start))
                    values[setting] = value
            steps.append((action, start))
        table = np.array(steps, np.int64).reshape(-1, 2)
        return table[:, 0].astype(np.int32), table[:, 1].copy()


def _changeovers(task: Task) -> list[Changes]:
    """Per state variable that can go from any of its values straight to any other."""
    found = find_transitions(task)
    changes: dict[int, Changes] = defaultdict(dict)
    for action, old, new in zip(*(each[found.is_move].tolist() for each in found[:3]), strict=True):
        changes[int(task.variables.of_fact[new])][old, new] = action
    sizes = np.diff(task.variables.values.start)
    return [each for v, each in changes.items() if len(each) == sizes[v] * (sizes[v] - 1)]


def _written(draft: Draft, changes: Changes) -> set[int]:
    """The variables of the timeline that stand for the values."""
    entries = (entry for action in changes.values() for entry in draft.accesses[action])
    return {entry >> 4 for entry in entries if entry & 3 in (Mode.RAISE, Mode.LOWER)}


def _is_negligible(draft: Draft, changes: Changes, variables: set[int]) -> bool:
    """Whether the changeovers keep no two users from running at once, and do nothing else."""
    values, own = {old for old, _ in changes}, set(changes.values())
    users = sorted({user for value in values for user in draft.users[value]} - own)
    if not users or not _only_needed(draft, values, users, own):
        return False
    shortest = NEGLIGIBLE * np.mean([draft.duration[user] for user in users])
    gap = draft.task.resources.gap
    locks = {r for r in draft.loans[users[0]] if gap[r] and all(r in draft.loans[u] for u in users)}
    parts = {e >> 2 & 3 for user in users for e in draft.accesses[user] if e >> 4 in variables}
    return bool(locks or parts <= {Part.AT_START}) and all(
        draft.duration[each] <= shortest and _only_changes(draft, each, values, locks)
        for each in own
    )


def _only_needed(draft: Draft, values: set[int], users: list[int], own: set[int]) -> bool:
    """Whether the values matter only as needs of whole actions, and exactly one holds at first."""
    task, soft = draft.task, draft.task.preferences
    elsewhere = task.goal, task.rules.bodies.items, soft.goal.items, soft.checks.items
    if np.isin(np.concatenate([*elsewhere, task.timing.invariant.items]), list(values)).any():
        return False
    changers = {each for value in values for each in task.index.achievers[value].tolist()}
    is_kept = all(values.isdisjoint(draft.delete[user]) for user in users)
    return is_kept and changers <= own and len(values.intersection(task.initial.tolist())) == 1


def _only_changes(draft: Draft, action: int, values: set[int], locks: set[int]) -> bool:
    task = draft.task
    touched = draft.pre[action] | draft.add[action] | draft.delete[action]
    own = values | {int(task.opposite[value]) for value in values}
    is_free = draft.is_bare(action) and not draft.cost[action] and not draft.updated(action)
    others = {int(task.resources.of_fact[fact]) for fact in touched - own}
    return is_free and others | draft.loans[action].keys() <= locks
