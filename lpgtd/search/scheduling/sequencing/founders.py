"""Reads other plans as schedules of an ActivityNetwork, for a population to descend from."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.sequencing.network import ActivityNetwork
from lpgtd.solution import Solution
from lpgtd.task import Ints, Ticks

LEAST_MATCHED = 0.9  # of the activities; a plan with fewer solves the problem in another way


class Founder(NamedTuple):
    start: Ticks  # per activity
    mode: Ints
    cost: float


class Reader:
    """An activity is known by the first action of a mode. Repeated ones go in order of time."""

    def __init__(self, network: ActivityNetwork) -> None:
        self._network = network
        self._places: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        for activity in np.argsort(network.starts, kind="stable").tolist():
            for number, mode in enumerate(network.modes[activity], network.first[activity]):
                member = mode.members[0]
                self._places[member.action].append((activity, number, member.offset))

    def founder(self, plan: Solution) -> Founder | None:
        """Activities that the plan lacks stay as the ActivityNetwork has them."""
        start = np.array(self._network.starts, np.int64)
        mode = np.array(self._network.first[:-1], np.int32)
        matched: set[int] = set()
        tried = Counter[int]()
        for action, time in zip(plan.actions.tolist(), plan.starts.tolist(), strict=True):
            places = self._places.get(action, ())
            while tried[action] < len(places):
                activity, number, offset = places[tried[action]]
                tried[action] += 1
                if activity not in matched:
                    matched.add(activity)
                    start[activity], mode[activity] = time - offset, number
                    break
        enough = len(matched) >= LEAST_MATCHED * len(start)
        return Founder(start, mode, plan.cost) if enough else None
