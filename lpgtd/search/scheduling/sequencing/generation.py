"""The serial generation scheme with forward-backward improvement, for resources of any capacity.

See Valls, Ballestín and Quintanilla, Justification and RCPSP: a technique that pays (2005).
"""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.profiles import Profiles
from lpgtd.search.scheduling.sequencing.activities import ActivityTable
from lpgtd.search.scheduling.sequencing.arrays import Arrays
from lpgtd.search.scheduling.sequencing.improver import Improver

if not cython.compiled:
    from lpgtd.bits import FOREVER, INFINITY


class SerialGeneration(Improver):
    """A try places the activities by their keys, and shifts them right and left while it pays."""

    def __init__(self, activities: ActivityTable, chance: Chance) -> None:
        super().__init__(activities, chance)
        self.forwards = _profiles(activities.arrays, False)
        self.backwards = _profiles(activities.arrays, True)
        self.order = buffers.ints(activities.size)
        self.start = buffers.ticks(activities.size)

    def begin(self) -> None:
        self.best.clear()
        self._forward_pass()

    def step(self) -> bool:
        self.steps += 1
        self._backward_pass()
        return self._forward_pass()

    def _forward_pass(self) -> bool:
        """Puts each activity into its earliest gap. True if that is the try's best schedule."""
        self.activities.linearize(self.key, self.order, False)
        self.forwards.clear()
        self.lateness = self.makespan = 0
        for place in range(self.activities.size):
            activity = self.order[place]
            if self.undecided[activity]:
                self._decide(activity)
            start = self._earliest(activity)
            mode = self.activities.mode[activity]
            for k in range(self.activities.use_start[mode], self.activities.use_start[mode + 1]):
                self.forwards.take(
                    self.activities.use[k],
                    start + self.activities.use_offset[k],
                    self.activities.use_length[k],
                    self.activities.use_amount[k],
                    activity,
                )
            self.start[activity] = start
            self.lateness += self.late
            self.makespan = max(self.makespan, start + self.activities.finish[mode])
        self._charge(self.forwards)
        return self.note(self.start, self.lateness, self.makespan)

    def _decide(self, activity: int) -> None:
        """Chooses the mode that is on time, and ends first for its cost."""
        self.undecided[activity] = False
        chosen = self.activities.mode[activity]
        least = INFINITY
        first = self.activities.mode_start[activity]
        for mode in range(first, self.activities.mode_start[activity + 1]):
            if self.activities.affords(activity, mode):
                self.activities.choose(activity, mode)
                end = self._earliest(activity) + self.activities.span[mode]
                value = self.activities.cost[mode] + (self.activities.time_weight + 1e-15) * end
                if self.late == 0 and value < least:
                    chosen = mode
                    least = value
        self.activities.choose(activity, chosen)

    def _earliest(self, activity: int) -> int:
        mode = self.activities.mode[activity]
        ready: int = self.activities.release[mode]
        for k in range(
            self.activities.before_start[activity], self.activities.before_start[activity + 1]
        ):
            ready = max(
                ready, self.start[self.activities.before[k]] + self.activities.before_lag[k]
            )
        ready = self._with_room(mode, ready)
        self.late = 0
        while self.activities.windowed:
            start = self.activities.first_start(mode, ready)
            if start == ready:
                break
            if start >= FOREVER:
                self.late = max(ready - self.activities.last_start(mode, ready), 1)
                break
            ready = self._with_room(mode, start)
        return ready

    def _with_room(self, mode: int, start: int) -> int:
        """Goes round the uses until all have fitted at one time."""
        first = self.activities.use_start[mode]
        count = self.activities.use_start[mode + 1] - first
        fitted = 0
        k = first
        while fitted < count:
            time = start + self.activities.use_offset[k]
            free = self.forwards.fit(
                self.activities.use[k],
                time,
                self.activities.use_length[k],
                self.activities.use_need[k],
            )
            fitted = fitted + 1 if free == time else 1
            start += free - time
            k = k + 1 if k + 1 < first + count else first
        return start

    def _backward_pass(self) -> None:
        """Puts each activity into its latest gap, the last to end first, and makes that its key."""
        for activity in range(self.activities.size):
            end = self.start[activity] + self.activities.span[self.activities.mode[activity]]
            self.key[activity] = -end - self.chance.uniform()
        self.activities.linearize(self.key, self.order, True)
        self.backwards.clear()
        for place in range(self.activities.size):
            activity = self.order[place]
            start = self._latest(activity, self.makespan)
            mode = self.activities.mode[activity]
            for k in range(self.activities.use_start[mode], self.activities.use_start[mode + 1]):
                length = self.activities.use_length[k]
                time = -start - self.activities.use_offset[k] - length
                self.backwards.take(
                    self.activities.use[k], time, length, self.activities.use_amount[k], activity
                )
            self.start[activity] = start
            self.key[activity] = start + self.chance.uniform()
        self._charge(self.backwards)

    def _latest(self, activity: int, horizon: int) -> int:
        mode = self.activities.mode[activity]
        start: int = min(horizon - self.activities.finish[mode], FOREVER >> 1)
        for k in range(
            self.activities.after_start[activity], self.activities.after_start[activity + 1]
        ):
            start = min(start, self.start[self.activities.after[k]] - self.activities.after_lag[k])
        while True:
            tried = start = self.activities.last_start(mode, start)
            for k in range(self.activities.use_start[mode], self.activities.use_start[mode + 1]):
                length = self.activities.use_length[k]
                time = -start - self.activities.use_offset[k] - length
                start -= (
                    self.backwards.fit(
                        self.activities.use[k], time, length, self.activities.use_need[k]
                    )
                    - time
                )
            if start == tried:
                return start

    def _charge(self, profiles: Profiles) -> None:
        self.activities.work += (
            20 * self.activities.size + 50 * profiles.loans + 2 * profiles.visits
        )
        profiles.visits = 0


def _profiles(arrays: Arrays, mirrored: bool) -> Profiles:
    resources = arrays.task.resources
    times, levels = [], []
    for resource in arrays.resources.tolist():
        steps = slice(resources.steps[resource], resources.steps[resource + 1])
        time, level = resources.time[steps], resources.capacity[steps]
        times.append(np.append(0, -np.flip(time[1:])) if mirrored else time)
        levels.append(np.flip(level) if mirrored else level)
    start = np.cumsum([0, *map(len, times)], dtype=np.int32)
    empty = np.zeros(0, np.int64)
    return Profiles(
        start,
        np.concatenate([empty, *times]),
        np.concatenate([empty, *levels]),
        resources.lenient[arrays.resources].tolist(),
        len(arrays.uses[1]),
    )
