"""Brings a stop's partner to the spot while decoding, and lets it go afterwards."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.routes.chains.transitions import TransitionPlanner

if not cython.compiled:
    from lpgtd.bits import START


class Crew:
    def __init__(self, transitions: TransitionPlanner) -> None:
        self.transitions = transitions
        self.task, self.net = self.transitions.task, self.transitions.net
        self.aid = buffers.ints(self.net.jobs) - 1

    def gather(self, stop: int, partner: int) -> bool:
        """Both vehicles arrive before the aid begins, since the stop may have to begin with it."""
        entry = self._entry(stop, partner)
        if entry < 0:
            return True
        route, aid = self.net.route[stop], self.net.aid[entry]
        self.aid[self.net.job[stop]] = aid
        return (
            self.transitions.travel(route, self.net.column[stop], 0)
            and self.transitions.travel(self.net.partner[entry], self.net.partner_place[entry], 0)
            and (aid < 0 or self.transitions.run(aid, 0))
        )

    def _entry(self, stop: int, partner: int) -> int:
        """That partner's, or else the nearest aid's; -1 leaves it to the stop's variants."""
        first, end = self.net.crew_start[stop], self.net.crew_start[stop + 1]
        for entry in range(first, end if partner >= 0 else first):
            if self.net.partner[entry] == partner:
                return entry
        if first == end or not self.net.is_aided[stop]:
            return -1
        aid = self.transitions.choose(self.net.aid, first, end)
        for entry in range(first, end):
            if self.net.aid[entry] == aid:
                return entry
        return -1

    def dismiss(self, stop: int) -> bool:
        """Ends the envelope of the aid that the stop's job has, unless the stop only begins."""
        aid = self.aid[self.net.job[stop]]
        if aid < 0 or self.task.kind[self.task.owner[aid]] != START:
            return True
        if self.task.kind[self.task.owner[self.net.operator[stop]]] == START:
            return True
        start = self.task.owner[aid]
        if self.transitions.graph.schedule.running(start, self.transitions.graph.size) < 0:
            return True
        return self.transitions.run(self.task.partner[start], 0)
