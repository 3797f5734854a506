"""The part that each action of a Task plays in a schedule: a mode of an activity, or a provider.

A provider is a step that a plan takes only because a later one needs it: a changeover, an empty
trip, the claim of a machine, the start or the end of an envelope.
"""

from collections import defaultdict
from functools import cached_property

import numpy as np

from lpgtd.structure.activities import Activities
from lpgtd.structure.activities.causality import Causality, as_lists
from lpgtd.task import Kind, Role

MOST_PROVIDERS = 400  # of one fact that is no value of a state variable


class Roles:
    def __init__(self, causality: Causality, activities: Activities) -> None:
        self.causality, self.activities, self.task = causality, activities, causality.task
        # Per action: the activities that it is a mode of. Only repeated ones share a mode.
        self.served: dict[int, list[int]] = defaultdict(list)
        for activity, modes in enumerate(activities.modes):
            for action in modes:
                self.served[action].append(activity)
        self.served = dict(self.served)
        self.partner: list[int] = self.task.timing.partner.tolist()
        self.loans = as_lists(self.task.resources.loans)

    def activity_of(self, action: int) -> int:
        """The only activity that the action is a mode of, or -1."""
        served = self.served.get(action, ())
        return served[0] if len(served) == 1 else -1

    def operators(self, action: int) -> list[int]:
        """The action and its conditional effects."""
        return [action, *range(*self.task.effects[action : action + 2])]

    @cached_property
    def providers(self) -> dict[int, list[int]]:
        """Per fact that the goal, a mode or a provider needs: the providers that achieve it."""
        causality, found = self.causality, {}
        pending = causality.leaves([*self.task.goal.tolist(), *self.needs_of(list(self.served))])
        while pending:
            fact = pending.pop()
            is_basic = fact < self.task.first_derived
            achievers = causality.achievers[fact] if is_basic else ()
            found[fact] = [action for action in achievers if action not in self.served]
            pending |= causality.leaves(self.needs_of(found[fact])).difference(found)
        return {fact: found[fact] for fact in sorted(found) if found[fact]}

    def needs_of(self, actions: list[int]) -> list[int]:
        return list({fact for action in actions for fact in self.causality.pre[action]})

    @cached_property
    def usable(self) -> list[int]:
        """The actions that a schedule may hold."""
        actions = {*self.served, *(each for row in self.providers.values() for each in row)}
        ends = {self.partner[each] for each in actions if self.causality.kind[each] == Kind.START}
        return sorted(actions | ends)

    @cached_property
    def users(self) -> dict[int, list[int]]:
        """Per fact: the usable actions whose needs rest on it."""
        users = defaultdict(list)
        for action in self.usable:
            for fact in self.causality.leaves(self.causality.pre[action]):
                users[fact].append(action)
        return dict(users)

    @cached_property
    def locks(self) -> dict[int, list[int]]:
        """Per usable action: its loans of resources that serve one borrower at any time."""
        resources = self.task.resources
        steady = resources.steps[1:] - resources.steps[:-1] == 1
        is_lock = ((resources.gap > 0) & steady).tolist()
        return {a: [each for each in self.loans[a] if is_lock[each]] for a in self.usable}

    @cached_property
    def tokens(self) -> list[int]:
        """The atoms that several activities take and something gives back, but that have no claims.

        Grounding lists none on an atom that some action needs without taking it.
        """
        causality, resources, variables = self.causality, self.task.resources, self.task.variables
        takers = defaultdict(set)
        for action, served in self.served.items():
            for fact in causality.initial.intersection(
                causality.pre[action], causality.delete[action]
            ):
                takers[fact].add(served[0])
        listed = set(np.flatnonzero(resources.is_claimed).tolist())
        moving = set(np.flatnonzero(variables.role <= Role.SETUP).tolist())
        return [
            fact
            for fact in sorted(takers)
            if len(takers[fact]) > 1 and causality.achievers[fact]
            if resources.of_fact[fact] not in listed and variables.of_fact[fact] not in moving
        ]

    @cached_property
    def timers(self) -> set[int]:
        """The STARTs that hold nothing and serve one activity. Each stands for a greatest lag."""
        starts = (each for each in self.usable if self.causality.kind[each] == Kind.START)
        return {start for start in starts if start not in self.served and self._is_timer(start)}

    def _is_timer(self, start: int) -> bool:
        task, end = self.task, self.partner[start]
        given = self.causality.add[start]
        users = {user for fact in given for user in self.users.get(fact, ())} - {start, end}
        served = {self.activity_of(user) for user in users}
        windows = (
            task.windows.during[start],
            task.windows.at_start[start],
            task.windows.at_end[start],
        )
        holds = self.loans[start] or len(task.resources.claims[start])
        is_bare = not holds and max(windows) < 0 and end not in self.served
        return is_bare and len(served) == 1 and served != {-1}
