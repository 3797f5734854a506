"""Searches by counted turns, so that a test's outcome does not depend on the clock."""

from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.search.control.searcher import Searcher


def least_metric(problem, enough, turns=1500, free_durations=False):
    """Of the plans that search finds, all of which must be valid. None without any."""
    task = ground(problem, free_durations=free_durations)
    searcher, metrics = Searcher(task), []
    for _ in range(turns):
        if solution := searcher.run(0):
            metrics.append(checked(problem, solution.plan(task)).metric)
        if searcher.stopped or (metrics and metrics[-1] <= enough):
            break
    return min(metrics, default=None)
