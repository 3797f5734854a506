"""The times of a sequence of steps, each as early as those before it allow.

It follows `core/schedule.py` on compiled slots, but lends a lock in the order of the steps.
"""

from dataclasses import replace

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.usage import Usage
from lpgtd.search.core.windows import TimeWindows
from lpgtd.search.scheduling.model.plant import Plant

if not cython.compiled:
    from lpgtd.bits import FOREVER, TICKS_PER_UNIT, TOLERANCE, span_of

_TIMES = ("start", "duration", "longest", "floor", "lead", "late", "makespan", "lateness")
_NUMBERS = ("patience", "action", "opener", "reader", "cause", "delayer", "mark", "is_stuck")
_FIELDS = [*((name, "i8") for name in _TIMES), ("charges", "f8"), *((n, "i4") for n in _NUMBERS)]
_STEP = np.dtype(_FIELDS, align=True)
_SLOT = np.dtype([("time", "i8"), ("step", "i4"), ("number", "i4")])


class Timetable:
    def __init__(self, plant: Plant) -> None:
        self.plant, self.task, self.epsilon = plant, plant.task, plant.epsilon
        self.windows = TimeWindows(plant.task)
        if plant.has_pools:
            pooled = replace(plant.task.source, resources=plant.pooled)
            self.usage = Usage(pooled, plant.capacity + 1, False)
        self.size = self.work = self.cause = self.late = self.wanted = self.patience = 0
        widest = int(np.diff(plant.write_start).max(initial=0))
        self.steps = buffers.records(plant.capacity + 2, _STEP)
        self.trail = buffers.records(widest * plant.capacity + 1, _SLOT)
        self.slots = slots = buffers.records(plant.slots + 1, _SLOT)
        slots["step"], slots["number"] = -1, np.arange(plant.slots + 1)

    def first_start(self, action: int, duration: int, longest: int, floor: int) -> int:
        """The earliest start from `floor` on. If no window is left, `late` is positive."""
        self.late = 0
        span = span_of(self.task.kind[action], duration)
        ready = self._with_room(action, self._ready(action, span, floor), span)
        if self.plant.is_windowed[action]:
            return self._fitted(action, ready, duration, longest)
        return ready

    def first_end(self, opener: int) -> int:
        """The earliest time for the END of a running START, which must not be before `wanted`."""
        action, start = self.steps[opener].action, self.steps[opener].start
        least, longest = self.steps[opener].duration, self.steps[opener].longest
        end = self.first_start(self.task.partner[action], 0, 0, start + least)
        self.cause = self.cause if self.cause >= 0 else opener
        self.wanted = max(start, end - longest)
        if longest == least or not self.plant.is_windowed[action] or self.steps[opener].late:
            return end
        fitted = self.windows.first_span(action, self.wanted, least, longest, end)
        if fitted >= FOREVER:
            self.late = max(end - start - least, 1)
            return end
        self.wanted = fitted
        later: int = self.windows.end
        return later

    def _ready(self, action: int, span: int, floor: int) -> int:
        cause = -1
        for k in range(self.plant.read_start[action], self.plant.read_start[action + 1]):
            entry = self.plant.read[k]
            time = self.slots[entry >> 2].time - self.offset(entry, span)
            step = self.slots[entry >> 2].step
            cause = step if time > floor else cause
            floor = max(time, floor)
        self.cause = cause
        self.work += 8
        return floor

    def _fitted(self, action: int, ready: int, duration: int, longest: int) -> int:
        while True:
            self.work += 12
            if longest > duration:
                start = self.windows.first_span(action, ready, duration, longest, 0)
            else:
                start = self.windows.first_start(action, ready, duration)
            if start >= FOREVER:
                self.late = max(ready - self.windows.last_start(action, ready, duration), 1)
                return ready
            if start == ready:
                return start
            ready = self._with_room(action, start, span_of(self.task.kind[action], duration))
            if start == ready:
                return start

    def _with_room(self, action: int, start: int, span: int) -> int:
        if not self.plant.is_pooled[action]:
            return start
        self.work += 60
        later = self.usage.first_start(action, start, span)
        if later > start:
            self.cause = self.usage.blocker()
        return later

    def offset(self, entry: int, span: int) -> int:
        """From an action's start to the time of a slot that it reads or writes."""
        ticks: int = (entry & 1) * self.epsilon + (entry >> 1 & 1) * span
        return ticks

    def idle_before(self, action: int, start: int) -> int:
        """For how long, in all, what the action needs would have waited for it."""
        idle = 0
        for k in range(self.plant.read_start[action], self.plant.read_start[action + 1]):
            idle += start - self.slots[self.plant.read[k] >> 2].time
        return idle

    def tie_timer(self, timer: int, action: int, span: int) -> None:
        """Notes how late a timer may start without delaying the action, which comes next."""
        lead = FOREVER
        for k in range(self.plant.read_start[action], self.plant.read_start[action + 1]):
            entry = self.plant.read[k]
            if self.slots[entry >> 2].step == timer:
                lag = self.slots[entry >> 2].time - self.steps[timer].start
                lead = min(lead, self.offset(entry, span) - lag)
        self.steps[timer].lead = lead
        self.steps[timer].reader = self.size if lead < FOREVER else -1

    def latest_start(self, opener: int) -> int:
        """To when a START can move without moving another step."""
        reader = self.steps[opener].reader
        if reader < 0:
            start: int = self.steps[opener].start
        else:
            start = self.steps[reader].start + self.steps[opener].lead
        return start

    def push(self, action: int, duration: int, longest: int, opener: int, is_stuck: bool) -> None:
        number = self.size
        self.steps[number].action = action
        self.steps[number].duration = duration
        self.steps[number].longest = longest
        self.steps[number].opener = opener
        self.steps[number].floor = 0
        self.steps[number].patience = self.patience
        self.steps[number].reader = self.steps[number].delayer = -1
        self.steps[number].is_stuck = is_stuck
        self.place()

    def place(self) -> None:
        """Gives the next step its time. It was pushed before, and may have been rewound since."""
        number = self.size
        action, duration = self.steps[number].action, self.steps[number].duration
        if self.steps[number].opener >= 0:
            start = self.first_end(self.steps[number].opener)
            if self.steps[number].is_stuck:
                self.late += max(self.wanted - self.latest_start(self.steps[number].opener), 0)
                self.wanted = 0
        else:
            longest, floor = self.steps[number].longest, self.steps[number].floor
            start = self.first_start(action, duration, longest, floor)
            if self.steps[number].patience > 0 and self.plant.curves.has_curve(action):
                floor = max(floor, self._awaited(number, start))
                start = self.first_start(action, duration, longest, floor)
        self.steps[number].start = start
        self.steps[number].late = self.late
        self.steps[number].cause = self.cause if self.cause >= 0 else self.steps[number].delayer
        kind = self.task.kind[action]
        end = start + duration if self.task.is_printed[action] else 0
        self.steps[number + 1].makespan = max(self.steps[number].makespan, end)
        self.steps[number + 1].lateness = self.steps[number].lateness + self.late
        if self.plant.curves.exist:
            charge = self.plant.curves.cost(action, start, span_of(kind, duration))
            self.steps[number + 1].charges = self.steps[number].charges + charge
            self.work += 4
        self._record(number, span_of(kind, duration))
        self.size = number + 1

    def _awaited(self, number: int, start: int) -> int:
        """The later start that the step's patience reaches, or 0. Time counts at its price."""
        action, duration = self.steps[number].action, self.steps[number].duration
        span = span_of(self.task.kind[action], duration)
        price = max(self.task.time_weight, 0.0) / TICKS_PER_UNIT
        least = self.plant.curves.cost(action, start, span) + price * start
        best = 0
        patience = self.steps[number].patience
        turn = self.plant.curves.next_turn(action, start, span)
        while patience > 0 and turn < FOREVER and price * turn < least - TOLERANCE:
            if self.plant.curves.cost(action, turn, span) + price * turn < least - TOLERANCE:
                later = self.first_start(action, duration, self.steps[number].longest, turn)
                cost = self.plant.curves.cost(action, later, span) + price * later
                if self.late == 0 and cost < least - TOLERANCE:
                    best, least = later, cost
                    patience -= 1
            turn = self.plant.curves.next_turn(action, turn, span)
            self.work += 15
        return best

    def _record(self, number: int, span: int) -> None:
        action, start = self.steps[number].action, self.steps[number].start
        mark = self.steps[number].mark
        for k in range(self.plant.write_start[action], self.plant.write_start[action + 1]):
            entry = self.plant.write[k]
            time = start + self.offset(entry, span)
            if time > self.slots[entry >> 2].time:
                self.trail[mark] = self.slots[entry >> 2]
                mark += 1
                self.slots[entry >> 2].time = time
                self.slots[entry >> 2].step = number
        self.steps[number + 1].mark = mark
        self.work += 14
        if self.plant.is_pooled[action]:
            self.usage.record(action, start, span, number)
            self.work += 70

    def rewind(self, size: int) -> None:
        """Frees all that the steps from `size` on hold."""
        for k in range(self.steps[self.size].mark - 1, self.steps[size].mark - 1, -1):
            self.slots[self.trail[k].number] = self.trail[k]
        for number in range(size if self.plant.has_pools else self.size, self.size):
            if self.plant.is_pooled[self.steps[number].action]:
                self.usage.undo()
        self.size = size
