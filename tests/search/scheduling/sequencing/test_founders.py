"""Other plans as members of the populations that schedule."""

from dataclasses import replace

import numpy as np
import pytest

from lpgtd.grounding import ground
from lpgtd.search.control.recombination.pairing import Origin, Pairing
from lpgtd.search.control.searcher import Searcher
from lpgtd.search.scheduling.sequencing.footprints import Footprints
from lpgtd.search.scheduling.sequencing.founders import Reader
from lpgtd.search.scheduling.sequencing.network import network_of
from support.problems.kernel_tasks import graph_of
from support.problems.parents import job_shop, next_plan, plan_after


@pytest.mark.parametrize("choices", [1, 3])
def test_another_plan_is_read_with_its_own_order_and_machines(choices):
    task = ground(job_shop(6, 6, choices))
    own, other = plan_after(task, 3, seed=1), plan_after(task, 30, seed=2)
    network = network_of(Footprints(task), own)
    start, mode, cost = Reader(network).founder(other)
    actions = network.sequence(np.argsort(start, kind="stable"), mode, start).tolist()
    assert sorted(actions) == sorted(other.actions.tolist())
    assert graph_of(task, actions).cost() == pytest.approx(cost)


def test_a_plan_that_lacks_many_of_the_activities_is_no_founder():
    task = ground(job_shop(6, 6))
    plan = plan_after(task, 3, seed=1)
    half = replace(plan, actions=plan.actions[:18], starts=plan.starts[:18])
    assert Reader(network_of(Footprints(task), plan)).founder(half) is None


def test_a_search_gains_from_its_other_parents():
    task = ground(job_shop(20, 15))
    poor, good = next_plan(Searcher(task)), plan_after(task, 400, seed=2)

    def cost_from(*parents):
        searcher = Searcher(task, seed=3)
        searcher.start_over(Pairing(Origin.COPY, parents))
        for _ in range(30):
            searcher.run(0)
        return searcher.own_bound

    assert cost_from(poor, good, good, good) < cost_from(poor)
