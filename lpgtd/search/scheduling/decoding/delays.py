"""Greatest lags: an END that would be too far from its START delays that START.

The steps in between are placed again, which may delay further STARTs. If the END itself moves as a
result, the lags form a positive cycle, and no delay helps.
"""

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.decoding.timetable import Timetable

MOST_PASSES = 12
ATTEMPTS = 4  # for one START, where a window or a shared resource may be what moves its END
DELAYS_PER_STEP = 24


class Delays:
    def __init__(self, table: Timetable) -> None:
        self.table = table
        plant = self.table.plant
        self.attempts = ATTEMPTS if plant.has_pools or plant.task.has_windows else 1
        self.count = 0
        room = DELAYS_PER_STEP * plant.capacity
        self.step, self.culprit = buffers.ints(room), buffers.ints(room)
        self.old_floor = buffers.ticks(room)

    def is_overrun(self, opener: int) -> bool:
        """Whether a running START is too early for its END."""
        self.table.first_end(opener)
        return self.table.wanted > self.table.latest_start(opener)

    def make_room(self, opener: int, culprit: int) -> bool:
        """Delays a running START as far as its END asks. After a failure, truncate to `culprit`."""
        for _ in range(self.attempts):
            if not self.is_overrun(opener):
                return True
            if not self._delay(opener, culprit) or not self._settle(opener, culprit):
                return False
        return not self.is_overrun(opener)

    def _settle(self, opener: int, culprit: int) -> bool:
        first = opener
        for _ in range(MOST_PASSES):
            first = self._place_again(first, culprit)
            if first == self.table.size:
                return True
            if first < 0 or (self.attempts == 1 and self.is_overrun(opener)):
                break
        return False

    def _place_again(self, first: int, culprit: int) -> int:
        """Returns the first START that this delays; the size if none, or -1 if the log is full."""
        size: int = self.table.size
        delayed = size
        self.table.rewind(first)
        for number in range(first, size):
            self.table.place()
            opener = self.table.steps[number].opener
            if opener >= 0 and self.table.wanted > self.table.latest_start(opener):
                delayed = min(delayed, opener if self._delay(opener, culprit) else -1)
        return delayed

    def _delay(self, opener: int, culprit: int) -> bool:
        """Raises the START's floor to what the timetable has just found that its END wants."""
        if self.count == len(self.step):
            return False
        self.step[self.count] = opener
        self.culprit[self.count] = culprit
        self.old_floor[self.count] = self.table.steps[opener].floor
        self.count += 1
        self.table.steps[opener].floor = self.table.wanted
        self.table.steps[opener].delayer = self.table.cause
        return True

    def truncate(self, size: int) -> None:
        """Keeps the timetable's first steps, as if the others had never been pushed."""
        first = size
        while self.count > 0 and self.culprit[self.count - 1] >= size:
            self.count -= 1
            self.table.steps[self.step[self.count]].floor = self.old_floor[self.count]
            if self.old_floor[self.count] == 0:
                self.table.steps[self.step[self.count]].delayer = -1
            first = min(first, self.step[self.count])
        self.table.rewind(first)
        for _ in range(first, size):
            self.table.place()
