"""A copy of the current list's schedule, for moves to read, with its critical paths."""

import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.decoding.decoder import Decoder


class Picture:
    def __init__(self, decoder: Decoder, chance: Chance) -> None:
        self.decoder, self.plant, self.chance = decoder, decoder.plant, chance
        capacity, activities = self.plant.capacity, self.plant.activities
        self.steps = np.zeros_like(self.decoder.table.steps)
        self.leader, self.costly = buffers.ints(capacity), buffers.ints(capacity)
        self.step_of, self.position = buffers.ints(activities), buffers.ints(activities)
        self.path = buffers.ints(capacity)
        self.version = self.size = self.last = self.costly_count = self.length = 0

    def take(self) -> None:
        """Copies what the decoder has just finished."""
        self.version += 1
        self.size = self.decoder.table.size
        for step in range(self.size + 1):
            self.steps[step] = self.decoder.table.steps[step]
        for activity in range(self.plant.activities):
            self.step_of[activity] = self.decoder.step_of[activity]
        for position in range(self.plant.size):
            leader = self.decoder.decoded.order[position]
            self.position[leader] = position
            end = (
                self.decoder.first_step[position + 1]
                if position + 1 < self.plant.size
                else self.size
            )
            for step in range(self.decoder.first_step[position], end):
                self.leader[step] = leader
        self._find_costly()
        self.decoder.table.work += 7 * self.size

    def _find_costly(self) -> None:
        self.costly_count = self.last = 0
        is_late = self.steps[self.size].lateness > 0
        for step in range(self.size):
            if self.steps[step + 1].makespan > self.steps[step].makespan:
                self.last = step
            charge = self.steps[step + 1].charges - self.steps[step].charges
            if (
                self.steps[step].late > 0
                if is_late
                else self.plant.price[self.steps[step].action] + charge > 0
            ):
                self.costly[self.costly_count] = step
                self.costly_count += 1

    def draw_path(self) -> None:
        """Finds what a step waits for that is late, has a price, or ends last."""
        step = self.last
        is_timed = self.plant.task.time_weight > 0 and self.steps[self.size].lateness == 0
        if self.costly_count > 0 and not (is_timed and self.chance.below(2)):
            step = self.costly[self.chance.below(self.costly_count)]
        self.length = 0
        for _ in range(self.size):  # greatest lags can make the path a loop
            if self.length == 0 or self.path[self.length - 1] != self.leader[step]:
                self.path[self.length] = self.leader[step]
                self.length += 1
            step = self.steps[step].cause
            if not 0 <= step < self.size:
                break
        self.decoder.table.work += 5 * self.length

    def mask(self, activity: int) -> int:
        """The locks and claims of the activity's mode, hashed."""
        mask: int = self.plant.mask[self.steps[self.step_of[activity]].action]
        return mask

    def start(self, activity: int) -> int:
        start: int = self.steps[self.step_of[activity]].start
        return start
