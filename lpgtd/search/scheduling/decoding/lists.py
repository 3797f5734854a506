"""The solutions that the search works on: an order of the leaders, and a choice of modes."""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.model.plant import Plant

if not cython.compiled:
    from lpgtd.bits import INFINITY, TOLERANCE


class ActivityList:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.order: Any = np.array(plant.leaders)
        self.choice: Any = np.array(plant.thriftiest)
        self.mode = buffers.ints(plant.activities) - 1
        self.joins = buffers.ints(plant.activities)
        self.patience = buffers.ints(plant.activities)
        self.spent: Any = np.asarray(plant.spent)[self.choice].sum(axis=0)
        self.cost = INFINITY
        self.lateness = 0

    def copy(self, other: "ActivityList") -> None:
        for position in range(self.plant.size):
            self.order[position] = other.order[position]
        for activity in range(self.plant.activities):
            self.choice[activity] = other.choice[activity]
        for activity in range(self.plant.activities):
            self.joins[activity] = other.joins[activity]
        for activity in range(self.plant.activities):
            self.mode[activity] = other.mode[activity]
        for activity in range(self.plant.activities if self.plant.has_waits else 0):
            self.patience[activity] = other.patience[activity]
        for budget in range(self.plant.budgets):
            self.spent[budget] = other.spent[budget]
        self.cost, self.lateness = other.cost, other.lateness

    def set_mode(self, activity: int, choice: int, mode: int) -> None:
        """A mode of -1 leaves it to the decoder, within the choice."""
        old = self.choice[activity]
        self.mode[activity] = mode
        for budget in range(self.plant.budgets):
            self.spent[budget] += self.plant.spent[choice, budget] - self.plant.spent[old, budget]
        self.choice[activity] = choice

    def release(self, activity: int) -> None:
        """Leaves its mode to the decoder, among all that spend the same, if it has one."""
        if self.mode[activity] >= 0:
            self.choice[activity] = self.plant.widest[self.choice[activity]]
            self.mode[activity] = -1

    def order_jobs(self, keys: Any) -> None:
        """Lists job after job, by a key for each."""
        leaders = np.asarray(self.plant.leaders)
        self.order = leaders[np.argsort(keys[np.asarray(self.plant.job)[leaders]], kind="stable")]

    def excess(self) -> float:
        """By how much the choices overspend the budgets, in all."""
        excess = 0.0
        for budget in range(self.plant.budgets):
            over = self.spent[budget] - self.plant.limit[budget]
            excess += over if over > 100 * TOLERANCE else 0.0
        return excess
