"""The moves on resources and on routes take up and drop soft goals."""

import pytest

from lpgtd.grounding import ground
from lpgtd.search.control.searcher import Searcher
from lpgtd.solving.incumbent import validator
from support.problems.oversubscribed import shop, tour


def searched(problem, until):
    task = ground(problem)
    searcher, check = Searcher(task), validator(problem, task)
    while searcher.work < 3e9 and not until(searcher):
        if solution := searcher.run(0.01):
            assert check(solution).metric == pytest.approx(solution.cost)
            searcher.set_bound(solution.cost)
    assert until(searcher)
    return searcher


@pytest.mark.parametrize(("problem", "least"), [shop(6, 3, 3), tour(18)], ids=["shop", "tour"])
def test_the_best_choice_of_goals_is_found(problem, least):
    assert searched(problem, lambda searcher: searcher.bound <= least).bound == least


def test_a_choice_that_is_late_in_the_old_order_is_saved_by_a_new_one():
    def has_gained(searcher):
        counts = searcher.counts().get("reselection")
        return bool(counts and counts.gains)

    searched(shop(12, 4, 6)[0], has_gained)
