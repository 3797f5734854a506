"""A sequence of steps with its state, its times and its cost. It grows and shrinks at the end."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.decoding.delays import Delays
from lpgtd.search.scheduling.decoding.postponing import Postponer
from lpgtd.search.scheduling.decoding.timetable import Timetable
from lpgtd.search.scheduling.decoding.wishes import Wishes
from lpgtd.search.scheduling.decoding.world import World
from lpgtd.search.scheduling.model.plant import Plant

if not cython.compiled:
    from lpgtd.bits import END, START, TICKS_PER_UNIT


class Trace:
    def __init__(self, plant: Plant) -> None:
        self.plant, self.task = plant, plant.task
        self.world = World(plant)
        self.wishes = Wishes(self.world)
        self.table = Timetable(plant)
        self.delays = Delays(self.table)
        self.postponer = Postponer(self.table)
        self.is_stuck, self.is_lenient = False, True
        self.mark = buffers.ints(plant.capacity + 1)
        self.spent = buffers.floats(plant.capacity + 1)
        self.opener = buffers.ints(plant.task.actions) - 1
        self.guard = buffers.ints(plant.capacity)
        self.guards = 0

    def duration(self, action: int) -> int:
        """The action's least duration if it starts now, or -1 if it is undefined."""
        if self.task.formula[action] < 0:
            fixed: int = self.task.duration[action]
            return fixed
        self.table.work += 20
        return self.world.states.duration(0, action)

    def append(self, action: int, prepared: int) -> bool:
        """Adds an action whose needs hold; the steps from `prepared` on were taken for its sake.

        After a failure, truncate.
        """
        step = self.table.size
        duration = self.duration(action)
        if step == self.plant.capacity or duration < 0:
            return False
        if self.task.partner[action] < 0:
            for earlier in range(prepared if self.plant.has_timers else step, step):
                if self.plant.is_timer[self.table.steps[earlier].action]:
                    self.table.tie_timer(earlier, action, duration)
            self.table.push(action, duration, duration, -1, False)
        elif not self._push_half(action, duration):
            return False
        elif self.task.kind[action] == END:
            duration = self.table.steps[self.table.steps[step].opener].duration
        penalty = self.wishes.check(action) if self.wishes.has_checks else 0.0
        self.spent[step + 1] = self.spent[step] + self.plant.price[action] + penalty
        defined = self.world.apply(action, duration)
        self.mark[step + 1] = self.world.mark
        self.table.work += 22
        return defined

    def _push_half(self, action: int, duration: int) -> bool:
        step = self.table.size
        if self.task.kind[action] == START:
            longest = self.world.states.longest(0, action, duration)
            if self.opener[action] >= 0 or longest < duration:
                return False
            self.table.push(action, duration, longest, -1, False)
            self._set_running(action, step)
            return True
        opener = self.opener[self.task.partner[action]]
        if opener < 0 or not self._push_end(action, opener):
            return False
        self._set_running(self.task.partner[action], -1)
        return True

    def _push_end(self, action: int, opener: int) -> bool:
        step = self.table.size
        if self.delays.make_room(opener, step):
            self.table.push(action, 0, 0, opener, False)
        elif self.is_lenient:
            self.delays.truncate(step)
            self.table.push(action, 0, 0, opener, True)
        else:
            self.is_stuck = True
        return bool(self.table.size > step)

    def _set_running(self, action: int, step: int) -> None:
        self.opener[action] = step
        if self.task.invariant_start[action] == self.task.invariant_start[action + 1]:
            return
        if step >= 0:
            self.guard[self.guards] = action
            self.guards += 1
            return
        self.guards -= 1
        for k in range(self.guards):
            if self.guard[k] == action:
                self.guard[k] = self.guard[self.guards]

    def broken_envelope(self) -> int:
        """A running START whose invariant is false, or -1."""
        self.table.work += 5 * self.guards
        for k in range(self.guards):
            action: int = self.guard[k]
            if not self.world.keeps_invariant(action):
                return action
        return -1

    def truncate(self, size: int) -> None:
        for step in range(self.table.size - 1 if self.task.has_splits else -1, size - 1, -1):
            action = self.table.steps[step].action
            if self.task.kind[action] == START:
                self._set_running(action, -1)
            elif self.task.kind[action] == END:
                self._set_running(self.task.partner[action], self.table.steps[step].opener)
        self.world.rewind(self.mark[size])
        self.delays.truncate(size)

    def cost(self) -> float:
        """The Task's objective, if the sequence ends here."""
        size = self.table.size
        makespan = self.table.steps[size].makespan
        cost = self.spent[size] + self.plant.least_prices
        cost += self.task.time_weight * makespan / TICKS_PER_UNIT
        cost += (
            self.postponer.postpone() if self.plant.has_waits else self.table.steps[size].charges
        )
        if self.wishes.count > 0:
            cost += self.wishes.penalty()
            self.table.work += 4 * self.wishes.count
        total: float = cost + self.world.states.evaluate(0, self.task.rest, makespan)
        return total
