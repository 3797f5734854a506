"""What a move from a hub takes, for each place that its vehicle may have departed from."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.scheduling.routes.structure.rates import Rates

if not cython.compiled:
    from lpgtd.bits import INFINITY, isfinite


class Lookups:
    """`origin` is the fluent that a departure sets to one of the `numbers`."""

    def __init__(self, rates: Rates, moves: Any, origin: int, numbers: Any, fuel: int) -> None:
        self.rates = rates
        self.task, self.states = self.rates.task, self.rates.states
        self.origin, self.fuel = origin, fuel
        self.cost: Any = np.zeros((len(moves), len(numbers)))
        self.time: Any = np.zeros((len(moves), len(numbers)), np.int64)
        self.change: Any = np.zeros((len(moves), len(numbers)))
        self.numbers = numbers
        for row, move in enumerate(moves):
            self._fill(row, move)
        self.states.values[0, origin] = self.task.initial_values[origin]

    def _fill(self, row: int, move: int) -> None:
        for k in range(len(self.numbers)):
            self.states.values[0, self.origin] = self.numbers[k]
            duration = self.states.duration(0, move) if self.task.temporal else 0
            cost = 0.0 if duration >= 0 and self._is_open(move) else INFINITY
            for update in range(self.task.updates[move], self.task.updates[move + 1]):
                amount = self.states.evaluate(0, self.task.amount[update], duration)
                if self.task.additive[update]:
                    cost += amount * self.rates.fluent_price[self.task.target[update]]
                    self.change[row, k] += amount * (self.task.target[update] == self.fuel)
            self.cost[row, k] = cost if isfinite(cost) else INFINITY
            self.time[row, k] = duration

    def _is_open(self, move: int) -> bool:
        """Whether the comparisons hold that depend on the origin alone."""
        for k in range(self.task.pre_start[move], self.task.pre_start[move + 1]):
            fact = self.task.pre[k]
            if not self.task.first_comparison <= fact < self.task.first_derived:
                continue
            first = self.task.operand_start[fact - self.task.first_comparison]
            alone = self.task.operand_start[fact - self.task.first_comparison + 1] == first + 1
            if alone and self.task.operand[first] == self.origin and not self.states.holds(0, fact):
                return False
        return True
