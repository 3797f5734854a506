"""The decoded routes, with the heads, tails and latest starts that rate an insertion at once."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.windows import TimeWindows
from lpgtd.search.scheduling.routes.chains.decoder import ChainDecoder

if not cython.compiled:
    from lpgtd.bits import FOREVER


class Visits:
    """A visit is a stop, or a set-up step that needs the vehicle at some place."""

    def __init__(self, decoder: ChainDecoder) -> None:
        self.decoder = decoder
        self.task, self.net, self.graph = self.decoder.task, decoder.net, decoder.graph
        self.windows = TimeWindows(self.task)
        self.epsilon = self.task.epsilon if self.task.temporal else 0
        routes, size = self.net.routes + 1, self.graph.capacity + self.net.routes + 1
        self.first, self.cursor = buffers.ints(routes + 1), buffers.ints(routes)
        self.finish = buffers.ticks(routes)
        self.operator, self.job, self.entry = (buffers.ints(size) for _ in range(3))
        self.column, self.exit, self.style = (buffers.ints(size) for _ in range(3))
        self.origin, self.row, self.visit_of = (buffers.ints(size) for _ in range(3))
        self.start, self.duration, self.latest, self.tail = (buffers.ticks(size) for _ in range(4))
        self.free, self.since, self.wait = (buffers.ticks(size) for _ in range(3))
        self.serial = buffers.flags(size)
        self.following = buffers.ints(self.net.jobs)

    def measure(self) -> None:
        """Brings only `finish` up to date."""
        self.graph.work += 6 * self.graph.size
        for route in range(self.net.routes + 1):
            self.finish[route] = 0
        for level in range(self.graph.size):
            route = self._route(level)
            if route >= 0:
                end = self.graph.schedule.start[level] + self.graph.duration[level]
                self.finish[route] = max(self.finish[route], end)

    def update(self) -> None:
        self.graph.work += 45 * self.graph.size + 20 * self.net.routes
        self._open_routes()
        entry = 0
        for level in range(self.graph.size):
            while (
                entry < self.decoder.decoded.size and self.decoder.first_level[entry + 1] <= level
            ):
                entry += 1
            if self.visit_of[level] >= 0:
                self._add(level, entry)
        for route in range(self.net.routes + 1):
            self._end_route(route)
        for job in range(self.net.jobs):
            self.following[job] = -1
        for level in range(self.graph.size - 1, -1, -1):
            if self.visit_of[level] >= 0:
                self._look_back(self._route(level), self.visit_of[level])

    def _route(self, level: int) -> int:
        operator = self.decoder.transitions.operator[level]
        stop = self.net.stop_of[operator]
        route: int = self.net.route[stop] if stop >= 0 else self.net.route_of[operator]
        return route

    def _is_visit(self, level: int) -> bool:
        operator = self.decoder.transitions.operator[level]
        travels = self.net.is_move[operator] and self.net.stop_of[operator] < 0
        return not travels and self._route(level) >= 0

    def _open_routes(self) -> None:
        for route in range(self.net.routes + 1):
            self.cursor[route] = 1
        for level in range(self.graph.size):
            self.visit_of[level] = -1
            if self._is_visit(level):
                self.visit_of[level] = 0
                self.cursor[self._route(level)] += 1
        for route in range(self.net.routes + 1):
            visit = self.first[route]
            self.first[route + 1] = visit + self.cursor[route]
            self.cursor[route] = visit
            self.origin[visit] = self.net.base[route]
            self.row[visit] = self.free[visit] = self.since[visit] = 0

    def _add(self, level: int, entry: int) -> None:
        route = self._route(level)
        visit = self.visit_of[level] = self.cursor[route]
        self.cursor[route] += 1
        operator = self.decoder.transitions.operator[level]
        stop = self.net.stop_of[operator]
        end = self.graph.schedule.start[level] + self.graph.duration[level]
        self.operator[visit], self.entry[visit] = operator, entry
        self.column[visit], self.exit[visit] = (
            self.net.entry_of[operator],
            self.net.exit_of[operator],
        )
        self.duration[visit] = self.graph.duration[level]
        self.job[visit] = self.net.job[stop] if stop >= 0 else -1
        self.serial[visit] = stop >= 0 and self.net.serial[stop]
        if stop >= 0 and self.net.arrives[stop]:
            self.operator[visit], self.column[visit] = (
                self.net.operator[stop],
                self.net.column[stop],
            )
            self.duration[visit] = self.net.duration[stop]
        if self.exit[visit] < 0:
            self.column[visit] = self.exit[visit] = self.origin[visit]
        self.start[visit] = end - self.duration[visit]
        self.style[visit] = self.decoder.last_style[route]
        if entry < self.decoder.decoded.size:
            self.style[visit] = self.decoder.decoded.style[entry]
        self.row[visit] = max(self.row[visit], self.decoder.first_level[entry])
        self.origin[visit + 1], self.row[visit + 1] = self.exit[visit], level + 1
        self.free[visit + 1] = max(self.free[visit], end + self.epsilon * self.serial[visit])
        self.since[visit + 1] = FOREVER if self.serial[visit] else self.start[visit]

    def _end_route(self, route: int) -> None:
        visit = self.cursor[route]
        self.operator[visit] = self.job[visit] = -1
        self.entry[visit] = self.decoder.decoded.size
        self.column[visit] = self.net.home[route]
        self.style[visit] = self.decoder.last_style[route]
        self.serial[visit] = True
        self.row[visit] = max(self.row[visit], self.decoder.first_level[self.entry[visit]])
        leg = self.net.leg(route, self.style[visit] & 1, self.origin[visit], self.column[visit])
        self.start[visit] = self.free[visit] + self.net.leg_time[leg]
        self.latest[visit] = max(self.net.deadline[route], self.start[visit])
        self.tail[visit] = self.wait[visit] = self.duration[visit] = 0

    def _look_back(self, route: int, visit: int) -> None:
        """Takes the visit's tail and latest start from its successors on its route and its job."""
        lag = self._lag(route, visit)
        duration = self.duration[visit]
        self.wait[visit] = 0
        self.wait[visit + 1] = max(self.start[visit + 1] - self.start[visit] - lag, 0)
        tail = max(duration, lag + self.tail[visit + 1])
        latest = self.latest[visit + 1] - lag
        job = self.job[visit]
        if job >= 0:
            successor = self.following[job]
            self.following[job] = visit
            if successor >= 0:
                tail = max(tail, duration + self.tail[successor])
                latest = min(latest, self.latest[successor] - duration - self.epsilon)
            latest = min(latest, self.net.last_start[self.net.stop_of[self.operator[visit]]])
        if self.task.has_windows:
            action = self.task.owner[self.operator[visit]]
            latest = self.windows.last_start(action, latest, duration)
        self.tail[visit] = tail
        self.latest[visit] = max(latest, self.start[visit])

    def _lag(self, route: int, visit: int) -> int:
        """The least time from the visit's start to that of the next on its route."""
        pace = self.style[visit + 1] & 1
        leg = self.net.leg(route, pace, self.exit[visit], self.column[visit + 1])
        if leg == 0 and not (self.serial[visit] and self.serial[visit + 1]):
            return 0
        lag: int = self.duration[visit] + self.epsilon * self.serial[visit] + self.net.leg_time[leg]
        return lag
