"""Relaxed reachability from the cursor's state: a cost and a best supporter for each fact.

Deletes are ignored, and a comparison is reached by any update that may help it. The guide says what
a cost is: STEPS is h_add and LAYERS is h_max (Bonet and Geffner 2001), both over whole groups;
COSTS is h_add with the objective's weights; TIMES is the earliest time, with windows, after the
actions scheduled so far. REPEATS is h_add in which a comparison costs as many steps as its gap
takes (Scala et al. 2016).
"""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.windows import TimeWindows
from lpgtd.search.forward.heuristics.agenda import Agenda
from lpgtd.search.forward.heuristics.gaps import Gaps
from lpgtd.search.forward.heuristics.goals import GoalCount
from lpgtd.search.forward.space.cursor import Cursor
from lpgtd.search.forward.space.triggers import Triggers
from lpgtd.search.forward.strategy import Guide
from lpgtd.task import Ints, Words

if not cython.compiled:
    from lpgtd.bits import END, FOREVER, START, WHOLE, bit, lowest, popcount, span_of, whole

STEPS = Guide.STEPS.value
LAYERS = Guide.LAYERS.value
COSTS = Guide.COSTS.value
TIMES = Guide.TIMES.value
REPEATS = Guide.REPEATS.value
CEILING = 1 << 30  # of a sum of costs


