"""Groups the levels of a plan into activities, which move as one.

A hold runs from the action that claims a resource to the one that releases it. Its levels become
one activity that borrows the resource, so that holds can change places as uses do.
"""

import heapq
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from lpgtd.search.scheduling.sequencing.footprints import Footprints
from lpgtd.search.scheduling.sequencing.precedences import Access, Arc
from lpgtd.task import Kind, Mode

MOST_MEMBERS = 8  # of an activity; more would lose too much by having to keep their distances
MOST_VISITS = 100  # of levels, in the search for what lies between a claim and its release
MOST_TRIES = 20_000  # of actions, in the search for releases that the plan left out


class Claim(NamedTuple):
    level: int
    at_end: int
    amount: int


class Grouping(NamedTuple):
    groups: list[list[int]]  # the levels of each activity
    ordered: set[int]  # the resources whose claims must stay in their order


def missing_releases(footprints: Footprints, actions: Sequence[int], final: set[int]) -> list[int]:
    """Actions that end the holds which nothing waited for. It applies them to `final`."""
    task, held = footprints.task, Counter[int]()
    for action in actions:
        for resource, _, amount in footprints[action].claims:
            held[resource] += amount
    givers = [(r, giver) for r in +held for giver in footprints.givers.get(r, ())]
    goal, found = set(task.goal.tolist()), []
    for resource, giver in givers[:MOST_TRIES]:
        footprint = footprints[giver]
        pre, delete, claims = footprint.pre, footprint.delete, footprint.claims
        possible = all(fact in final or task.resources.of_fact[fact] >= 0 for fact in pre)
        harmless = goal.isdisjoint(delete) and all(amount < 0 for _, _, amount in claims)
        if held[resource] > 0 and possible and harmless and footprints.is_simple(giver):
            found.append(giver)
            footprints.after([giver], final)
            held.update({each: amount for each, _, amount in claims})
    return found


def claims_by_resource(footprints: Footprints, actions: Sequence[int]) -> dict[int, list[Claim]]:
    found = defaultdict(list)
    for level, action in enumerate(actions):
        for resource, at_end, amount in footprints[action].claims:
            found[resource].append(Claim(level, at_end, amount))
    return found


class Holds:
    def __init__(
        self,
        footprints: Footprints,
        actions: Sequence[int],
        accesses: Mapping[int, list[Access]],
        arcs: Iterable[Arc],
    ) -> None:
        self._footprints, self._actions = footprints, actions
        self._resources = footprints.task.resources
        self._claims = claims_by_resource(footprints, actions)
        resource_of = self._resources.of_variable.tolist()
        self._users: dict[int, set[int]] = defaultdict(set)  # per resource, but for its borrowers
        for variable, uses in accesses.items():
            if resource_of[variable] in self._claims:
                levels = (use.level for use in uses if use.mode != Mode.BORROW)
                self._users[resource_of[variable]].update(levels)
        for level, action in enumerate(actions):
            for resource in footprints[action].unaffected:
                self._users[resource].discard(level)
        self._before: dict[int, set[int]] = defaultdict(set)
        self._after: dict[int, set[int]] = defaultdict(set)  # by any arc
        for arc in arcs:
            self._after[arc.earlier].add(arc.later)
            if arc.variable < 0 or resource_of[arc.variable] not in self._claims:
                self._before[arc.later].add(arc.earlier)

    def grouping(self) -> Grouping:
        ordered, links = set(), self._preparations()
        for resource, claims in self._claims.items():
            holds = self._holds(resource, claims)
            if holds is None:
                ordered.add(resource)
            links += holds or []
        groups = _merged(links, len(self._actions))
        return Grouping(groups, ordered) if max(map(len, groups)) <= MOST_MEMBERS else self.plain()

    def plain(self) -> Grouping:
        """Each level by itself, so only what is never given back may change its order."""
        ordered = {r for r, claims in self._claims.items() if not self._is_spent(r, claims)}
        return Grouping([[level] for level in range(len(self._actions))], ordered)

    def _preparations(self) -> list[set[int]]:
        """An instantaneous action that only a borrower waits for, such as one that assigns it."""
        footprints, actions = self._footprints, self._actions
        return [
            {level, *later}
            for level, later in self._after.items()
            if len(later) == 1
            and footprints.task.kind[actions[level]] == Kind.INSTANT
            and not footprints[actions[level]].claims
            and footprints[actions[min(later)]].uses
        ]

    def _is_spent(self, resource: int, claims: list[Claim]) -> bool:
        """Whether it is a stock that actions only take from, so that just the total matters."""
        taken = all(claim.amount > 0 and not claim.at_end for claim in claims)
        alone = self._users[resource] <= {claim.level for claim in claims}
        return taken and alone and not self._resources.is_lent[resource]

    def _holds(self, resource: int, claims: list[Claim]) -> list[set[int]] | None:
        """The levels of each hold, or None if some use of the resource belongs to none."""
        if self._is_spent(resource, claims):
            return []
        holds, taken = [], {}
        users = sorted(self._users[resource])
        for level, at_end, amount in claims:
            if amount > 0 and not at_end:
                taken[level] = amount
                continue
            hold = self._hold(level, {each for each in taken if taken[each] == -amount})
            if self._resources.gap[resource] and len(taken) == 1:
                hold.update(_within(users, min(taken), level))
            if not 1 < len(hold) <= MOST_MEMBERS or taken.pop(min(hold), 0) != -amount:
                return None
            holds.append(hold)
        return holds if not taken and set(users) <= set().union(*holds) else None

    def _hold(self, release: int, claims: set[int]) -> set[int]:
        """The levels on the paths to the release from the last of the claims that has one."""
        pending = [-release]
        visited: list[int] = []
        first = min(claims, default=release)
        while pending and len(visited) < MOST_VISITS:
            level = -heapq.heappop(pending)
            if level in claims:
                hold = {level}
                for each in reversed(visited):
                    if not hold.isdisjoint(self._before[each]):
                        hold.add(each)
                return hold
            if not visited or visited[-1] != level:
                visited.append(level)
                for earlier in self._before[level]:
                    if earlier >= first:
                        heapq.heappush(pending, -earlier)
        return set()


def _within(levels: list[int], first: int, last: int) -> list[int]:
    return levels[bisect_left(levels, first) : bisect_right(levels, last)]


def _merged(links: Iterable[set[int]], levels: int) -> list[list[int]]:
    """All levels, in groups that keep each of the sets together."""
    group = [[level] for level in range(levels)]
    for link in links:
        members = sorted({member for level in link for member in group[level]})
        for member in members:
            group[member] = members
    return [members for level, members in enumerate(group) if members[0] == level]
