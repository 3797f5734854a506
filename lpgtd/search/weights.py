"""The weights of the evaluation function E. They are drawn anew for each try."""

import cython
import numpy as np

from lpgtd.search.chance import Chance
from lpgtd.search.graph import ActionGraph
from lpgtd.search.view import TaskView

if not cython.compiled:
    from lpgtd.search.bits import TICKS_PER_UNIT, isfinite

X = np.zeros(100)
for _k, _v in {0:.5,1:5,2:0,3:.3,4:3,5:1,6:1.5,7:.2,8:1,9:.1,10:1,11:1,12:.6,13:2,14:1,15:1,16:0,17:4,18:.5,19:.5,20:1,
 21:2000,22:100000,23:8,24:300000,25:.5,26:3,27:1,28:.6,30:.5,31:.75,32:.25,33:.5,34:.5,35:.3,36:6,40:.4,41:-1,42:.1,43:10,44:.5,45:20,46:4,47:.3,48:.3,49:.02,50:.1,51:.1,52:.001,53:.05,54:.1,55:1,62:.2}.items():
    X[_k] = _v


class Weights:
    def __init__(self, task: TaskView) -> None:
        self.task = task
        self.x = X
        actions = max(task.actions, 1)
        self.time_unit = max(task.source.timing.duration.sum(dtype=float) / actions, self.task.epsilon, 1)
        self.cost_unit = np.abs(task.source.objective.cost).sum() / actions
        self.cost_unit += abs(self.task.time_weight) * self.time_unit / TICKS_PER_UNIT
        self.cost_unit = self.cost_unit or 1.0
        self.cost = self.busy = self.path = self.overrun = self.violation = self.late = 0.0
        self.timed = self.priced = False

    def calibrate(self, graph: ActionGraph) -> None:
        """Takes the units from the actions of a plan, which tell more than all actions do."""
        ticks = 0.0
        cost = 0.0
        for level in range(graph.size):
            ticks += graph.schedule.duration[level]
            cost += abs(self.task.cost[graph.action(level)])
        cost += abs(self.task.time_weight) * ticks / TICKS_PER_UNIT
        rest = graph.states.evaluate(graph.size, self.task.rest, graph.makespan())
        rest -= graph.states.evaluate(0, self.task.rest, 0)
        cost += abs(rest) if isfinite(rest) else 0.0
        if ticks > 0:
            self.time_unit = ticks / graph.size
        if cost > 0:
            self.cost_unit = cost / graph.size

    def draw(self, chance: Chance, improving: bool) -> None:
        """Quality counts only when improving, but time counts wherever there are windows."""
        quality = chance.log_uniform(self.x[0], self.x[1]) if improving else self.x[2]
        self.cost = quality / self.cost_unit
        time = self.cost * max(self.task.time_weight, 0.0) / TICKS_PER_UNIT
        self.violation = self.late = 0.0
        if self.task.has_windows:
            urgency = chance.log_uniform(self.x[3], self.x[4]) / self.time_unit
            time = max(time, urgency)
            self.late = urgency * self.x[5]
        if self.task.has_windows or improving:
            self.violation = self.x[6]
        self.busy = time * chance.log_uniform(self.x[7], self.x[8])
        self.path = time * chance.log_uniform(self.x[9], self.x[10])
        self.overrun = time * chance.uniform() * self.x[11]
        self.timed = self.task.temporal and time > 0
        self.priced = self.timed or quality > 0