class Exploration:
    def __init__(
        self, cursor: Cursor, triggers: Triggers, goals: GoalCount, gaps: Gaps, weight: Ints
    ) -> None:
        self.cursor = cursor
        self.schedule = self.cursor.schedule
        self.states = self.cursor.states
        self.meter = self.cursor.meter
        task = self.task = self.cursor.task
        self.triggers = triggers
        self.weight = weight
        self.windows = TimeWindows(task)
        self.agenda = Agenda(task.facts)
        self.goals = goals
        self.gaps = gaps
        self.target = -1
        self.kept = buffers.words(task.words)
        self.keeps_any = self.keeping = False
        self.seeds = buffers.ints(task.groups)
        self.guide = STEPS
        self.turn = 0
        self.thorough = False
        self.reached = buffers.words(task.words)
        self.cost = buffers.ticks(64 * task.words)
        self.repetitions = buffers.ints(task.facts)
        self.supporter = buffers.ints(task.facts)
        self.operator = buffers.ints(task.facts)
        self.missing = buffers.ints(task.groups)
        self.started = np.full(task.actions if task.has_splits else 0, -1, np.int64)

    def explore(self) -> bool:
        """False if a goal is out of reach, which proves a dead end unless `doubtful` is set."""
        self._begin()
        self._seed()
        open_goals = 0
        for w in range(self.task.words):
            open_goals += popcount(self.goals.mask[w] & ~self.reached[w])
        open_goals = self._spread(open_goals, self.thorough)
        if open_goals > 0 and self._assume_cycles():
            open_goals = self._spread(open_goals, self.thorough)
        self.agenda.clear()
        return open_goals == 0

    def explore_for(self, fact: int) -> bool:
        """Whether it can reach the fact without deleting a goal that is kept.

        It stops there. If the fact holds already, it explores all.
        """
        self._begin()
        self.keeping = self.keeps_any
        self._seed()
        self.target = fact
        self._spread(0, True)
        self.target = -1
        self.keeping = False
        self.agenda.clear()
        return bool(self.reached[fact >> 6] & bit(fact))

    def keep_goals(self, keep: bool) -> None:
        """From now on `explore_for` keeps the goals that hold at the cursor, or none."""
        self.keeps_any = False
        for w in range(self.task.words):
            self.kept[w] = self.goals.mask[w] & self.states.facts[self.cursor.row, w] if keep else 0
            self.keeps_any |= self.kept[w] != 0

    def deletes_kept(self, operator: int) -> bool:
        for k in range(self.task.delete_start[operator], self.task.delete_start[operator + 1]):
            if self.kept[self.task.delete[k] >> 6] & bit(self.task.delete[k]):
                return True
        return False

    def _needs_kept(self, group: int) -> bool:
        for k in range(self.task.need_start[group], self.task.need_start[group + 1]):
            if self.kept[self.task.need[k] >> 6] & bit(self.task.need[k]):
                return True
        return False

    def explore_without(self, banned: Words) -> None:
        """Reaches all that it can without making any of these facts true."""
        self._begin()
        for fact in range(self.task.first_comparison):
            if banned[fact >> 6] & ~self.reached[fact >> 6] & bit(fact):
                self.cost[fact] = -1  # no offer beats this
        self._seed()
        self._spread(0, True)

    def group_cost(self, group: int) -> int:
        """The joint cost of the needs of a group that misses none."""
        total = 0
        highest = 0
        for k in range(self.task.need_start[group], self.task.need_start[group + 1]):
            cost = self.cost[self.task.need[k]]
            total += min(cost, CEILING)
            highest = max(highest, cost)
        self.meter.spent += self.task.need_start[group + 1] - self.task.need_start[group]
        return highest if self.guide in (LAYERS, TIMES) else min(total, CEILING)

    def _begin(self) -> None:
        self.triggers.update()
        self.doubtful = False
        self.horizon = 0
        for group in range(self.task.groups):
            self.missing[group] = self.triggers.missing[group]
        for w in range(self.task.words):
            true = self.reached[w] = self.triggers.facts[w]
            for fact in range(64 * w, 64 * w + 64):
                self.cost[fact] = FOREVER
            while true:
                self.cost[64 * w + lowest(true)] = 0
                true &= true - 1
        for action in range(len(self.started) if self.guide == TIMES else 0):
            self.started[action] = -1
        self.meter.spent += 100 + self.task.groups // 4 + self.task.facts

    def _seed(self) -> None:
        """Fires the groups that miss nothing. The first to offer a fact wins ties."""
        count = 0
        for w in range(len(self.triggers.ready)):
            groups = self.triggers.ready[w]
            while groups:
                self.seeds[count] = 64 * w + lowest(groups)
                count += 1
                groups &= groups - 1
        for k in range(count):
            self._fire(self.seeds[((self.turn >> 1) + (count - k if self.turn & 1 else k)) % count])

    def _spread(self, open_goals: int, thorough: bool) -> int:
        """Dijkstra's algorithm, until no goal is open or nothing is left. Returns those open."""
        work = 0
        while self.agenda.size > 0 and (open_goals > 0 or thorough):
            fact = self.agenda.pop()
            self.reached[fact >> 6] |= bit(fact)
            if fact == self.target:
                break
            if self.goals.mask[fact >> 6] & bit(fact):
                open_goals -= 1
                self.horizon = self.cost[fact]
            first = self.task.user_start[fact]
            end = self.task.user_start[fact + 1]
            work += 30 + 2 * (end - first)
            for k in range(first, end):
                group = self.task.user[k]
                self.missing[group] -= 1
                if self.missing[group] == 0:
                    self._fire(group)
        self.meter.spent += work
        return open_goals

    def _assume_cycles(self) -> bool:
        """Offers the facts of greatest fixpoints, which can hold by supporting each other."""
        for cycle in range(len(self.task.cycle_start)):
            if self.task.cycle_greatest[cycle]:
                for derived in range(self.task.cycle_start[cycle], self.task.cycle_end[cycle]):
                    self._offer(self.task.first_derived + derived, self.horizon + 1, -1, -1)
        return self.agenda.size > 0

    def _fire(self, group: int) -> None:
        self.meter.spent += 10
        for k in range(self.task.gives_start[group], self.task.gives_start[group + 1]):
            if self.task.gives_mask[k] & ~self.reached[self.task.gives_word[k]]:
                break
        else:
            return
        cost = self.group_cost(group)
        if group >= self.task.operator_groups:
            self._give(group, cost, 0, self.task.facts)
        elif self.guide in (COSTS, TIMES) or (self.keeping and self._needs_kept(group)):
            self._fire_members(group, cost)
        else:
            self._give(group, cost + 1, 0, self.task.facts)

    def _give(self, group: int, cost: int, first: int, end: int) -> None:
        """Offers what the group gives among the facts `first:end`."""
        for k in range(self.task.gives_start[group], self.task.gives_start[group + 1]):
            w = self.task.gives_word[k]
            news = self.task.gives_mask[k] & ~self.reached[w]
            self.meter.spent += 4 + 4 * popcount(news)
            while news:
                fact = 64 * w + lowest(news)
                news &= news - 1
                if first <= fact < end:
                    self._offer(fact, cost + self._repetitions(fact), group, -1)

    def _repetitions(self, fact: int) -> int:
        """The steps that the fact takes beyond the first."""
        if self.guide != REPEATS or not self.gaps.is_comparison(fact):
            return 0
        if self.cost[fact] == FOREVER:
            self.repetitions[fact] = whole(self.gaps.steps(self.cursor.row, fact) - 1e-6)
        repetitions: int = self.repetitions[fact]
        return repetitions

    def _fire_members(self, group: int, cost: int) -> None:
        least = FOREVER
        for m in range(self.triggers.member_start[group], self.triggers.member_start[group + 1]):
            o = self.triggers.member[m]
            action = self.task.owner[o]
            if self.keeping and self.deletes_kept(o):
                continue
            if self.guide != TIMES:
                total = cost + (self.weight[action] if self.guide == COSTS else 1)
            elif self._may_improve(o, cost):
                total = self._finish(action, cost)
            else:
                continue
            for k in range(self.task.add_start[o], self.task.add_start[o + 1]):
                self._offer(self.task.add[k], total, group, o)
            if self.task.updates[o + 1] > self.task.updates[o]:
                least = min(least, total)
        members = self.triggers.member_start[group + 1] - self.triggers.member_start[group]
        self.meter.spent += 16 * members
        if least < FOREVER:
            self._give(group, least, self.task.first_comparison, self.task.first_derived)

    def _may_improve(self, operator: int, ready: int) -> bool:
        """Whether it is worth asking the timeline when the operator can run."""
        if self.task.updates[operator + 1] > self.task.updates[operator]:
            return True
        action = self.task.owner[operator]
        if self.task.kind[action] == WHOLE:
            ready += self.task.duration[action]
        for k in range(self.task.add_start[operator], self.task.add_start[operator + 1]):
            if ready < self.cost[self.task.add[k]]:
                return True
        return False

    def _finish(self, action: int, ready: int) -> int:
        """When the effects hold, as if all conditions were at start and all effects at end."""
        self.meter.spent += 30 + 3 * (
            self.task.access_start[action + 1] - self.task.access_start[action]
        )
        if self.task.kind[action] == END:
            opener = self.task.partner[action]
            if self.started[opener] >= 0:
                ready = max(ready, self.started[opener] + self.task.duration[opener])
            return self.schedule.timeline.ready(action, 0, ready) + 1
        duration = self.states.duration(self.cursor.row, action)
        if duration < 0:
            duration = self.task.duration[action]
        span = span_of(self.task.kind[action], duration)
        ready = self.schedule.timeline.ready(action, span, ready)
        start = self.windows.first_start(action, ready, duration)
        if start >= FOREVER:
            self.doubtful = True
            return FOREVER
        if self.task.kind[action] == START:
            self.started[action] = start
        return start + span + 1

    def _offer(self, fact: int, cost: int, group: int, operator: int) -> None:
        if cost < self.cost[fact] and not self.reached[fact >> 6] & bit(fact):
            self.cost[fact] = cost
            self.supporter[fact] = group
            self.operator[fact] = operator
            self.agenda.put(fact, cost)
