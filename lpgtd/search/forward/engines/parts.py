"""Builds the parts that the engines share, within the memory limit."""

import numpy as np

from lpgtd.search.core import buffers, heap
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.heuristics.exploration import Exploration
from lpgtd.search.forward.heuristics.gaps import Gaps
from lpgtd.search.forward.heuristics.goals import GoalCount
from lpgtd.search.forward.heuristics.lookahead import Lookahead
from lpgtd.search.forward.heuristics.novelty import Novelty
from lpgtd.search.forward.heuristics.relaxed import RelaxedPlan
from lpgtd.search.forward.space import tree, visited
from lpgtd.search.forward.space.cursor import Cursor
from lpgtd.search.forward.space.frontier import Frontier
from lpgtd.search.forward.space.meter import Meter
from lpgtd.search.forward.space.triggers import Triggers
from lpgtd.task import TICKS_PER_UNIT, Ints, Task

MOST_MB = 4096  # more would overflow the 32-bit numbers of nodes
NOVELTY_SHARE = 0.125
MOST_NOVELTY_BYTES = 128 << 20
ENTRIES_PER_STATE = (4, 4, 1, 4)  # for each frontier
UNITS_PER_ACTION = 10


class Parts:
    """Arrays are sized for the limit at once, but take up memory only as they fill."""

    def __init__(self, task: TaskView, seed: int, memory_limit_mb: float) -> None:
        space = int(min(memory_limit_mb, MOST_MB) * 2**20)
        novelty_space = min(int(space * NOVELTY_SHARE), MOST_NOVELTY_BYTES)
        self.slots = max((space - novelty_space) // _bytes_per_state(task), 1)
        self.task = task
        self.meter = Meter()
        self.chance = Chance(seed)
        self.cursor = Cursor(task, self.slots, self.meter)
        self.visited = visited.Visited(task, self.cursor, 2 * self.slots)
        self.triggers = Triggers(task, self.cursor)
        weights, self.unit = _weights(task.source)
        self.goals = GoalCount(task, self.cursor)
        self.gaps = Gaps(self.cursor)
        self.exploration = Exploration(self.cursor, self.triggers, self.goals, self.gaps, weights)
        self.relaxed = RelaxedPlan(task, self.cursor, self.exploration, UNITS_PER_ACTION)
        self.lookahead = Lookahead(task, self.cursor, self.relaxed)
        self.novelty = Novelty(task, self.cursor, novelty_space)
        tried = buffers.ints(self.slots)
        self.frontiers = [
            Frontier(self.cursor, self.triggers, tried, entries * self.slots)
            for entries in ENTRIES_PER_STATE
        ]


def _bytes_per_state(task: TaskView) -> int:
    queued = sum(ENTRIES_PER_STATE) * heap.ENTRY_BYTES + 4
    counters = 8 * task.words + 8  # of the width search
    return tree.bytes_per_state(task) + 2 * visited.ENTRY_BYTES + queued + counters


def _weights(task: Task) -> tuple[Ints, float]:
    """What each action adds to the objective, in small whole units, and the average of that."""
    objective = task.objective
    time = task.timing.duration / TICKS_PER_UNIT if task.temporal else 1.0
    costs = np.maximum(objective.cost + objective.time_weight * time, 0.0)
    average = float(costs.mean()) if costs.any() else 1.0
    return (1 + np.minimum(UNITS_PER_ACTION * costs / average, 1e6)).astype(np.int32), average
