"""The TDA-graph: a linear action graph with its schedule (paper, 2.1 and 2.2)."""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.curves import TimeCosts
from lpgtd.search.core.penalties import Penalties
from lpgtd.search.core.schedule import Schedule
from lpgtd.search.core.states import States
from lpgtd.search.core.view import TaskView

if not cython.compiled:
    from lpgtd.bits import END, START, TICKS_PER_UNIT, isfinite


class ActionGraph:
    """One action per level, with no-ops propagated until an action blocks them.

    An action blocks what it deletes and what is mutex with its preconditions, supported or not. The
    levels before the first flaw are therefore real states.
    """

    def __init__(self, task: TaskView, capacity: int) -> None:
        self.task = task
        self.size = self.version = self.running_count = self.work = self.floors = 0
        self.capacity = capacity
        self.operator = buffers.ints(capacity)
        self.spare_row = capacity + 1
        self.states = States(task, capacity + 4)
        self.penalties = Penalties(task, self.states, capacity)
        self.curves = TimeCosts(task.source.objective.curves)
        self.schedule = Schedule(task, capacity)
        self.duration = buffers.ticks(capacity)
        self.clash = buffers.ints(capacity + 1)
        self.flaws_before = buffers.ints(capacity + 2)
        self.cost_before = buffers.floats(capacity + 1)
        self.running = buffers.ints(capacity)
        self.unsettled = buffers.flags(capacity)
        self.states.reset(0)
        self._propagate(0)

    def insert(self, level: int, operator: int) -> None:
        for later in range(self.size, level, -1):
            self.operator[later] = self.operator[later - 1]
        self.operator[level] = operator
        self.size += 1
        self._propagate(level)

    def remove(self, level: int) -> None:
        self.size -= 1
        for later in range(level, self.size):
            self.operator[later] = self.operator[later + 1]
        self._propagate(level)

    def load(self, operators: Any, size: int) -> None:
        """Replaces all levels."""
        first = 0
        while first < min(size, self.size) and self.operator[first] == operators[first]:
            first += 1
        for level in range(first, size):
            self.operator[level] = operators[level]
        self.size = size
        self._propagate(first)

    def hold_back(self, starts: Any) -> None:
        """Schedules no level before its time in `starts`. The graph's next change undoes that."""
        self._drop_floors()
        for level in range(self.size):
            self.schedule.floor[level] = starts[level]
        self._propagate(0)
        self.floors = self.size

    def _drop_floors(self) -> None:
        for level in range(self.floors):
            self.schedule.floor[level] = 0
        self.floors = 0

    def drop(self, marked: Any) -> int:
        """Removes the marked levels, clears their marks, and returns how many they were."""
        first = self.size
        kept = 0
        for level in range(self.size):
            if marked[level]:
                marked[level] = False
                first = min(first, level)
            else:
                self.operator[kept] = self.operator[level]
                kept += 1
        dropped = self.size - kept
        if dropped:
            self.size = kept
            self._propagate(first)
        return dropped

    def truncate(self, size: int) -> None:
        """Keeps the first levels. Like `append`, it leaves the goals' flaws uncounted."""
        self.size = size
        if self.floors > 0:
            self._propagate(0)
        self._rewind(size)

    def append(self, operator: int) -> None:
        self.work += 60 + self.task.state_work
        self.operator[self.size] = operator
        self.size += 1
        self._execute(self.size - 1)
        self.work += self.schedule.take_rework()

    def _rewind(self, first: int) -> None:
        self.version += 1
        self.schedule.truncate(first)
        self.running_count = 0
        for level in range(first if self.task.has_splits else 0):
            self._track_running(level)

    def _propagate(self, first: int) -> None:
        """Updates facts, flaws and times from this level on."""
        if self.floors > 0:
            self._drop_floors()
            first = 0
        self.work += (self.size - first + 1) * (60 + self.task.state_work)
        self._rewind(first)
        for level in range(first, self.size):
            self._execute(level)
        self.work += self.schedule.take_rework()
        self._count_goals()
        if self.flaws_before[self.size] == 0 and self.running_count == 0 and self.lateness() == 0:
            self.states.note_partial_plan(self.size, False)

    def _count_goals(self) -> None:
        flaws = self.flaws_before[self.size] + self.penalties.open_goals(self.size)
        for k in range(len(self.task.goal)):
            flaws += not self.states.holds(self.size, self.task.goal[k])
        self.flaws_before[self.size + 1] = flaws
        self.clash[self.size] = -1

    def recount(self) -> None:
        """Updates the flaws after a change in which preferences are pursued."""
        self.version += 1
        change = 0
        for level in range(self.size):
            change -= self.penalties.counted[level]
            change += self.penalties.flaws_at(level)
            self.flaws_before[level + 1] += change
        self.work += 5 * (self.size + len(self.penalties.goal))
        self._count_goals()

    def release(self) -> None:
        """Pursues no preference any more, so that only the hard flaws are left."""
        if self.penalties.pursuing:
            self.penalties.pursuing = False
            for preference in range(self.penalties.count):
                self.penalties.pursued[preference] = False
            self.recount()

    def _execute(self, level: int) -> None:
        operator = self.operator[level]
        flaws = self.flaws_before[level]
        source = level
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            # Nothing true is mutex with a supported precondition, so only the others can block.
            if not self.states.holds(level, self.task.pre[k]):
                flaws += 1
                if source == level:
                    source = self.spare_row
                    self.states.copy(level, source)
                self.block(source, self.task.pre[k])
                self._assume_defined(source, self.task.pre[k])
        if self.penalties.count > 0:
            self.penalties.note(level, self.action(level))
            flaws += self.penalties.flaws_at(level)
        tied = level > 0 and self.unsettled[level - 1] != 0
        self.schedule.ties_next = tied
        timed = self._schedule(level) and (not tied or self.task.joint[self.action(level)] != 0)
        defined = self.states.apply(source, level + 1, operator, self.duration[level])
        self.clash[level] = -1 if timed and defined else level
        if self.task.has_splits:
            self._track_running(level)
            self._check_invariants(level)
        self.flaws_before[level + 1] = flaws + (self.clash[level] >= 0)
        self.cost_before[level + 1] = self.cost_before[level] + self.task.cost[self.action(level)]

    def _check_invariants(self, level: int) -> None:
        self.unsettled[level] = False
        for k in range(self.running_count):
            start = self.action(self.running[k])
            if self.states.broken_invariant(level + 1, start) < 0:
                continue
            if self.task.joint[start] and self.task.joint[self.action(level)]:
                self.unsettled[level] = True
            else:
                self.clash[level] = self.running[k]

    def _assume_defined(self, row: int, fact: int) -> None:
        """Past a flaw, an undefined operand counts from 0, so that later needs stay visible."""
        if self.task.first_comparison <= fact < self.task.first_derived:
            c = fact - self.task.first_comparison
            for k in range(self.task.operand_start[c], self.task.operand_start[c + 1]):
                if not isfinite(self.states.values[row, self.task.operand[k]]):
                    self.states.values[row, self.task.operand[k]] = 0.0

    def _schedule(self, level: int) -> bool:
        """Schedules the level's action. False if it has no legal duration."""
        action = self.action(level)
        least = self.states.duration(level, action)
        longest = self.states.longest(level, action, least)
        self.duration[level] = max(least, 0)
        self.schedule.push(action, self.duration[level], max(longest, self.duration[level]))
        if self.schedule.opener[level] >= 0:
            self.duration[level] = self.duration[self.schedule.opener[level]]
        return 0 <= least <= longest

    def _track_running(self, level: int) -> None:
        kind = self.task.kind[self.action(level)]
        if kind == START:
            self.running[self.running_count] = level
            self.running_count += 1
        for k in range(self.running_count if kind == END else 0):
            if self.running[k] == self.schedule.opener[level]:
                self.running_count -= 1
                self.running[k] = self.running[self.running_count]
                break

    def block(self, row: int, fact: int) -> None:
        """Clears in the row what is mutex with the fact."""
        for k in range(self.task.mutex_start[fact], self.task.mutex_start[fact + 1]):
            self.states.facts[row, self.task.mutex_word[k]] &= ~self.task.mutex_mask[k]

    def action(self, level: int) -> int:
        action: int = self.task.owner[self.operator[level]]
        return action

    def need_count(self, level: int) -> int:
        """How many precondition nodes the level has. Those of level `size` are the goals."""
        soft = self.penalties.need_count(self.action(level) if level < self.size else -1)
        return self._hard_needs(level) + soft

    def _hard_needs(self, level: int) -> int:
        """They come before those of preferences."""
        if level == self.size:
            return len(self.task.goal)
        operator = self.operator[level]
        count: int = self.task.pre_start[operator + 1] - self.task.pre_start[operator]
        return count

    def need(self, level: int, k: int) -> int:
        if self.penalties.pursuing and k >= self._hard_needs(level):
            action = self.action(level) if level < self.size else -1
            return self.penalties.need(action, k - self._hard_needs(level))
        if level == self.size:
            fact: int = self.task.goal[k]
        else:
            fact = self.task.pre[self.task.pre_start[self.operator[level]] + k]
        return fact

    def preference(self, level: int, k: int) -> int:
        """The preference that a need belongs to, or -1."""
        k -= self._hard_needs(level)
        action = self.action(level) if level < self.size else -1
        return self.penalties.owner(action, k) if k >= 0 else -1

    def flaws(self) -> int:
        """The number of flaws other than temporal ones."""
        count: int = self.flaws_before[self.size + 1]
        return count

    def makespan(self) -> int:
        makespan: int = self.schedule.makespan[self.size]
        return makespan

    def lateness(self) -> int:
        """By how much, in all, the unscheduled actions miss their windows."""
        lateness: int = self.schedule.lateness[self.size]
        return lateness

    def cost(self) -> float:
        """The Task's objective; NaN if the metric is undefined."""
        time = self.makespan()
        if not self.task.temporal:
            time = self.size * cython.cast(cython.longlong, TICKS_PER_UNIT)
        cost: float = self.cost_before[self.size] + self.task.time_weight * time / TICKS_PER_UNIT
        if self.penalties.count > 0:
            cost += self.penalties.total(self.size)
        for level in range(self.size if self.curves.exist else 0):
            start = self.schedule.start[level]
            cost += self.curves.cost(self.action(level), start, self.schedule.span(level))
            self.work += 4
        return cost + self.states.evaluate(self.size, self.task.rest, time)
