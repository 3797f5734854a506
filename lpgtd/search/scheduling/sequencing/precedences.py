"""The ordering constraints of a plan, as arcs between its levels."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from lpgtd import deadline
from lpgtd.search.scheduling.sequencing.footprints import Footprints
from lpgtd.task import Kind, Part

MOST_ARCS_PER_LEVEL = 100
PAIR = -1  # stands for a variable on the arc from a START to its END


class Access(NamedTuple):
    level: int
    part: int
    mode: int


class Arc(NamedTuple):
    """The later level's start or end is at least `lag` after the earlier one's start or end."""

    earlier: int
    from_end: bool
    later: int
    to_end: bool
    lag: int
    variable: int


class TooDense(Exception):
    """The plan has so many constraints that no move would be fast."""


def accesses_by_variable(footprints: Footprints, actions: Sequence[int]) -> dict[int, list[Access]]:
    found = defaultdict(list)
    for level, action in enumerate(actions):
        for variable, part, mode in footprints[action].accesses:
            found[variable].append(Access(level, part, mode))
    return found


def ordering_arcs(accesses: dict[int, list[Access]], levels: int, epsilon: int) -> list[Arc]:
    """The same constraints as the Timeline's, less most of those that others imply."""
    arcs: list[Arc] = []
    for variable, uses in accesses.items():
        deadline.check()
        latest: dict[int, list[Access]] = {}  # by mode: those that no later one stands in for
        for use in uses:
            others = (row for mode, row in latest.items() if mode != use.mode)
            rivals = sorted(each for row in others for each in row if each.level < use.level)
            arcs += [_arc(each, use, epsilon, variable) for each in rivals]
            own = latest.setdefault(use.mode, [])
            if rivals:
                own[:] = [each for each in own if each.level >= rivals[-1].level]
            own.append(use)
            if len(arcs) > MOST_ARCS_PER_LEVEL * (levels + 1000):
                raise TooDense
    return arcs


def _arc(earlier: Access, later: Access, epsilon: int, variable: int) -> Arc:
    lag = 0 if Part.OVER_ALL in (earlier.part, later.part) else epsilon
    from_end, to_end = earlier.part != Part.AT_START, later.part == Part.AT_END
    return Arc(earlier.level, from_end, later.level, to_end, lag, variable)


def pair_arcs(
    footprints: Footprints, actions: Sequence[int], durations: Sequence[int]
) -> list[Arc]:
    """An END follows its START by the duration. How much later it may be is left to the graph."""
    task, running, arcs = footprints.task, {}, []
    for level, action in enumerate(actions):
        if task.kind[action] == Kind.START:
            running[int(task.timing.partner[action])] = level
        elif (start := running.pop(action, None)) is not None:
            arcs.append(Arc(start, False, level, False, durations[start], PAIR))
    return arcs
