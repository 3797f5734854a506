"""Crossovers on two plans' stops. A child lacks some jobs, which the search then inserts."""

from collections import Counter, defaultdict

import numpy as np

from lpgtd.search.scheduling.routes.structure.stops import Stops

Route = list[int]  # stops


class Exchange:
    def __init__(self, stops: Stops, seed: int) -> None:
        self._rng = np.random.default_rng(abs(seed))
        self._job: list[int] = stops.job.tolist()
        self._route: list[int] = stops.route.tolist()
        self._hops: list[int] = stops.hops.tolist()
        keys = list(zip(self._job, self._hops, self._route, strict=True))
        repeats = Counter(keys)
        self._stop_at = {key: stop for stop, key in enumerate(keys) if repeats[key] == 1}

    def child(self, first: list[int], second: list[int]) -> list[int]:
        ours, theirs = self._by_route(first), self._by_route(second)
        if min(len(ours), len(theirs)) < 2:
            return self._common_legs(first, second)
        return self._with_routes(first, second, self._donors(ours, theirs))

    def _by_route(self, stops: list[int]) -> dict[int, Route]:
        routes = defaultdict(list)
        for stop in stops:
            if self._route[stop] >= 0:
                routes[self._route[stop]].append(stop)
        return routes

    def _common_legs(self, first: list[int], second: list[int]) -> list[int]:
        """For a single tour: the jobs whose stops all have the same successor in both parents."""
        successor = dict(zip(second, [*second[1:], -1], strict=False))
        pairs = zip(first, [*first[1:], -1], strict=False)
        disputed = {self._job[stop] for stop, after in pairs if successor.get(stop) != after}
        return [stop for stop in first if self._job[stop] not in disputed]

    def _donors(self, ours: dict[int, Route], theirs: dict[int, Route]) -> dict[int, int]:
        """Some neighbouring routes of the second parent, each with the vehicle that is to drive it.

        That is the vehicle of the first parent that has most of its jobs, if it can do them all.
        Routes are neighbours if the first parent does their jobs together.
        """
        jobs = [
            [{self._job[s] for s in r} - {-1} for r in each.values()] for each in (ours, theirs)
        ]
        overlap = np.array([[len(a & b) for a in jobs[0]] for b in jobs[1]])
        closeness = overlap @ overlap[self._rng.integers(len(theirs))] + self._rng.random(
            len(theirs)
        )
        count = self._rng.integers(1, len(theirs) // 2 + 1)
        vehicles, routes = list(ours), list(theirs)
        donors: dict[int, int] = {}
        for k in np.argsort(-closeness)[:count]:
            route = routes[k]
            wanted = [vehicles[a] for a in np.argsort(-overlap[k]) if overlap[k, a]]
            for vehicle in (*wanted, route):
                able = all(self._moved(stop, vehicle) >= 0 for stop in theirs[route])
                if able and vehicle not in donors.values():
                    donors[route] = vehicle
                    break
        return donors

    def _moved(self, stop: int, vehicle: int) -> int:
        """The same stop for that vehicle, or -1."""
        if self._route[stop] == vehicle:
            return stop
        return self._stop_at.get((self._job[stop], self._hops[stop], vehicle), -1)

    def _with_routes(
        self, first: list[int], second: list[int], donors: dict[int, int]
    ) -> list[int]:
        """Selective route exchange (Nagata and Kobayashi 2010). A job comes whole or not at all."""
        job, route, replaced = self._job, self._route, set(donors.values())
        elsewhere = {job[stop] for stop in second if route[stop] not in donors}
        given = {job[stop] for stop in second} - elsewhere - {-1}
        dropped = ({job[stop] for stop in first if route[stop] in replaced} | given) - {-1}
        placed = [
            (k / len(first), stop)
            for k, stop in enumerate(first)
            if job[stop] not in dropped and route[stop] not in replaced
        ]
        placed += [
            (k / len(second), self._moved(stop, donors[route[stop]]))
            for k, stop in enumerate(second)
            if route[stop] in donors and (job[stop] in given or job[stop] < 0)
        ]
        return [stop for _, stop in sorted(placed)]
