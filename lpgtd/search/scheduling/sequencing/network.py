"""The scheduling problem that a plan leaves open: activities, their modes, arcs and resources."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate

import numpy as np

from lpgtd import deadline
from lpgtd.search.scheduling.sequencing.equivalents import Equivalents, SourcePlan
from lpgtd.search.scheduling.sequencing.footprints import Footprints
from lpgtd.search.scheduling.sequencing.holds import (
    Grouping,
    Holds,
    claims_by_resource,
    missing_releases,
)
from lpgtd.search.scheduling.sequencing.modes import ActivityMode, members_of, mode_of
from lpgtd.search.scheduling.sequencing.precedences import (
    Arc,
    TooDense,
    accesses_by_variable,
    ordering_arcs,
    pair_arcs,
)
from lpgtd.solution import Solution
from lpgtd.task import Ints, Kind, Task, Ticks

# Rough nanoseconds.
WORK_PER_LEVEL = 40_000
WORK_PER_ARC = 3_000
WORK_PER_CANDIDATE = 20_000

# The earlier activity, whether the lag counts from its end, the later one, and whether to its end.
Link = tuple[int, bool, int, bool]


@dataclass(frozen=True)
class ActivityNetwork:
    modes: list[list[ActivityMode]]  # per activity; the plan has the first
    starts: list[int]  # per activity, in the plan
    held: list[dict[int, int]]  # per activity: what ordered claims have taken before it
    lags: dict[Link, int]
    epsilon: int  # in the lags, and after each use
    first: list[int]  # per activity: the number of its first mode among all
    work: int  # that it took to make

    def sequence(self, order: Ints, choices: Ints, starts: Ticks) -> Ints:
        """The actions, given the activities in order and each one's mode and start."""
        chosen, times = choices.tolist(), starts.tolist()
        members = [
            (times[activity] + member.offset, member.action)
            for activity in order.tolist()
            for member in self.modes[activity][chosen[activity] - self.first[activity]].members
        ]
        if len(members) > len(order):
            members.sort(key=lambda member: member[0])
        return np.array([action for _, action in members], np.int32)


def network_of(footprints: Footprints, plan: Solution) -> ActivityNetwork | None:
    """None for a plan with too many ordering constraints."""
    try:
        builder = _Builder(footprints, plan)
    except TooDense:
        return None
    holds = Holds(footprints, builder.actions, builder.accesses, builder.arcs)
    return builder.build(holds.grouping()) or builder.build(holds.plain())


