"""Finds the ways to end each vehicle's day, such as clocking off at one of several prices."""

import numpy as np

from lpgtd.search.scheduling.routes.structure.rates import Rates
from lpgtd.search.scheduling.routes.structure.sites import Sites
from lpgtd.structure import arrays
from lpgtd.task import Rows, Task


def find_closings(task: Task, sites: Sites, rates: Rates, goals: list[int], routes: int) -> Rows:
    """Per route: the actions that reach its closing goal, the cheapest first.

    Of several such goals, the one with most achievers counts.
    """
    goal, operator = arrays.gather(task.index.achievers, np.array(goals, np.int64))
    vehicle = arrays.only_value(goal, sites.keeper[operator], len(goals))
    own = np.flatnonzero(vehicle >= 0)
    chosen = arrays.best(vehicle[own], -np.bincount(goal, minlength=len(goals))[own], own, routes)
    kept = np.isin(goal, chosen)
    route, action = vehicle[goal[kept]], task.owner[operator[kept]]
    order = np.argsort(np.asarray(rates.cost)[action], kind="stable")
    return arrays.rows_of(route[order], action[order], routes)
