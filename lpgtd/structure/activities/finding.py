"""Finds the activities: sets of actions of which a plan needs one, back from the goal.

They are disjunctive action landmarks (Hoffmann, Porteous and Sebastia 2004) for the facts that mark
progress. The result guides search and proves nothing.
"""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from operator import or_

from lpgtd import deadline
from lpgtd.structure.activities.causality import Causality
from lpgtd.structure.activities.counters import Counters
from lpgtd.task import Kind, Role, Task

MOST_ACTIONS = 100_000
PREPARATION_DEPTH = 3  # of the steps that lead up to one mode alone, as claiming its machine does
MOST_PREPARATIONS = 8  # the achievers of a fact that is looked through


@dataclass(frozen=True)
class Activities:
    """Each activity comes after its predecessors. Only repeated activities share their modes."""

    modes: list[list[int]]  # per activity: its actions
    predecessors: list[list[int]]

    def __len__(self) -> int:
        return len(self.modes)

    @property
    def jobs(self) -> list[int]:
        """Per activity: the number of its job. Precedences hold the activities of a job together.

        An activity that waits for three jobs or more only sums them up, and joins none.
        """
        parent = list(range(len(self)))

        def root(activity: int) -> int:
            while parent[activity] != activity:
                parent[activity] = parent[parent[activity]]
                activity = parent[activity]
            return activity

        awaited = {each for before in self.predecessors for each in before}
        for activity, before in enumerate(self.predecessors):
            roots = {root(each) for each in before}
            if len(roots) < 3 or activity in awaited:
                for each in roots:
                    parent[each] = activity
        numbers: dict[int, int] = {}
        return [numbers.setdefault(root(each), len(numbers)) for each in range(len(self))]


def find_activities(task: Task, causality: Causality | None = None) -> Activities:
    """There are none in a very large Task, or in one with recursive rules."""
    if task.actions > MOST_ACTIONS or len(task.rules.cycle_start):
        return Activities([], [])
    return _Backchaining(causality or Causality(task)).activities()


