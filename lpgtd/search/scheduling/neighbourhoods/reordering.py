"""Moves that take one leader past others, with all that must stay on its side of it."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.neighbourhoods.move import Move
from lpgtd.search.scheduling.neighbourhoods.picture import Picture

if not cython.compiled:
    from lpgtd.bits import whole

FURTHER = 0.45  # the chance of passing one more rival


class Reordering(Move):
    def __init__(self, name: str, picture: Picture) -> None:
        super().__init__(name, picture)
        self.tied = buffers.ticks(self.plant.activities)
        self.stamp = 0
        self.passed, self.dragged = buffers.ints(self.plant.size), buffers.ints(self.plant.size)

    def jump(self, solution: ActivityList, source: int, target: int, free: int) -> bool:
        """Takes the leader at one position just past the one at another; false if it cannot be.

        The order on each lock stays, except on those in the mask `free`.
        """
        direction = 1 if target > source else -1
        self.stamp += 1
        self.moved = solution.order[source]
        self.tied[self.moved] = self.stamp
        held = free & 0
        passed = dragged = 0
        for k in range((target - source) * direction + 1):
            leader = solution.order[source + k * direction]
            is_last = source + k * direction == target
            if self.tied[leader] == self.stamp or (
                self.picture.mask(leader) & held and not is_last
            ):
                if is_last:
                    return False
                held |= self.picture.mask(leader) & ~free
                self._tie(leader, direction)
                self.dragged[dragged] = leader
                dragged += 1
            else:
                self.passed[passed] = leader
                passed += 1
        for k in range(passed):
            solution.order[source + k * direction] = self.passed[k]
        for k in range(dragged):
            solution.order[source + (passed + k) * direction] = self.dragged[k]
        self.picture.decoder.table.work += 6 * (passed + dragged)
        return True

    def _tie(self, leader: int, direction: int) -> None:
        if direction > 0:
            for k in range(self.plant.after_start[leader], self.plant.after_start[leader + 1]):
                self.tied[self.plant.after[k]] = self.stamp
        else:
            for k in range(self.plant.before_start[leader], self.plant.before_start[leader + 1]):
                self.tied[self.plant.before[k]] = self.stamp


class CriticalSwap(Reordering):
    """Swaps two leaders on a critical path, or moves one within its block (Balas and Vazacopoulos
    1998).
    """

    def apply(self, solution: ActivityList, limit: float) -> bool:
        self.picture.draw_path()
        later = self._draw_arc()
        if later < 0:
            return False
        earlier = later + 1
        shared = self.picture.mask(self.picture.path[later]) & self.picture.mask(
            self.picture.path[earlier]
        )
        advances = self.chance.below(2)
        while self.chance.uniform() < FURTHER:
            beyond = earlier + 1 if advances else later - 1
            if not 0 <= beyond < self.picture.length:
                break
            if shared and not shared & self.picture.mask(self.picture.path[beyond]):
                break
            earlier, later = max(earlier, beyond), min(later, beyond)
        first = self.picture.position[self.picture.path[earlier]]
        second = self.picture.position[self.picture.path[later]]
        if first >= second:
            return False
        if advances:
            return self.jump(solution, second, first, shared)
        return self.jump(solution, first, second, shared)

    def _draw_arc(self) -> int:
        """A place on the path where a leader waits for one that need not come before it, or -1."""
        chosen = -1
        seen = 0
        for k in range(self.picture.length - 1):
            later, earlier = self.picture.path[k], self.picture.path[k + 1]
            is_forward = self.picture.position[earlier] < self.picture.position[later]
            if is_forward and not self._precedes(earlier, later):
                seen += 1
                chosen = k if self.chance.below(seen) == 0 else chosen
        return chosen

    def _precedes(self, earlier: int, later: int) -> bool:
        for k in range(self.plant.before_start[later], self.plant.before_start[later + 1]):
            if self.plant.before[k] == earlier:
                return True
        return False


class Shift(Reordering):
    """Moves any leader past a few of its rivals."""

    def apply(self, solution: ActivityList, limit: float) -> bool:
        source = self.chance.below(self.plant.size)
        target = self._rival(solution, source, 2 * self.chance.below(2) - 1)
        if target == source:
            return False
        return self.jump(solution, source, target, self.picture.mask(solution.order[source]))

    def _rival(self, solution: ActivityList, source: int, direction: int) -> int:
        """The position of a leader that shares a lock with it; of any, if it has no lock."""
        mask = self.picture.mask(solution.order[source])
        room = self.plant.size - 1 - source if direction > 0 else source
        if mask == 0 and room > 0:
            return source + direction * whole(self.chance.log_uniform(1, room + 1))
        target = source
        for k in range(1, room + 1):
            if self.picture.mask(solution.order[source + k * direction]) & mask:
                target = source + k * direction
                if self.chance.uniform() > FURTHER:
                    break
        return target
