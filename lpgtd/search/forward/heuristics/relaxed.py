"""The relaxed plan behind h_FF (Hoffmann and Nebel 2001), with repetitions for numbers."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.heap import Heap
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.heuristics.balance import NumericBalance
from lpgtd.search.forward.heuristics.exploration import Exploration
from lpgtd.search.forward.space.cursor import Cursor
from lpgtd.task import Ints

if not cython.compiled:
    from lpgtd.bits import bit, exp, mix
    from lpgtd.search.forward.heuristics.balance import MOST_REPEATS

BALANCING_ROUNDS = 6
RANK_APART = 1e12  # more than the cost of any step


class RelaxedPlan:
    def __init__(
        self, task: TaskView, cursor: Cursor, exploration: Exploration, average: float
    ) -> None:
        """`average` is the exploration's weight for an average action."""
        self.average = average
        self.task = task
        self.cursor = cursor
        self.meter = self.cursor.meter
        self.balance = NumericBalance(task, cursor, exploration)
        self.exploration = exploration
        self.goal_order = self.exploration.goals
        self.triggers = self.exploration.triggers
        self.heap = Heap(max(task.operators, len(self.task.goal)))
        self.disorder = 0.0
        self.salt = 0
        self.balanced = False
        self.size = self.height = 0
        self.steps = buffers.ints(task.operators)
        self.repeats = buffers.ints(task.operators)
        self.purpose = buffers.ints(task.operators)
        self.wanted = buffers.words(task.words)
        self.given = buffers.words(task.words)
        self.stack = buffers.ints(task.facts)
        self.goals = buffers.ints(len(self.task.goal))

    def extract(self) -> None:
        """Builds the plan, goal by goal, after an exploration that reached them all."""
        self._order_goals()
        self.extract_for(0, self.ranks)

    def extract_for(self, first: int, end: int) -> None:
        """Builds the plan for only these ranks of the goals that `extract` found open."""
        self._clear()
        for rank in range(first, end):
            self.rank = rank
            self._want(self.goals[rank])
            self._support_all()
        if self.balanced:
            self._balance()
        self._sort()

    def extract_facts(self, facts: Ints, count: int) -> None:
        """Builds the plan for these reached facts instead of the goals."""
        self._clear()
        for k in range(count):
            self._want(facts[k])
        self._support_all()
        self._sort()

    def _clear(self) -> None:
        for k in range(self.size):
            self.repeats[self.steps[k]] = 0
        for w in range(self.task.words):
            self.wanted[w] = self.given[w] = 0
        self.balance.open()
        self.size = self.length = self.rank = 0
        self.weight = 0.0

    def _sort(self) -> None:
        for k in range(self.size):
            self.steps[k] = self.heap.pop()
        self.meter.spent += 100 * self.size + 2 * self.task.words

    def _order_goals(self) -> None:
        self.open_goals = self.goal_order.count()
        self.due = 0
        for k in range(len(self.task.goal)):
            goal = self.task.goal[k]
            if self.cursor.holds(goal):
                continue
            luck = (mix(self.salt + goal) >> 40) / 16777216.0
            distance = (self.exploration.cost[goal] + 1) * exp(self.disorder * luck)
            if self.goal_order.waits[k]:
                self.heap.push(distance, goal)
            else:
                self.heap.push(-1 / distance, goal)
                self.due += 1
        self.ranks = self.heap.size
        self.due = self.due or self.ranks  # the orders may form a cycle
        for k in range(self.ranks):
            self.goals[k] = self.heap.pop()
        self.meter.spent += 60 * self.ranks

    def _want(self, fact: int) -> None:
        if self.cursor.holds(fact):
            self.given[fact >> 6] |= bit(fact)
        elif not self.wanted[fact >> 6] & bit(fact):
            self.wanted[fact >> 6] |= bit(fact)
            self.stack[self.height] = fact
            self.height += 1

    def _want_needs(self, group: int) -> None:
        for k in range(self.task.need_start[group], self.task.need_start[group + 1]):
            self._want(self.task.need[k])
        self.meter.spent += 2 * (self.task.need_start[group + 1] - self.task.need_start[group])

    def _support_all(self) -> None:
        while self.height > 0:
            self.height -= 1
            fact = self.stack[self.height]
            group = self.exploration.supporter[fact]
            if group < 0:
                self.length += 1
            elif group >= self.task.operator_groups:
                self._want_needs(group)
            elif fact >= self.task.first_comparison:
                helper = self.balance.helper(fact, self.balance.gap(fact))
                if helper >= 0:
                    self._include(helper, fact, self.balance.repeats)
                else:
                    self._include(self._member(fact, group), fact, 1)
            else:
                self._include(self._member(fact, group), fact, 1)

    def _member(self, fact: int, group: int) -> int:
        """The operator of the supporting group that gives the fact."""
        operator: int = self.exploration.operator[fact]
        first = self.triggers.member_start[group]
        if operator < 0 and self.triggers.member_start[group + 1] == first + 1:
            operator = self.triggers.member[first]
        k = self.task.achiever_start[fact]
        while operator < 0:
            if self.task.achiever_group[k] == group:
                operator = self.task.achiever[k]
            k += 1
        self.meter.spent += 3 * (k - self.task.achiever_start[fact])
        return operator

    def _include(self, operator: int, fact: int, repeats: int) -> None:
        """Makes the plan run the operator at least this often."""
        more = repeats - self.repeats[operator]
        if more <= 0:
            return
        if self.repeats[operator] == 0:
            group = self.task.group[operator]
            self.size += 1
            self.purpose[operator] = fact
            self.heap.push(self.rank * RANK_APART + self.exploration.group_cost(group), operator)
            self._want_needs(group)
        self.repeats[operator] = repeats
        self.length += more
        self.weight += more * self.exploration.weight[self.task.owner[operator]] / self.average
        self.balance.book(operator, more)

    def _balance(self) -> None:
        """Adds producers for what the steps consume beyond the stock, and then for theirs."""
        for _ in range(BALANCING_ROUNDS):
            before = self.length
            size = self.size
            for k in range(size):
                self.steps[k] = self.heap.items[k]
            for k in range(size):
                self._supply(self.steps[k])
            if self.length == before:
                return

    def _supply(self, operator: int) -> None:
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            fact = self.task.pre[k]
            gap = self.balance.shortfall(fact, operator, 0)
            helper = self.balance.helper(fact, gap) if gap > 0 else -1
            if helper >= 0:
                repeats = min(self.repeats[helper] + self.balance.repeats, MOST_REPEATS)
                self._include(helper, fact, repeats)
                self._support_all()
