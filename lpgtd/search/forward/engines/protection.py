"""Saves a lookahead that broke derived goals, by actions before it that keep them true.

A relaxed plan cannot see that closing a switch will feed a fault. The state after it shows that,
and also which other switches would have prevented it.
"""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.forward.heuristics.lookahead import Lookahead

if not cython.compiled:
    from lpgtd.bits import FOREVER, bit, mix

MOST_DETOURS = 64  # from one state, shared among its open goals


class GoalProtection:
    def __init__(self, lookahead: Lookahead) -> None:
        self.lookahead = lookahead
        self.task = self.lookahead.task
        self.cursor = self.lookahead.cursor
        self.states = self.cursor.states
        self.tree = self.cursor.tree
        self.meter = self.cursor.meter
        self.plan = self.lookahead.plan
        self.exploration = self.plan.exploration
        self.goals = self.exploration.goals
        self.broken = buffers.ints(self.task.facts)
        self.causes = buffers.ints(self.task.facts)
        self.seen = buffers.words(self.task.words)
        self.active = self.task.first_derived < self.task.facts
        self.detours = 0
        self.avoided = buffers.words(self.task.words)
        self.banned = buffers.words(self.task.words)

    def retry(self, origin: int) -> None:
        """Takes the last lookahead from `origin` again, protected. Overwrites the exploration."""
        self.count = 0
        for k in range(len(self.task.goal)):
            goal = self.task.goal[k]
            derived = goal >= self.task.first_derived
            if derived and self._held(origin, goal) and not self.cursor.holds(goal):
                self.broken[self.count] = goal
                self.count += 1
        if self.count == 0:
            return
        self._ban(origin)
        for k in range(self.count):  # they do hold where the protecting actions will go
            self.states.put(self.cursor.row, self.broken[k], True)
        self.exploration.explore_without(self.banned)
        self.plan.extract_facts(self.causes, self._trace())
        self.cursor.visit(origin)
        for k in range(self.plan.size):
            self._take(self.plan.steps[k])
        for k in range(self.lookahead.length):
            self._take(self.lookahead.taken[k])

    def finds_detour(self, goal: int) -> bool:
        """Explores for a way to the goal without what a random action of the lookahead adds."""
        first = mix(self.meter.spent) % self.lookahead.length
        for k in range(self.lookahead.length):
            self.detours += 1
            if self.detours > 1 + MOST_DETOURS // self.plan.ranks:
                break
            action = self.lookahead.taken[(first + k) % self.lookahead.length]
            self._avoid(action, True)
            self.exploration.explore_without(self.avoided)
            if self.exploration.reached[goal >> 6] & bit(goal):
                return True
            self._avoid(action, False)
        return False

    def _avoid(self, action: int, avoided: bool) -> None:
        for k in range(self.task.add_start[action], self.task.add_start[action + 1]):
            fact = self.task.add[k]
            self.avoided[fact >> 6] &= ~bit(fact)
            self.avoided[fact >> 6] |= avoided * bit(fact)

    def forget(self) -> None:
        """Allows again what the detours avoided."""
        self.detours = 0
        for w in range(self.task.words):
            self.avoided[w] = 0

    def loses_goal(self, origin: int) -> bool:
        """Whether a goal that held at `origin` is lost, where rules may spread the damage."""
        if not self.active:
            return False
        for k in range(len(self.task.goal)):
            if self._held(origin, self.task.goal[k]) and not self.cursor.holds(self.task.goal[k]):
                return True
        return False

    def _held(self, node: int, fact: int) -> bool:
        return bool(self.tree.facts[self.tree.slot[node], fact >> 6] & bit(fact))

    def _ban(self, origin: int) -> None:
        """Bans what the lookahead deleted, and the negations of goals and of what it relied on."""
        for w in range(self.task.words):
            self.banned[w] = 0
        for fact in range(self.task.first_comparison):
            if self._held(origin, fact) and not self.cursor.holds(fact):
                self.banned[fact >> 6] |= bit(fact)
            other = self.task.opposite[fact]
            kept = self.plan.given[fact >> 6] | self.goals.mask[fact >> 6]
            if other >= 0 and kept & bit(fact):
                self.banned[other >> 6] |= bit(other)
        self.meter.spent += 3 * self.task.first_comparison

    def _trace(self) -> int:
        """Follows the rules from the broken goals down to `causes`, and returns their number."""
        for w in range(self.task.words):
            self.seen[w] = self.states.facts[self.cursor.row, w]
        causes = 0
        while self.count > 0:
            self.count -= 1
            group = self._body(self.broken[self.count])
            if group < 0:
                continue
            for k in range(self.task.need_start[group], self.task.need_start[group + 1]):
                fact = self.task.need[k]
                if self.seen[fact >> 6] & bit(fact):
                    continue
                self.seen[fact >> 6] |= bit(fact)
                if fact >= self.task.first_derived:
                    self.broken[self.count] = fact
                    self.count += 1
                else:
                    self.causes[causes] = fact
                    causes += 1
        return causes

    def _body(self, fact: int) -> int:
        """Its cheapest reached body, or -1. Of equals, the one that leads further down the rules:
        a protection close to the cause disturbs the least.
        """
        chosen = -1
        least = FOREVER
        derived = fact - self.task.first_derived
        for body in range(self.task.first_body[derived], self.task.first_body[derived + 1]):
            group = self.task.operator_groups + body
            if self.exploration.missing[group] > 0:
                continue
            score = 2 * self.exploration.group_cost(group) + 1
            for k in range(self.task.need_start[group], self.task.need_start[group + 1]):
                need = self.task.need[k]
                if need >= self.task.first_derived and not self.seen[need >> 6] & bit(need):
                    score &= ~1
            if score < least:
                chosen = group
                least = score
        return chosen

    def _take(self, operator: int) -> None:
        if self.cursor.applicable(operator):
            self.cursor.advance(self.task.owner[operator])
