"""The serial generation scheme, over a Task's own actions.

The leaders are placed in the order of the list. One that cannot run yet, as when its machine is
blocked, lets the next go first. The part that a list shares with the last one is not decoded again.
"""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.decoding.execution import Executor
from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.decoding.trace import Trace
from lpgtd.search.scheduling.model.plant import Plant

if not cython.compiled:
    from lpgtd.bits import INFINITY, TICKS_PER_UNIT, isfinite, span_of

DEPTH = 3
WORK_PER_ACTIVITY = 100_000  # past this, a decoding gives up on providers


class Decoder:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.trace = Trace(plant)
        self.table = self.trace.table
        self.executor = Executor(self.trace)
        self.late_price = 0.0
        self.decoded = ActivityList(plant)
        self.placed = self.done_count = 0
        self.first_step = buffers.ints(plant.size + 1)
        self.first_done = buffers.ints(plant.size + 1)
        self.done = buffers.ints(plant.activities)
        self.step_of = buffers.ints(plant.activities) - 1

    @property
    def work(self) -> int:
        return self.table.work

    def steps(self) -> Any:
        """The trace's steps, as records with the fields of `Step` in timetable.pxd."""
        return np.asarray(self.table.steps)[: self.table.size]

    def starts(self) -> Any:
        """Per step of a finished trace: the time at which its cost was counted."""
        if self.plant.has_waits:
            return np.array(self.trace.postponer.start)[: self.table.size]
        return self.steps()["start"].copy()

    def set_lenient(self, is_lenient: bool) -> None:
        """Whether a list whose greatest lags form a cycle is late, or has no schedule."""
        if is_lenient != self.trace.is_lenient:
            self.rewind(0)
            self.trace.is_lenient = is_lenient

    def decode(self, solution: ActivityList, limit: float) -> bool:
        """Gives the list its cost, and the order in which it ran.

        False if it has no schedule, or none whose cost with lateness is likely to be under `limit`.
        """
        self.rewind(self._common_prefix(solution))
        solution.cost = INFINITY
        while self.placed < self.plant.size:
            if (
                not self._place_next(solution)
                or self._bound(solution.order[self.placed - 1]) > limit
            ):
                return False
        return self.finish(solution)

    def _common_prefix(self, solution: ActivityList) -> int:
        self.table.work += 40 + self.placed
        for position in range(self.placed):
            if solution.order[position] != self.decoded.order[position]:
                return position
            for k in range(self.first_done[position], self.first_done[position + 1]):
                activity = self.done[k]
                if solution.mode[activity] != self.decoded.mode[activity]:
                    return position
                if solution.joins[activity] != self.decoded.joins[activity]:
                    return position
                if solution.patience[activity] != self.decoded.patience[activity]:
                    return position
        placed: int = self.placed
        return placed

    def rewind(self, position: int) -> None:
        """Keeps the leaders before this position."""
        for k in range(self.first_done[position], self.done_count):
            self.step_of[self.done[k]] = -1
        self.done_count = self.first_done[position]
        self.placed = position
        self.trace.truncate(self.first_step[position])
        self.executor.work_limit = self.table.work + WORK_PER_ACTIVITY * self.plant.activities

    def _place_next(self, solution: ActivityList) -> bool:
        """Places the first leader that can run, and moves it up in the list."""
        position = self.placed
        self.trace.is_stuck = False
        for k in range(position, self.plant.size):
            leader = solution.order[k]
            if self.is_ready(leader) and self.place(solution, leader):
                for later in range(k, position, -1):
                    solution.order[later] = solution.order[later - 1]
                solution.order[position] = leader
                return True
            self.table.work += 8
            if self.trace.is_stuck:
                break
        return False

    def is_ready(self, leader: int) -> bool:
        for k in range(self.plant.before_start[leader], self.plant.before_start[leader + 1]):
            if self.step_of[self.plant.before[k]] < 0:
                return False
        return True

    def place(self, solution: ActivityList, leader: int) -> bool:
        """Appends a leader with its followers, in the modes that the list chooses."""
        position = self.placed
        if not self._perform(solution, leader):
            limit = self.executor.work_limit
            self.rewind(position)
            self.executor.work_limit = limit
            return False
        self.decoded.order[position] = leader
        self.placed = position + 1
        self.first_step[position + 1] = self.table.size
        self.first_done[position + 1] = self.done_count
        return True

    def _perform(self, solution: ActivityList, activity: int) -> bool:
        self.executor.joins = self.executor.tops_up = solution.joins[activity]
        self.table.patience = solution.patience[activity]
        mode = solution.mode[activity]
        if mode >= 0 and self.plant.is_settled[mode]:
            mode = solution.mode[activity] = -1
        if not (mode >= 0 and self.executor.perform(mode, DEPTH)) and not self._choose(
            solution, activity
        ):
            return False
        self.step_of[activity] = self.executor.step
        self.decoded.mode[activity] = self.table.steps[self.executor.step].action
        self.decoded.joins[activity] = solution.joins[activity]
        self.decoded.patience[activity] = solution.patience[activity]
        self.done[self.done_count] = activity
        self.done_count += 1
        self.table.work += 14
        for k in range(
            self.plant.follower_start[activity], self.plant.follower_start[activity + 1]
        ):
            follower = self.plant.follower[k]
            if not self._waits(follower) and not self._perform(solution, follower):
                return False
        return True

    def _choose(self, solution: ActivityList, activity: int) -> bool:
        """For a mode that cannot run, takes one on the same machines, or any of equal spending."""
        mode, choice = solution.mode[activity], solution.choice[activity]
        widest = self.plant.widest[choice]
        if mode >= 0:
            if self.plant.set_start[widest + 1] == self.plant.set_start[widest] + 1:
                return False
            choice = self.plant.kin[mode]
        if choice >= 0 and self.executor.perform_one_of(choice, DEPTH):
            return True
        return bool(choice != widest and self.executor.perform_one_of(widest, DEPTH))

    def _waits(self, follower: int) -> bool:
        """Whether a predecessor is missing. One that has run already waits for ever."""
        first = self.plant.predecessor_start[follower]
        for k in range(first, self.plant.predecessor_start[follower + 1]):
            if self.step_of[self.plant.predecessor[k]] < 0:
                return True
        return bool(self.step_of[follower] >= 0)

    def _bound(self, leader: int) -> float:
        """The cost of the trace so far, with the rest of this leader's job."""
        size, step = self.table.size, self.step_of[leader]
        kind = self.plant.task.kind[self.table.steps[step].action]
        end = self.table.steps[step].start + span_of(kind, self.table.steps[step].duration)
        end *= self.plant.task.is_printed[self.table.steps[step].action]
        time = max(end + self.plant.tail[leader], self.table.steps[size].makespan)
        cost = self.plant.least_cost + self.trace.spent[size]
        cost += 0.0 if self.plant.has_waits else self.table.steps[size].charges
        cost += self.late_price * self.table.steps[size].lateness
        bound: float = cost + self.plant.task.time_weight * (1 / TICKS_PER_UNIT) * time
        return bound

    def finish(self, solution: ActivityList) -> bool:
        """Provides what the goal still lacks once all leaders are placed, and notes the cost."""
        self.executor.joins, self.executor.tops_up = True, False
        self.table.patience = 0
        goal = self.plant.task.actions
        if self.done_count < self.plant.activities or not self.executor.meet_needs(goal, DEPTH):
            return False
        for activity in range(self.plant.activities):
            solution.mode[activity] = self.decoded.mode[activity]
        cost = self.trace.cost()
        solution.cost = cost if isfinite(cost) else INFINITY
        solution.lateness = self.table.steps[self.table.size].lateness
        return isfinite(cost)
