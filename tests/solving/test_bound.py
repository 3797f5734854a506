import pytest

import lpgtd
from lpgtd_cli.plan.result import Result
from models import idioms, projects
from support.problems.kernel_tasks import durative, problem_of


def test_the_bound_and_the_gap_are_reported():
    shop = projects.random_shop(6, 6, seed=1)
    outcome = lpgtd.Run(lpgtd.parse(*idioms.shop_quantified(shop)), solutions=1).finish()
    ways = [operation.ways[0] for operation in shop.operations.values()]
    load = max(sum(w.duration for w in ways if m in w.uses) for m in shop.capacities)
    assert load <= outcome.bound < outcome.plan.metric
    assert outcome.gap == pytest.approx(1 - outcome.bound / outcome.plan.metric)
    result = Result(outcome)
    assert (result.record()["bound"], result.record()["gap"]) == (outcome.bound, outcome.gap)
    assert f"gap {outcome.gap:.1%}" in result.summary()


def test_the_bound_of_a_maximised_metric_is_an_upper_one():
    work = durative("work", 4, "", "(at end (done))")
    metric = "(:metric maximize (- 10 (total-time)))"
    outcome = lpgtd.Run(problem_of("(done)", [work], "", "(done)", metric=metric)).finish()
    assert (outcome.optimal, outcome.bound, outcome.gap) == (True, 6, 0)
