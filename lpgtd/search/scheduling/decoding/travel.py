"""What a vehicle's next trip would take, read from the tables of ways without making it."""

import cython

from lpgtd.search.scheduling.decoding.trace import Trace

if not cython.compiled:
    from lpgtd.bits import TOLERANCE


class Travel:
    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.plant, self.world, self.table = self.trace.plant, self.trace.world, self.trace.table
        self.arrival = self.driven = 0

    def foresee(self, action: int) -> bool:
        """Whether the action lacks only vehicles, with the fuel to come. Notes when they would."""
        self.arrival = self.driven = 0
        for k in range(self.plant.need_start[action], self.plant.need_start[action + 1]):
            fact = self.plant.need[k]
            if not self.world.holds(fact) and not self._send(fact):
                return False
        return True

    def _send(self, place: int) -> bool:
        variable = self.plant.variable[place]
        if variable < 0 or not self.plant.is_vehicle[variable]:
            return False
        value = self.world.value_of(variable)
        way = self.plant.column[place] + value
        self.table.work += 20
        if value < 0 or self.plant.first_edge[way] < 0 or self.runs_low(place):
            return False
        move = self.plant.set_action[self.plant.set_start[self.plant.first_edge[way]]]
        duration = self.plant.task.duration[move]
        start = self.table.first_start(move, duration, duration, 0)
        self.arrival = max(self.arrival, start + self.plant.distance[way])
        self.driven += self.plant.distance[way]
        return True

    def runs_low(self, place: int) -> bool:
        """Whether its vehicle must refill first, if it is to get there and on to a refill."""
        variable = self.plant.variable[place]
        value = self.world.value_of(variable) if self.plant.refills[variable] >= 0 else -1
        if value < 0:
            return False
        level = self.world.states.values[0, self.plant.fuel[variable]]
        left = self.plant.fuel_sign[variable] * level - self.plant.fuel_floor[variable]
        return bool(left + TOLERANCE < self.plant.fuel_need[self.plant.column[place] + value])
