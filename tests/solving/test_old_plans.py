"""An old plan that is still valid is the first best plan, however the run is made."""

import pytest

import lpgtd
import lpgtd_ray
from lpgtd.plans.format import parse_plan
from support.problems.kernel_tasks import durative, problem_of
from support.problems.workloads import couriers

CHAIN = [
    durative("mix", 2, "(at start (raw))", "(at end (mixed))"),
    durative("bake", 3, "(at start (mixed))", "(at end (baked))"),
    "(:action serve :precondition (baked) :effect (served))",
]


def baking():
    return problem_of("(raw) (mixed) (baked) (served)", CHAIN, "(raw)", "(served)")


def with_gaps(gap, serving=""):
    return parse_plan(f"0: (mix) [2]\n{2 + gap}: (bake) [3]\n{5 + 2 * gap}: (serve) {serving}")


def on_one_core(problem, old, solutions):
    return list(lpgtd.Run(problem, solutions=solutions, from_plan=old, seed=2))


def by_a_driver(problem, old, solutions):
    options = lpgtd_ray.Options(solutions=solutions, workers=1, from_plan=old, seed=2)
    return list(lpgtd_ray.iter_plans(problem, options))


@pytest.mark.parametrize("plans", [on_one_core, by_a_driver])
def test_a_valid_plan_comes_first_and_only_better_ones_follow(plans):
    problem = lpgtd.parse(*couriers())
    old = lpgtd.Run(problem, solutions=4).finish().plan
    unmeasured = lpgtd.Plan(old.steps, metric=0.0)
    assert plans(problem, unmeasured, 1) == [old]
    first, second = plans(problem, unmeasured, 2)
    assert first == old and second.metric < old.metric


def test_a_plan_that_search_cannot_match_is_kept_and_no_bound_passes_it():
    old = with_gaps(0.0002)
    outcome = lpgtd.Run(baking(), from_plan=old, time_limit=0.5).finish()
    assert (outcome.plan.steps, len(outcome.improvements)) == (old.steps, 1)
    assert outcome.bound <= outcome.plan.metric == pytest.approx(5.0004)


@pytest.mark.parametrize(("gap", "makespan"), [(0.001, 5.2), (0.1, 5.2), (0.5, 6)])
def test_a_plan_is_kept_only_with_the_separations_that_were_asked_for(gap, makespan):
    plan = lpgtd.plan(baking(), first=True, from_plan=with_gaps(gap), epsilon=0.1)
    assert plan.makespan == pytest.approx(makespan)


def test_an_instantaneous_step_loses_the_duration_that_lpg_gives_it():
    plan = lpgtd.plan(baking(), first=True, from_plan=with_gaps(1, serving="[0.0000]"))
    assert plan.steps == with_gaps(1).steps
