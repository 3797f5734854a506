"""The place in the tree where the search stands, with its state and its schedule."""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.states import States
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.space.meter import Meter
from lpgtd.search.forward.space.metric import Metric
from lpgtd.search.forward.space.prefix import Prefix
from lpgtd.search.forward.space.tree import Tree
from lpgtd.task import Ints, Kind, Task

if not cython.compiled:
    from lpgtd.bits import END, FOREVER, INFINITY, START, TICKS_PER_UNIT, bit, whole

SPARE_ROW = 2  # of `states`, for anyone's scratch work


def _has_deadlines(task: Task) -> bool:
    """Without a deadline, every action finds a window by waiting."""
    start, close = task.windows.start, task.windows.close
    return bool((np.diff(start) == 0).any() or (close[start[1:] - 1] < FOREVER // 2).any())


def _step_work(task: Task) -> int:
    effects = (len(task.pre.items) - task.pre.start[task.actions]) // max(task.actions, 1)
    rules = len(task.rules.bodies.items) + task.facts - task.first_comparison
    size = task.facts // 64 + 2 * len(task.numbers.initial)
    return int(80 + size + effects + (3 * rules if task.first_derived < task.facts else 0))


class Cursor:
    """Every node that it stands on is a sequence that can be executed and scheduled."""

    def __init__(self, task: TaskView, slots: int, meter: Meter) -> None:
        self.task = task
        self.meter = meter
        self.tree = Tree(task, slots)
        self.states = States(task, SPARE_ROW + 1)
        self.metric = Metric(task, self.states)
        self.prefix = Prefix(task, self.tree, meter)
        self.schedule = self.prefix.schedule
        self.events = np.flatnonzero(task.source.kind == Kind.EVENT).astype(np.int32)
        self.constrained = task.has_splits or _has_deadlines(task.source)
        self.step_work = _step_work(task.source)
        self.is_optimistic = task.linear is not None
        self.concerns_linear = task.linear.concerned if task.linear else buffers.flags(1)

    def reset(self) -> None:
        """Stands on the root of an empty tree."""
        self.tree.clear()
        self.prefix.truncate(0)
        self.node = self.row = 0
        self.states.reset(0)
        self.states.copy(0, 1)
        self.scheduled = self.constrained or (self.metric.timed and self.metric.bound < INFINITY)
        self.cut = self.clipped = False

    def visit(self, node: int) -> None:
        """Goes to a saved node, and forgets the nodes that lead to none."""
        if node != self.node:
            self.node = node
            self.tree.load(node, self.states, self.row)
            self.meter.spent += 50 + self.task.words + self.task.fluents
            if self.scheduled:
                self.prefix.follow(node)
        self.tree.size = self.tree.kept

    def advance(self, action: int) -> bool:
        """Takes an action whose preconditions hold, unless something else forbids it."""
        self.meter.spent += self.step_work
        duration = longest = self._duration(action)
        if self.task.kind[action] == START:
            longest = self.states.longest(self.row, action, duration)
        if not (0 <= duration <= longest and self._has_room()):
            return False
        if self.tree.unsettled[self.node] and not self.task.joint[action]:
            return False
        if not self.states.apply(self.row, 1 - self.row, action, duration):
            return False
        self.row = 1 - self.row
        self._compare_changed()
        self.node = self.tree.add(self.node, action, duration, longest)
        if self.scheduled:
            self.prefix.push(self.node)
        if self._keeps_invariants(action):
            if not self._is_hopeless() and self._has_durations(action):
                return True
            self.cut = True
        self.retreat()
        return False

    def retreat(self) -> None:
        """Takes back the last `advance`."""
        self.tree.size = self.node
        self.node = self.tree.parent[self.node]
        self.row = 1 - self.row
        if self.scheduled:
            self.prefix.truncate(self.tree.depth[self.node])

    def save(self) -> bool:
        """Allows a later `visit` here. False if there is no room."""
        return self.tree.save(self.node, self.states, self.row)

    def holds(self, fact: int) -> bool:
        return bool(self.states.facts[self.row, fact >> 6] & bit(fact))

    def applicable(self, operator: int) -> bool:
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            if not self.holds(self.task.pre[k]):
                return False
        return True

    def has_plan(self) -> bool:
        """Whether the sequence is a plan below the bound."""
        if self.prefix.unfinished > 0:
            return False
        self.states.note_partial_plan(self.row, True)
        if not self.states.is_goal(self.row):
            return False
        accepted = self.metric.accepts(self.row, self.tree.cost[self.node], self.time())
        if accepted and (not self.is_optimistic or self._is_exactly_below_bound()):
            return True
        self.cut = True
        return False

    def time(self) -> int:
        """The value of total-time so far; 0 if nothing depends on the schedule."""
        depth: int = self.tree.depth[self.node]
        if not self.task.temporal:
            return depth * whole(TICKS_PER_UNIT)
        return self.schedule.makespan[depth] if self.scheduled else 0

    def unfinished(self) -> int:
        """How many STARTs still lack their END."""
        return self.prefix.unfinished

    def spent(self) -> float:
        return self.metric.spent(self.tree.cost[self.node], self.time())

    def _has_room(self) -> bool:
        if self.tree.size == self.tree.capacity:
            self.tree.full = True
            return False
        if self.meter.must_halt() or (
            self.scheduled and self.schedule.size == self.prefix.capacity
        ):
            self.clipped = True
            return False
        return True

    def _duration(self, action: int) -> int:
        """The value of ?duration: for an END, that of its START."""
        if self.task.kind[action] != END:
            return self.states.duration(self.row, action)
        level = self.schedule.running(self.task.partner[action], self.schedule.size)
        return self.schedule.duration[level] if level >= 0 else -1

    def _compare_changed(self) -> None:
        """Updates the comparisons whose fluents the last step changed."""
        if self.task.first_derived < self.task.facts:
            return  # deriving has done it
        for fluent in range(self.task.fluents):
            if self.states.values[0, fluent] == self.states.values[1, fluent]:
                continue
            for k in range(self.task.reader_start[fluent], self.task.reader_start[fluent + 1]):
                fact = self.task.reader[k]
                self.states.put(self.row, fact, self.states.holds(self.row, fact))
                self.meter.spent += 10

    def _keeps_invariants(self, action: int) -> bool:
        """Among joint actions one may stay broken, for the next step to mend at the same time."""
        for k in range(self.prefix.unfinished):
            if self.states.broken_invariant(self.row, self.prefix.running[k]) >= 0:
                if not (self.task.joint[action] and self.task.joint[self.prefix.running[k]]):
                    return False
                self.tree.unsettled[self.node] = True
        return True

    def _has_durations(self, action: int) -> bool:
        """Whether some choice of durations bears out the optimistic numbers, which it narrows."""
        if not (self.is_optimistic and self.concerns_linear[action]):
            return True
        with cython.gil:
            feasible: bool = self.task.linear.admits(self._actions(), self.states.values[self.row])
            self.meter.spent += self.task.linear.take_work()
        self.states.derive(self.row)
        return feasible

    def _is_exactly_below_bound(self) -> bool:
        with cython.gil:
            cost = self.task.linear.cost(self._actions())
            self.meter.spent += self.task.linear.take_work()
        return cost != INFINITY and self.metric.below_bound(cost)

    def _actions(self) -> Ints:
        return np.array(self.schedule.action[: self.schedule.size])

    def _is_hopeless(self) -> bool:
        """Whether the bound or the clock rules out every plan that starts like this."""
        if self.metric.excludes(self.tree.cost[self.node], self.time()):
            return True
        if not self.constrained:
            return False
        for k in range(len(self.events)):
            if self.applicable(self.events[k]) and not self.prefix.admits(self.events[k]):
                return True
        return self.prefix.is_late()
