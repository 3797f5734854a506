"""Runs the search over shops alone, for an amount of work."""

import math

import numpy as np

from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.search.core.extraction import solution_of
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.view import TaskView
from lpgtd.search.scheduling.model.plant import Plant
from lpgtd.search.scheduling.model.suitability import roles_in_shop
from lpgtd.search.scheduling.shop import Shop
from lpgtd.settings import Settings


def shop_of(problem, seed=1, **settings):
    task = ground(problem)
    return Shop(Plant(TaskView(task), roles_in_shop(task)), Settings(**settings), seed)


def anneal(shop, work, enough=-math.inf):
    while shop.work < work and shop.is_hopeful and shop.best_cost > enough:
        shop.run(200_000)
    return shop


def scheduled(shop, proposal):
    return at_its_times(shop.plant.task, proposal)


def at_its_times(view, proposal):
    """The Solution that the action graph makes of a proposal, at the proposal's times."""
    graph = ActionGraph(view, len(proposal.actions) + 1)
    graph.load(np.array(proposal.actions), len(proposal.actions))
    graph.hold_back(proposal.starts)
    assert graph.flaws() == graph.lateness() == 0
    return solution_of(graph)


def metric_of(problem, shop, solution):
    return checked(problem, solution.plan(shop.plant.roles.task)).metric
