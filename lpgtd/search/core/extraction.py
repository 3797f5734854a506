"""Reads a Solution out of an action graph."""

import numpy as np

from lpgtd.search.core.graph import ActionGraph
from lpgtd.solution import Solution


def solution_of(graph: ActionGraph) -> Solution:
    size, schedule = graph.size, graph.schedule
    actions = np.array(schedule.action[:size], np.int32)
    starts = np.array(schedule.start[:size], np.int64)
    durations = np.array(schedule.duration[:size], np.int64)
    openers = np.array(schedule.opener[:size])
    ends = np.flatnonzero(openers >= 0)
    durations[openers[ends]] = starts[ends] - starts[openers[ends]]
    levels = np.flatnonzero(graph.task.source.timing.unrounded[actions]).tolist()
    exact = {level: graph.states.exact_duration(level, actions[level]) for level in levels}
    return Solution(actions, starts, durations, graph.cost(), exact)
