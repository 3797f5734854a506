"""Achieves one fact by means-ends analysis: a stack of subgoals, worked off in the real state.

A relaxed plan lets a truck be in two places at once. Here an operator's needs are achieved one
after another, and the choice is made again from wherever the last one has led.
"""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.forward.engines.achievers import Achievers
from lpgtd.search.forward.engines.parts import Parts

if not cython.compiled:
    from lpgtd.bits import INFINITY, bit, mix

DEEPEST = 1024
MOST_EXPLORATIONS = 400  # for one fact, since it last came nearer
REMEMBERED = 256  # situations, to notice that it goes round in circles
REFILL_STEPS = 16


class Subgoals:
    def __init__(self, parts: Parts) -> None:
        self.task = parts.task
        self.meter = parts.meter
        self.cursor = parts.cursor
        self.gaps = parts.gaps
        self.visited = parts.visited
        self.exploration = parts.exploration
        self.achievers = Achievers(parts)
        self.fact = buffers.ints(DEEPEST)
        self.group = buffers.ints(DEEPEST)
        self.operator = buffers.ints(DEEPEST)
        self.wanted = buffers.floats(DEEPEST)
        self.situations = buffers.words(REMEMBERED)
        self.height = 0

    def begin(self, fact: int) -> None:
        """The goals that hold now are kept, as long as the fact can be reached that way."""
        while self.height > 0:
            self._pop()
        self.achievers.attempt += 1
        self.explored = False
        self.exploration.keep_goals(True)
        self.explorations = 0
        self.refilling = False
        self._push(fact, 0.0)

    def begin_refill(self, fact: int) -> None:
        """Raises a comparison's surplus, although it may hold already."""
        self.begin(fact)
        self.refilling = True
        surplus = max(self.gaps.surplus(self.cursor.row, fact), 0.0)
        stride = self.gaps.stride[fact]
        self.wanted[0] = surplus + REFILL_STEPS * (stride if stride < INFINITY else 1.0)

    def step(self) -> bool:
        """Takes an action, or makes a choice. False if it is stuck; it is done at `height` 0."""
        top = self.height - 1
        self.meter.spent += 30
        holds = self.cursor.holds(self.fact[top]) and not (self.refilling and top == 0)
        if not (holds and self._has_enough(top)) and self._goes_on(top):
            self._apply(top)
        elif holds:
            self._pop()
        else:
            return self._choose(top)
        return True

    def _has_enough(self, top: int) -> bool:
        wanted: float = self.wanted[top]
        return wanted <= 0 or self.gaps.surplus(self.cursor.row, self.fact[top]) >= wanted

    def _goes_on(self, top: int) -> bool:
        """Whether the chosen operator can run, and is as good for a comparison as it was."""
        operator = self.operator[top]
        if operator < 0 or not self.cursor.applicable(operator):
            return False
        if not self.gaps.is_comparison(self.fact[top]):
            return True
        self.gaps.begin()
        if not self.achievers.gain(operator, self.fact[top]) > 0:
            return False
        if self.explored or self.cursor.holds(self.fact[top]):
            return True
        return self.achievers.setback(operator, self.fact[top]) <= self.setback + 1e-9

    def _apply(self, top: int) -> None:
        operator = self.operator[top]
        if not self.cursor.advance(self.task.owner[operator]):
            self.achievers.refused[operator] = self.achievers.attempt
            self._release(top)
            return
        self.explored = False
        if not self.gaps.is_comparison(self.fact[top]):
            self._release(top)
        elif top == 0:
            self.explorations = 0
            self.refilling = False

    def _choose(self, top: int) -> bool:
        fact = self.fact[top]
        self._release(top)
        if not (self.explored or self._explore(fact)):
            return False
        operator = -1
        group = self.exploration.supporter[fact]
        if fact < self.task.first_derived:
            operator = self.achievers.choose(fact, self.wanted[top])
            group = self.task.group[operator] if operator >= 0 else -1
        if group < 0:
            return False
        self.operator[top] = operator
        self.setback = max(self.achievers.setback(operator, fact), 0.0) if operator >= 0 else 0.0
        self._demand(top, group)
        need = self.achievers.first_need(group)
        if need < 0:
            return operator >= 0
        if self.height == DEEPEST or self.achievers.pending[need]:
            return False
        self._push(need, self._stock(top, need))
        return True

    def _explore(self, fact: int) -> bool:
        """False if the fact is out of reach, or if the same choice was made in this state."""
        key = mix(self.visited.key() + fact + (self.achievers.attempt << 32))
        self.explorations += 1
        if self.situations[key % REMEMBERED] == key or self.explorations > MOST_EXPLORATIONS:
            return False
        self.situations[key % REMEMBERED] = key
        self.explored = True
        if self.exploration.keeps_any and self.exploration.explore_for(fact):
            return True
        self.exploration.keep_goals(False)
        return self.exploration.explore_for(fact)

    def _stock(self, top: int, need: int) -> float:
        """The surplus of a need that lasts for all runs of the operator."""
        operator = self.operator[top]
        if operator < 0 or not self.gaps.is_inequality(need):
            return 0.0
        repeats = self.achievers.repeats(operator, self.fact[top], self.wanted[top])
        return max(-self.achievers.gain(operator, need), 0.0) * (repeats - 1)

    def is_used_up(self, fact: int) -> bool:
        """After it is stuck: whether this is an inequality that cannot be made true again."""
        return self.gaps.is_inequality(fact) and not self.exploration.reached[fact >> 6] & bit(fact)

    def _push(self, fact: int, wanted: float) -> None:
        self.fact[self.height] = fact
        self.wanted[self.height] = wanted
        self.group[self.height] = self.operator[self.height] = -1
        self.achievers.pending[fact] = True
        self.height += 1

    def _pop(self) -> None:
        self.height -= 1
        self._release(self.height)
        self.achievers.pending[self.fact[self.height]] = False

    def _demand(self, place: int, group: int) -> None:
        self.group[place] = group
        for k in range(self.task.need_start[group], self.task.need_start[group + 1]):
            self.achievers.demand[self.task.need[k]] += 1

    def _release(self, place: int) -> None:
        group = self.group[place]
        self.group[place] = self.operator[place] = -1
        if group >= 0:
            for k in range(self.task.need_start[group], self.task.need_start[group + 1]):
                self.achievers.demand[self.task.need[k]] -= 1
