"""Which activities a list must order, and how much work follows each.

A **leader** competes for something, so its place in the list matters. Any other activity is a
**follower**, and runs as soon as its predecessors have: the work on a part that is mounted already,
or the release of a machine.
"""

from collections import defaultdict
from typing import NamedTuple

from lpgtd import deadline
from lpgtd.search.scheduling.model.roles import Roles
from lpgtd.search.scheduling.model.slots import DURATION, Slots
from lpgtd.task import Kind


class Precedences(NamedTuple):
    """All lists but the first are per activity."""

    leaders: list[int]  # each after its predecessors
    followers: list[list[int]]  # those that wait for it
    before: list[list[int]]  # the nearest leaders among its ancestors
    after: list[list[int]]  # for a leader: those that have it in `before`
    tails: list[int]  # the ticks from its end to the end of its job, at the least


def find_precedences(roles: Roles, slots: Slots) -> Precedences:
    predecessors = roles.activities.predecessors
    rivalry = _Rivalry(roles)
    leads = [not each or rivalry.competes(activity) for activity, each in enumerate(predecessors)]
    followers: list[list[int]] = [[] for _ in leads]
    after: list[list[int]] = [[] for _ in leads]
    before: list[list[int]] = []
    for activity, earlier in enumerate(predecessors):
        nearest = {leader for p in earlier for leader in ([p] if leads[p] else before[p])}
        before.append(sorted(nearest))
        for each in nearest if leads[activity] else earlier:
            (after if leads[activity] else followers)[each].append(activity)
    leaders = [activity for activity, each in enumerate(leads) if each]
    return Precedences(leaders, followers, before, after, _tails(roles, slots))


class _Rivalry:
    def __init__(self, roles: Roles) -> None:
        self._roles, causality = roles, roles.causality
        timers = roles.timers | {roles.partner[each] for each in roles.timers}
        self._timers = timers
        # Per fact: the activities that add it, and those that delete it. -1 stands for providers.
        self._adders: dict[int, set[int]] = defaultdict(set)
        self._deleters: dict[int, set[int]] = defaultdict(set)
        for action in set(roles.usable) - timers:
            for fact in causality.add[action]:
                self._adders[fact].add(roles.activity_of(action))
            for fact in causality.delete[action]:
                self._deleters[fact].add(roles.activity_of(action))

    def competes(self, activity: int) -> bool:
        deadline.check()
        modes = self._roles.activities.modes[activity]
        return any(self._takes(a) or self._needs_shared(a) or self._harms(a) for a in modes)

    def _takes(self, action: int) -> bool:
        roles, resources = self._roles, self._roles.task.resources
        claimed = resources.claimed[slice(*resources.claims.start[action : action + 2])]
        is_timed = roles.causality.kind[action] == Kind.EVENT
        varies = roles.task.timing.formula[action] >= 0 or roles.activity_of(action) < 0
        return bool(roles.loans[action] or (claimed > 0).any() or is_timed or varies)

    def _needs_shared(self, action: int) -> bool:
        causality = self._roles.causality
        for fact in causality.leaves(causality.pre[action]):
            sides = self._adders[fact], self._deleters[fact] - {self._roles.activity_of(action)}
            if causality.is_comparison(fact) or len(sides[0]) > 1 or -1 in sides[0] or sides[1]:
                return True
        return False

    def _harms(self, action: int) -> bool:
        """Whether it deletes what another activity or a provider may still need."""
        roles, activity = self._roles, self._roles.activity_of(action)
        users = {user for f in roles.causality.delete[action] for user in roles.users.get(f, ())}
        harmed = {roles.activity_of(user) for user in users - self._timers}
        return bool(harmed - {activity, *roles.activities.predecessors[activity]})


def _tails(roles: Roles, slots: Slots) -> list[int]:
    modes, duration = roles.activities.modes, roles.task.timing.duration
    shortest = [int(duration[each].min()) for each in modes]
    tails = [0] * len(modes)
    for activity in reversed(range(len(modes))):
        for earlier in roles.activities.predecessors[activity]:
            if not _may_overlap(roles, slots, modes[earlier][0], modes[activity][0]):
                tails[earlier] = max(tails[earlier], shortest[activity] + tails[activity])
    return tails


def _may_overlap(roles: Roles, slots: Slots, first: int, second: int) -> bool:
    """Whether the second waits only for the start of the first, or only with its own end."""
    kinds = roles.causality.kind[first], roles.causality.kind[second]
    written = {entry >> 2: entry for entry in slots.writes.get(first, ())}
    reads = [entry for entry in slots.reads.get(second, ()) if entry >> 2 in written]
    in_turn = any(written[entry >> 2] & DURATION and not entry & DURATION for entry in reads)
    return Kind.START in kinds or Kind.EVENT in kinds or (bool(reads) and not in_turn)