class _Backchaining:
    def __init__(self, causality: Causality) -> None:
        self._causality, self._counters = causality, Counters(causality)
        self._modes: list[list[int]] = []
        self._needs: list[set[int]] = []  # per activity: what all its modes need
        self._arcs: list[set[int]] = []  # per activity: the count before it
        self._activity_of: dict[int, int] = {}  # by action
        self._counts: dict[tuple[int, int], int] = {}  # by fluent and count: the activity
        self._provider: dict[int, int] = {}  # by fact: the activity
        self._pending: list[tuple[int, int]] = []  # facts, those with few achievers first
        self._seen: set[int] = set()

    def activities(self) -> Activities:
        causality = self._causality
        self._want(set(causality.conjuncts(causality.task.goal.tolist())))
        while self._pending:
            deadline.check()
            self._provide(heapq.heappop(self._pending)[1])
        self._add_deliveries()
        before = {
            activity: {self._provider.get(f, activity) for f in needs} - {activity} | arcs
            for activity, (needs, arcs) in enumerate(zip(self._needs, self._arcs, strict=True))
        }
        try:
            order = list(TopologicalSorter(before).static_order())
        except CycleError:
            return Activities([], [])
        number = {activity: k for k, activity in enumerate(order)}
        predecessors = [sorted(number[each] for each in before[activity]) for activity in order]
        return Activities([self._modes[activity] for activity in order], predecessors)

    def _add_deliveries(self) -> None:
        """Bringing a part to its last place is an activity, after all those that work on it."""
        causality, variables = self._causality, self._causality.task.variables
        users: dict[int, set[int]] = defaultdict(set)  # by variable
        needed = set()
        for action, activity in self._activity_of.items():
            needed.update(causality.pre[action])
            for variable in variables.of_fact[causality.pre[action]].tolist():
                users[variable].add(activity)
        for fact in causality.task.goal.tolist():
            variable, modes = int(variables.of_fact[fact]), causality.achievers[fact]
            is_carried = variable >= 0 and variables.role[variable] == Role.CARGO
            is_open = modes and fact not in needed and self._activity_of.keys().isdisjoint(modes)
            if is_carried and is_open and users[variable]:
                self._activity_of.update(dict.fromkeys(modes, len(self._modes)))
                self._modes.append(modes)
                self._needs.append(set())
                self._arcs.append(users[variable])

    def _want(self, facts: set[int]) -> None:
        for fact in facts - self._seen:
            heapq.heappush(self._pending, (len(self._achievers(fact)), fact))
        self._seen |= facts

    def _provide(self, fact: int) -> None:
        if self._causality.is_comparison(fact):
            self._count_up_to(fact)
        elif loads := self._loads_for(fact):
            if (activity := self._activity(loads)) >= 0:
                self._provider[fact] = activity
        elif (actions := self._achievers(fact)) and (activity := self._activity(actions)) >= 0:
            self._provider[fact] = activity
            if operators := self._causality.conditional_achievers(fact):
                self._needs[activity] |= self._common_needs(operators, 0)
                self._want(self._needs[activity])

    def _loads_for(self, fact: int) -> list[int]:
        """If the fact comes of a batch that serves many: the actions that put its own part in."""
        causality, loads = self._causality, set()
        for operator in causality.conditional_achievers(fact):
            action = causality.owner[operator]
            own = set(causality.pre[operator]).difference(causality.pre[action])
            achievers = [each for each in map(self._achievers, sorted(own)) if each]
            first, end = causality.task.effects[action : action + 2]
            if end - first < 2 or not achievers:
                return []
            loads.update(achievers[0])
        return sorted(loads)

    def _achievers(self, fact: int) -> list[int]:
        """Those of a milestone, or of any one of the milestones in a disjunction."""
        causality = self._causality
        bodies = causality.bodies(fact) or [[fact]]
        if not all(len(body) == 1 and causality.is_milestone(body[0]) for body in bodies):
            return []
        return sorted({action for (each,) in bodies for action in causality.achievers[each]})

    def _activity(self, actions: list[int]) -> int:
        """The one with these modes, or -1 if they belong to several, or open an envelope."""
        known = {self._activity_of[each] for each in actions if each in self._activity_of}
        if known:
            whole = [each for each in known if set(self._modes[each]) <= set(actions)]
            return whole[0] if len(known) == len(whole) == 1 else -1
        return -1 if all(map(self._opens_envelope, actions)) else self._add(actions)

    def _opens_envelope(self, action: int) -> bool:
        """Whether it is a START whose END takes back all that it gives."""
        causality = self._causality
        if causality.kind[action] != Kind.START:
            return False
        end = int(causality.task.timing.partner[action])
        given = (f for f in causality.add[action] if f < causality.task.first_negation)
        return set(given) <= set(causality.delete[end])

    def _count_up_to(self, fact: int) -> None:
        """Makes an activity of each count before the comparison holds."""
        fluent, last = self._counters.fluent(fact), -1
        stages = self._counters.stages(fact)
        one_shot = self._causality.one_shot
        if len(stages) > 1 and stages[0] == stages[1] and one_shot.issuperset(stages[0]):
            return  # the number only tallies activities
        for count, actions in enumerate(stages):
            if (fluent, count) not in self._counts:
                repeated = count > 0 and actions == stages[count - 1]
                activity = self._add(actions) if repeated else self._activity(actions)
                if activity < 0:
                    return
                self._counts[fluent, count] = activity
                self._arcs[activity] |= {last} - {-1, activity}
            last = self._counts[fluent, count]
        if last >= 0:
            self._provider[fact] = last

    def _add(self, actions: list[int]) -> int:
        activity = len(self._modes)
        self._modes.append(actions)
        self._activity_of.update(dict.fromkeys(actions, activity))
        self._needs.append(self._common_needs(actions, PREPARATION_DEPTH))
        self._arcs.append(set())
        self._want(self._needs[-1])
        if (loads := self._loads_before(actions)) and (earlier := self._activity(loads)) >= 0:
            self._arcs[activity] |= {earlier} - {activity}
        return activity

    def _loads_before(self, modes: list[int]) -> list[int]:
        """The steps that prepare the modes, if something shared must change between each two.

        An oven is fired between loading and unloading, and a van drives. Others may join in, so
        such a step is an activity of its own.
        """
        groups: dict[int, dict[int, list[int]]] = {}  # by fact
        loads: set[tuple[int, int]] = set()
        for needs in self._distinct_needs(modes) if len(modes) > 1 else ():
            deadline.check()
            groups |= {fact: self._steps_by_clash(fact) for fact in needs if fact not in groups}
            needed = sum(1 << fact for fact in set(needs))
            apart = [(fact, clash) for fact in needs for clash in groups[fact] if clash & needed]
            if not apart:
                return []
            loads.update(apart)
        return sorted({step for fact, clash in loads for step in groups[fact][clash]})

    def _steps_by_clash(self, fact: int) -> dict[int, list[int]]:
        """Its achievers that are in no activity, by the facts that clash with what they leave."""
        causality, groups = self._causality, defaultdict(list)
        for step in self._achievers(fact):
            if step not in self._activity_of:
                kept = set(causality.pre[step]).difference(causality.delete[step])
                groups[reduce(or_, map(causality.mutexes, kept), 0)].append(step)
        return groups

    def _common_needs(self, actions: list[int], depth: int) -> set[int]:
        """What all the actions need, themselves or for the steps that prepare each of them."""
        causality = self._causality
        needs = [set(causality.conjuncts(list(pre))) for pre in self._distinct_needs(actions)]
        common = set.intersection(*needs)
        for each in needs if depth else ():
            for fact in list(each):
                achievers = causality.achievers[fact]
                prepared = causality.is_literal(fact) and fact not in causality.initial
                own = depth < PREPARATION_DEPTH or fact not in common or not self._achievers(fact)
                if prepared and (own or self._is_envelope(achievers)) and self._few(achievers):
                    each |= self._common_needs(achievers, depth - 1)
        return set.intersection(*needs)

    def _distinct_needs(self, actions: list[int]) -> set[tuple[int, ...]]:
        return {tuple(self._causality.pre[action]) for action in actions}

    def _is_envelope(self, actions: list[int]) -> bool:
        return all(map(self._opens_envelope, actions))

    @staticmethod
    def _few(achievers: list[int]) -> bool:
        return 0 < len(achievers) <= MOST_PREPARATIONS
