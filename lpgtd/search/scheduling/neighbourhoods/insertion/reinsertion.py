"""Removes a few jobs, and puts their holds back by a short depth-first search.

It takes the first other schedule within the annealing's limit. Where waits are bounded or machines
stay blocked, a single activity can seldom move alone.
"""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.neighbourhoods.insertion.graph import AlternativeGraph
from lpgtd.search.scheduling.neighbourhoods.move import Move

if not cython.compiled:
    from lpgtd.bits import FOREVER, whole
    from lpgtd.search.scheduling.neighbourhoods.jobs import sort_by

BRANCHES = 6
MOST_HOLDS = 400
TRIES_PER_HOLD = 10.0
BLUR = 1.0  # of the places' ratings, in typical durations
NEAR = 0.5  # the chance that a further job runs at about the time of the first


class Reinsertion(Move):
    def __init__(self, name: str, graph: AlternativeGraph, jobs: int) -> None:
        self.graph = graph
        super().__init__(name, self.graph.picture)
        self.shapes, self.jobs = self.graph.shapes, jobs
        self.is_removed = buffers.ints(self.plant.jobs)
        self.pending = buffers.ints(MOST_HOLDS)
        self.place = buffers.ints(MOST_HOLDS, BRANCHES + 1)
        self.rating = buffers.floats(MOST_HOLDS, BRANCHES + 1)
        self.count = self.tries_left = 0
        self.blur = BLUR * self.plant.unit / self.plant.time_price

    def apply(self, solution: ActivityList, limit: float) -> bool:
        self.shapes.update()
        self._draw_jobs(solution)
        self.tries_left = whole(TRIES_PER_HOLD * self.count)
        slack = min((limit - solution.cost) / self.plant.time_price, FOREVER >> 2)
        self.graph.limit = self.picture.steps[self.picture.size].makespan + whole(slack)
        if not (self.graph.load(solution.order, self.is_removed) and self._insert_from(0, False)):
            return False
        sort_by(solution, self.graph.head)
        self.graph.table.work += 10 * self.plant.size
        return True

    def _draw_jobs(self, solution: ActivityList) -> None:
        for job in range(self.plant.jobs):
            self.is_removed[job] = 0
        self.count = 0
        centre = self.chance.below(self.plant.size)
        self._remove(self.plant.job[solution.order[centre]])
        spread = self.plant.size // self.plant.jobs * self.jobs
        removed = 1
        while removed < self.jobs:
            position = self.chance.below(self.plant.size)
            if self.chance.uniform() < NEAR:
                position = centre + self.chance.below(2 * spread + 1) - spread
            if (
                0 <= position < self.plant.size
                and not self.is_removed[self.plant.job[solution.order[position]]]
            ):
                self._remove(self.plant.job[solution.order[position]])
                removed += 1

    def _remove(self, job: int) -> None:
        self.is_removed[job] = 1
        for k in range(self.plant.member_start[job], self.plant.member_start[job + 1]):
            leader = self.plant.member[k]
            for hold in range(self.shapes.first_hold[leader], self.shapes.last_hold[leader]):
                if self.count < MOST_HOLDS:
                    self.pending[self.count] = hold
                    self.count += 1

    def _insert_from(self, depth: int, differs: bool) -> bool:
        """`differs` says whether some hold is out of its old order already."""
        if depth == self.count:
            return differs
        hold, mark = self.pending[depth], self.graph.mark
        for branch in range(self._find_places(depth)):
            if self.tries_left == 0:
                break
            self.tries_left -= 1
            previous = self.place[depth, branch]
            if self.graph.insert(hold, previous):
                is_new = differs or previous > hold or 0 <= self.graph.next[hold] < hold
                if self._insert_from(depth + 1, is_new):
                    return True
            self.graph.remove(hold, previous, mark)
        return False

    def _find_places(self, depth: int) -> int:
        """Ranks the places by the longest path through the hold, and returns how many there are."""
        hold = self.pending[depth]
        begin, end = self.shapes.holds[hold].begin.leader, self.shapes.holds[hold].end.leader
        length = self.graph.tail[begin] - self.graph.tail[end]
        previous = -1
        following = self.graph.first[self.shapes.holds[hold].resource]
        found = 0
        start = self.graph.head[begin]
        while start + self.graph.tail[begin] <= self.graph.limit:
            rest = self.graph.tail[begin]
            if following >= 0:
                later = self.shapes.holds[following].begin.leader
                rest = max(rest, length + self.graph.lag(hold, following) + self.graph.tail[later])
            if start + rest <= self.graph.limit:
                found = self._rank(
                    depth, found, previous, start + rest + self.blur * self.chance.uniform()
                )
            self.graph.table.work += 12
            if following < 0:
                break
            previous, following = following, self.graph.next[following]
            ready = self.graph.head[self.shapes.holds[previous].end.leader] + self.graph.lag(
                previous, hold
            )
            start = max(self.graph.head[begin], ready)
        return found

    def _rank(self, depth: int, found: int, previous: int, rating: float) -> int:
        branch = found
        while branch > 0 and self.rating[depth, branch - 1] > rating:
            self.rating[depth, branch] = self.rating[depth, branch - 1]
            self.place[depth, branch] = self.place[depth, branch - 1]
            branch -= 1
        self.rating[depth, branch], self.place[depth, branch] = rating, previous
        return min(found + 1, BRANCHES)
