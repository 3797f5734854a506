"""Good schedules that differ from each other, as parents for further tries."""

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.sequencing.activities import ActivityTable
from lpgtd.search.scheduling.sequencing.timetable import ActivityTimes

CLOSE = 0.15  # the mean difference in start, in spans, below which two schedules share one place


class ElitePool:
    def __init__(self, activities: ActivityTable, wanted: int, most: int) -> None:
        self.activities = activities
        self.size = 0
        self.wanted = wanted
        self.most = most
        self.unit = max(float(activities.arrays.span.mean()), 1.0)
        self.start = buffers.ticks(most, activities.size)
        self.mode = buffers.ints(most, activities.size)
        self.lateness = buffers.ticks(most)
        self.makespan = buffers.ticks(most)
        self.cost = buffers.floats(most)

    def offer(self, schedule: ActivityTimes) -> None:
        """It takes a free place, or that of a member which is no better."""
        member = self._rival(schedule)
        if member < 0:
            return
        self.size = max(self.size, member + 1)
        for activity in range(self.activities.size):
            self.start[member, activity] = schedule.start[activity]
            self.mode[member, activity] = schedule.mode[activity]
        self.lateness[member] = schedule.lateness
        self.makespan[member] = schedule.makespan
        self.cost[member] = schedule.cost

    def _rival(self, schedule: ActivityTimes) -> int:
        """Its place, or -1: that of the nearest member if that is close, else the worst's."""
        worst = 0
        for member in range(self.size):
            if self.is_better(worst, member):
                worst = member
        full = self.size == self.wanted
        if full and schedule.is_beaten_by(self.lateness[worst], self.cost[worst]):
            return -1
        nearest = -1
        least = CLOSE * self.unit * self.activities.size
        for member in range(self.size):
            distance = self._distance(member, schedule, least)
            if distance < least:
                nearest = member
                least = distance
        if nearest >= 0 and full:
            return (
                -1 if schedule.is_beaten_by(self.lateness[nearest], self.cost[nearest]) else nearest
            )
        return worst if full else self.size

    def _distance(self, member: int, schedule: ActivityTimes, limit: float) -> float:
        """It stops counting at the limit."""
        distance = 0.0
        for activity in range(self.activities.size):
            shift = self.start[member, activity] - schedule.start[activity]
            distance += max(shift, -shift)
            distance += self.unit * (self.mode[member, activity] != schedule.mode[activity])
            self.activities.work += 2
            if distance >= limit:
                break
        return distance

    def is_better(self, member: int, other: int) -> bool:
        if self.lateness[member] != self.lateness[other]:
            return bool(self.lateness[member] < self.lateness[other])
        return bool(self.cost[member] < self.cost[other])