class _Builder:
    def __init__(self, footprints: Footprints, plan: Solution) -> None:
        self._footprints, task = footprints, footprints.task
        self.actions: list[int] = plan.actions.tolist()
        self._final = footprints.after(self.actions, set(task.initial.tolist()))
        releases = missing_releases(footprints, self.actions, self._final)
        self.actions += releases
        stretched = (task.timing.longest[plan.actions] >= 0) & (
            task.timing.formula[plan.actions] < 0
        )
        durations = np.where(stretched, task.timing.duration[plan.actions], plan.durations)
        self._durations: list[int] = np.append(durations, task.timing.duration[releases]).tolist()
        ends = plan.starts + plan.durations * (task.kind[plan.actions] != Kind.START)
        last = [int(ends.max())] * len(releases)
        self._starts, self._ends = plan.starts.tolist() + last, ends.tolist() + last
        self.accesses = accesses_by_variable(footprints, self.actions)
        self._epsilon = _epsilon(task)
        self.arcs = ordering_arcs(self.accesses, len(self.actions), self._epsilon)
        self.arcs += pair_arcs(footprints, self.actions, self._durations)

    def build(self, grouping: Grouping) -> ActivityNetwork | None:
        """None if the activities cannot move as one."""
        groups, ordered = grouping
        context = SourcePlan(
            self.actions, self._starts, self._ends, self.accesses, self._final, ordered
        )
        equivalents = Equivalents(self._footprints, context)
        place = {level: (a, k) for a, group in enumerate(groups) for k, level in enumerate(group)}
        inner, outer = defaultdict(list), []
        for arc in self.arcs:
            (first, i), (second, j) = place[arc.earlier], place[arc.later]
            if first == second:
                inner[first].append(arc._replace(earlier=i, later=j))
            elif arc.variable < 0 or not equivalents.free_variable[arc.variable]:
                outer.append(arc)
        modes = [self._modes(g, inner[a], ordered, equivalents) for a, g in enumerate(groups)]
        if not all(modes):
            return None
        lags = _lags(outer, place, modes)
        if len(groups) < len(self.actions) and _has_cycle(lags):
            return None
        work = WORK_PER_LEVEL * len(self.actions) + WORK_PER_ARC * len(self.arcs)
        work += WORK_PER_CANDIDATE * equivalents.tried
        starts = [self._starts[group[0]] for group in groups]
        numbers = list(accumulate(map(len, modes), initial=0))
        return ActivityNetwork(
            modes, starts, self._held(grouping, modes), lags, self._epsilon, numbers, work
        )

    def _modes(
        self, levels: list[int], arcs: Sequence[Arc], ordered: set[int], equivalents: Equivalents
    ) -> list[ActivityMode]:
        """Empty if not even the plan's own actions make one."""
        deadline.check()
        footprints, least = self._footprints, self._footprints.task.timing.duration
        actions, durations = ([each[k] for k in levels] for each in (self.actions, self._durations))
        own = mode_of(footprints, members_of(footprints, actions, durations, arcs), ordered, 0)
        others = (
            mode_of(footprints, members_of(footprints, a, least[a].tolist(), arcs), ordered, time)
            for a, time in equivalents.of(levels)
        )
        return [own, *filter(None, others)] if own else []

    def _held(self, grouping: Grouping, modes: list[list[ActivityMode]]) -> list[dict[int, int]]:
        gap = self._footprints.task.resources.gap
        courses = {
            resource: ([c.level for c in claims], [0, *accumulate(c.amount for c in claims)])
            for resource, claims in claims_by_resource(self._footprints, self.actions).items()
            if resource in grouping.ordered and not gap[resource]
        }
        return [
            {
                r: courses[r][1][bisect_left(courses[r][0], levels[0])]
                for r in courses.keys() & {use.resource for each in ways for use in each.uses}
            }
            for levels, ways in zip(grouping.groups, modes, strict=True)
        ]


def _epsilon(task: Task) -> int:
    """Separations would keep an activity out of a gap that it just fills. They are left to the
    graph where uses overlap, unless they may decide whether a window is met.
    """
    resources = task.resources
    overlapping = np.any(resources.is_lent & (resources.gap == 0))
    return 0 if overlapping and len(task.windows.start) == 1 else task.timing.epsilon


def _lags(
    arcs: list[Arc], place: dict[int, tuple[int, int]], modes: list[list[ActivityMode]]
) -> dict[Link, int]:
    def anchor(level: int, at_end: bool) -> tuple[int, bool, int]:
        """What follows the longest member counts from the end, so that it suits every mode."""
        activity, k = place[level]
        mode = modes[activity][0]
        if len(mode.members) == 1:
            return activity, at_end, 0
        longest = max(range(len(mode.members)), key=lambda i: mode.members[i].span)
        from_end = (k, at_end) > (longest, False)
        time = mode.members[k].offset + at_end * mode.members[k].span
        return activity, from_end, time - from_end * mode.span

    lags: dict[Link, int] = {}
    for arc in arcs:
        earlier, from_end, since = anchor(arc.earlier, arc.from_end)
        later, to_end, until = anchor(arc.later, arc.to_end)
        link, lag = (earlier, from_end, later, to_end), since + arc.lag - until
        lags[link] = max(lags.get(link, lag), lag)
    return {link: lag for link, lag in lags.items() if not _is_implied(link, lag, lags)}


def _is_implied(link: Link, lag: int, lags: dict[Link, int]) -> bool:
    """By an arc from the one's end to the other's start."""
    strongest = (link[0], True, link[2], False)
    return link != strongest and lags.get(strongest, lag - 1) >= lag


def _has_cycle(lags: dict[Link, int]) -> bool:
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for earlier, _, later, _ in lags:
        sorter.add(later, earlier)
    try:
        sorter.prepare()
    except CycleError:
        return True
    return False
