"""Finds the actions that could stand in for those of an activity, on other resources."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.sequencing.footprints import Footprints
from lpgtd.search.scheduling.sequencing.precedences import Access
from lpgtd.task import Mode, Part

MOST_ACHIEVERS = 200  # of the fact by which equivalent actions are looked up


class Effect(NamedTuple):
    """What a sequence of actions needs and does in all, apart from its use of resources."""

    pre: set[int]
    add: set[int]
    delete: set[int]
    updates: list[tuple[int, int, int]]


class SourcePlan(NamedTuple):
    """The plan that the activities come from."""

    actions: Sequence[int]
    starts: Sequence[int]
    ends: Sequence[int]
    accesses: Mapping[int, list[Access]]
    final: set[int]  # the literals that are true after it
    ordered: set[int]  # the resources that count as plain facts


class Equivalents:
    def __init__(self, footprints: Footprints, plan: SourcePlan) -> None:
        self._footprints, self._task, self._plan = footprints, footprints.task, plan
        resources = self._task.resources
        free = np.append(resources.is_claimed, False)
        free[list(plan.ordered)] = False
        self._free_fact: list[bool] = free[resources.of_fact].tolist()
        self._free_fluent: list[bool] = free[resources.of_fluent].tolist()
        self.free_variable: list[bool] = free[resources.of_variable].tolist()
        self._choices: list[int] = np.diff(self._task.index.achievers.start).tolist()
        self._by_name: dict[int, dict[tuple[int, ...], int]] = {}
        self.tried = 0

    @cached_property
    def _needs(self) -> Counter[int]:
        """Per fact: how often the plan or the goal may need it."""
        task = self._task
        needs = Counter(f for action in self._plan.actions for f in self._footprints[action].pre)
        conditional = task.pre.items[task.pre.start[task.actions] :]
        needs.update(np.concatenate([task.goal, task.rules.bodies.items, conditional]).tolist())
        return needs

    def of(self, levels: list[int]) -> Iterator[tuple[list[int], int]]:
        """Other actions for these levels, each list with the time from which it is possible."""
        actions = [self._plan.actions[level] for level in levels]
        footprints = [self._footprints[action] for action in actions]
        unique = all(self._choices[fact] < 2 for each in footprints for fact in each.add)
        if unique or not any(each.uses or each.claims for each in footprints):
            return
        own = self._effect(actions)
        inside = Counter(fact for action in actions for fact in self._footprints[action].pre)
        wanted = {fact for fact in own.add if self._needs[fact] > inside[fact]}
        for others in self._candidates(actions, wanted) if wanted else ():
            self.tried += 1
            effect = self._effect(others)
            same = (effect.delete, effect.updates) == (own.delete, own.updates)
            if same and wanted <= effect.add and effect.pre - own.pre <= self._plan.final:
                release = self._release(levels, others)
                if release is not None:
                    yield others, release

    def _effect(self, actions: Sequence[int]) -> Effect:
        effect, free = Effect(set(), set(), set(), []), self._free_fact
        for action in actions:
            pre, add, delete, updates, *_ = self._footprints[action]
            effect.pre.update(fact for fact in pre if not (free[fact] or fact in effect.add))
            kept = (fact for fact in delete if fact in effect.pre or fact not in effect.add)
            effect.delete.update(fact for fact in kept if not free[fact])
            effect.add.difference_update(delete)
            effect.delete.difference_update(add)
            effect.add.update(fact for fact in add if not free[fact])
            effect.updates.extend(each for each in updates if not self._free_fluent[each[0]])
        return effect

    def _candidates(self, actions: list[int], wanted: set[int]) -> Iterator[list[int]]:
        """One action gives way to another achiever, and the others follow it to its objects."""
        fact = min(wanted, key=lambda each: (self._choices[each], each))
        if self._choices[fact] > MOST_ACHIEVERS or not all(
            map(self._footprints.is_simple, actions)
        ):
            return
        replaced = max(k for k, a in enumerate(actions) if fact in self._footprints[a].add)
        for other in self._task.index.achievers[fact].tolist():
            if other != actions[replaced] and other < self._task.actions:
                change = self._change(actions[replaced], other) if len(actions) > 1 else {}
                found = [
                    other if k == replaced else self._substituted(action, change)
                    for k, action in enumerate(actions)
                ]
                if all(action >= 0 and self._footprints.is_simple(action) for action in found):
                    yield found

    def _change(self, action: int, other: int) -> dict[int, int]:
        """Which object takes the place of which, if both are instances of one schema."""
        names = self._task.names
        if names.schema[action] != names.schema[other]:
            return {}
        return dict(
            zip(names.arguments[action].tolist(), names.arguments[other].tolist(), strict=True)
        )

    def _substituted(self, action: int, change: dict[int, int]) -> int:
        """The instance with those objects changed, or -1."""
        names = self._task.names
        schema = int(names.schema[action])
        if schema not in self._by_name:
            instances = np.flatnonzero(names.schema == schema).tolist()
            self._by_name[schema] = {tuple(names.arguments[a].tolist()): a for a in instances}
            self.tried += len(instances) // 20
        arguments = tuple(change.get(each, each) for each in names.arguments[action].tolist())
        return self._by_name[schema].get(arguments, -1)

    def _release(self, levels: list[int], others: list[int]) -> int | None:
        """After what the other actions read besides. None if they would need further orderings."""
        plan, footprints, release = self._plan, self._footprints, 0
        own = {each for level in levels for each in footprints[plan.actions[level]].accesses}
        for variable, _, mode in {each for a in others for each in footprints[a].accesses} - own:
            if self.free_variable[variable]:
                continue
            for rival in plan.accesses.get(variable, ()):
                if rival.mode != mode and rival.level not in levels:
                    if rival.level > levels[0] or mode not in (Mode.READ, Mode.BORROW):
                        return None
                    times = plan.starts if rival.part == Part.AT_START else plan.ends
                    release = max(release, times[rival.level] + self._task.timing.epsilon)
        return release
