"""Runs a Searcher for an amount of work, so that a test is the same on any machine."""

from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.search.control.searcher import Searcher


def best_plan(problem, enough, work=300_000_000, seed=1):
    """The last plan, once its metric is `enough`. Every plan on the way must be valid."""
    task = ground(problem)
    searcher, plan = Searcher(task, seed=seed), None
    while searcher.work < work and not searcher.stopped and not (plan and plan.metric <= enough):
        if solution := searcher.run(0):
            plan = checked(problem, solution.plan(task))
    return plan
