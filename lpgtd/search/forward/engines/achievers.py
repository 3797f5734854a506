"""The choices of a subgoal dive: which operator achieves a fact, and which need comes first."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.forward.engines.parts import Parts

if not cython.compiled:
    from lpgtd.bits import INFINITY, bit, ceil
    from lpgtd.search.forward.space.cursor import SPARE_ROW

HARM = 2.0  # in steps, for each fact that an operator takes from a goal or from a waiting operator
NUMERIC_HARM = 0.9  # for each step by which it moves a waiting operator's comparison away
NOISE = 0.05  # in steps, to break ties
FIRST = 1e9  # more than any cost


class Achievers:
    """`choose` and `first_need` read the last exploration, which must be of the cursor's state."""

    def __init__(self, parts: Parts) -> None:
        self.task = parts.task
        self.meter = parts.meter
        self.chance = parts.chance
        self.cursor = parts.cursor
        self.goals = parts.goals
        self.gaps = parts.gaps
        self.exploration = parts.exploration
        self.demand = buffers.ints(self.task.facts)
        self.pending = buffers.flags(self.task.facts)
        self.refused = buffers.ticks(self.task.operators)
        self.attempt = 1
        self.noise = NOISE

    def choose(self, fact: int, wanted: float) -> int:
        """The best reached achiever, or -1. A comparison is to get the surplus `wanted`."""
        chosen = -1
        best = INFINITY
        self.gaps.begin()
        for k in range(self.task.achiever_start[fact], self.task.achiever_start[fact + 1]):
            group = self.task.achiever_group[k]
            operator = self.task.achiever[k]
            self.meter.spent += 3
            if self.exploration.missing[group] > 0 or self.refused[operator] == self.attempt:
                continue
            score: float = self.exploration.group_cost(group)
            if score >= best + 1 or self._is_circular(group, fact):
                continue
            if self.exploration.deletes_kept(operator):
                score += FIRST
            repeats = self.repeats(operator, fact, wanted)
            score += repeats + self._loss(operator) + self.noise * self.chance.uniform()
            score += NUMERIC_HARM * self.setback(operator, fact) * repeats
            if repeats > 0 and score < best:
                chosen = operator
                best = score
        return chosen

    def repeats(self, operator: int, fact: int, wanted: float) -> float:
        """How often the operator must run for the fact; 0 if it does not help."""
        if not self.gaps.is_comparison(fact):
            return 1.0
        gain = self.gain(operator, fact)
        lack = wanted - self.gaps.surplus(self.cursor.row, fact)
        return max(ceil(lack / gain), 1.0) if gain > 0 else 0.0

    def gain(self, operator: int, fact: int) -> float:
        """What the operator adds to a comparison's surplus. `Gaps.begin` must have been called."""
        self.gaps.attempt(operator)
        gain = self.gaps.surplus(SPARE_ROW, fact) - self.gaps.surplus(self.cursor.row, fact)
        self.gaps.undo(operator)
        return gain

    def setback(self, operator: int, fact: int) -> float:
        """The steps by which it moves away the other comparisons that waiting operators need, and
        the goals that hold. It is negative if it brings them nearer.
        """
        setback = 0.0
        self.gaps.attempt(operator)
        for u in range(self.task.updates[operator], self.task.updates[operator + 1]):
            fluent = self.task.target[u]
            for k in range(self.task.reader_start[fluent], self.task.reader_start[fluent + 1]):
                other = self.task.reader[k]
                if other != fact and (self.demand[other] > 0 or self._is_met_goal(other)):
                    setback += self.gaps.steps(SPARE_ROW, other)
                    setback -= self.gaps.steps(self.cursor.row, other)
            self.meter.spent += self.task.reader_start[fluent + 1] - self.task.reader_start[fluent]
        self.gaps.undo(operator)
        return max(setback, -1.0)

    def _loss(self, operator: int) -> float:
        lost = 0
        action = self.task.owner[operator]
        for k in range(self.task.delete_start[action], self.task.delete_start[action + 1]):
            fact = self.task.delete[k]
            lost += self._is_met_goal(fact) or (self.demand[fact] > 0 and self.cursor.holds(fact))
        self.meter.spent += 20
        return HARM * lost

    def _is_met_goal(self, fact: int) -> bool:
        return self.goals.mask[fact >> 6] & bit(fact) != 0 and self.cursor.holds(fact)

    def _is_circular(self, group: int, fact: int) -> bool:
        """Whether a false need is a subgoal already, or a bound on the very fluents to be moved."""
        numeric = self.gaps.is_comparison(fact)
        for k in range(self.task.need_start[group], self.task.need_start[group + 1]):
            need = self.task.need[k]
            if self.cursor.holds(need):
                continue
            if self.pending[need]:
                return True
            if numeric and self.gaps.is_inequality(need) and self._share(need, fact):
                return True
        return False

    def first_need(self, group: int) -> int:
        """The false need whose achievement would undo most of the others; then the dearest.

        So a parcel is fetched before the truck goes to where it will be unloaded. -1 if all hold.
        """
        chosen = -1
        best = -1.0
        for k in range(self.task.need_start[group], self.task.need_start[group + 1]):
            fact = self.task.need[k]
            if self.cursor.holds(fact):
                continue
            score = FIRST * self._conflicts(fact, group) + self.exploration.cost[fact]
            score += self.noise * self.chance.uniform()
            if score > best:
                chosen = fact
                best = score
        return chosen

    def _conflicts(self, fact: int, group: int) -> int:
        """How many other needs of the group clash with a need of the fact's supporter."""
        supporter = self.exploration.supporter[fact]
        conflicts = 0
        for k in range(self.task.need_start[group], self.task.need_start[group + 1]):
            other = self.task.need[k]
            if supporter < 0 or other == fact:
                continue
            for j in range(self.task.need_start[supporter], self.task.need_start[supporter + 1]):
                if self._clash(self.task.need[j], other):
                    conflicts += 1
                    break
        return conflicts

    def _clash(self, fact: int, other: int) -> bool:
        """Whether two atoms are mutex, or a false comparison reads a fluent that another does."""
        self.meter.spent += 10
        if self.gaps.is_comparison(fact) and self.gaps.is_comparison(other):
            return fact != other and not self.cursor.holds(fact) and self._share(fact, other)
        for m in range(self.task.mutex_start[fact], self.task.mutex_start[fact + 1]):
            if self.task.mutex_word[m] == other >> 6:
                return bool(self.task.mutex_mask[m] & bit(other))
        return False

    def _share(self, fact: int, other: int) -> bool:
        c = fact - self.task.first_comparison
        d = other - self.task.first_comparison
        for i in range(self.task.operand_start[c], self.task.operand_start[c + 1]):
            for j in range(self.task.operand_start[d], self.task.operand_start[d + 1]):
                if self.task.operand[i] == self.task.operand[j]:
                    return True
        return False
