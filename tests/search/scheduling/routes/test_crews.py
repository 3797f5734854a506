"""Tours with partners, breaks and overtime: their best cost, and each prediction."""

import pytest

from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.search.core.extraction import solution_of
from support.problems.rounds import BREAKS, PARTNERS, rounds
from support.problems.routing import parts_of

WORK = 10_000_000


def real_and_predicted(problem):
    parts = parts_of(problem)
    parts.tours.run(WORK)
    assert parts.decoder.decode(parts.tours.best, True)
    plan = solution_of(parts.decoder.graph).plan(parts.structure.task)
    return checked(problem, plan).metric, parts.tours.best_cost + parts.offset


def test_overtime_is_paid_where_a_second_tour_would_cost_more():
    # One tour rides 80 and ends at 160, for 25 more. Two without overtime ride 80 + 40.
    assert real_and_predicted(rounds()) == pytest.approx((105, 105))


@pytest.mark.parametrize("partners", PARTNERS)
def test_both_fitters_ride_to_the_last_big_site_however_that_is_written(partners):
    # Each rides 80. One also does both small sites and pays 25; the other ends by 130 only if
    # it never waits, so the small sites come after the last big one.
    assert real_and_predicted(rounds(partners=partners)) == pytest.approx((185, 185))


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("breaks", [None, *BREAKS])
@pytest.mark.parametrize("partners", [None, *PARTNERS])
def test_the_best_tours_of_any_mixture_cost_what_was_predicted(partners, breaks, seed):
    real, predicted = real_and_predicted(rounds(7, 4, partners, breaks, seed=seed))
    assert real == pytest.approx(predicted)


def test_a_goal_that_counts_all_calls_gives_a_job_for_each():
    assert len(parts_of(rounds(count=0)).structure.wishes) == 4
    assert real_and_predicted(rounds(count=0)) == pytest.approx((105, 105))


def test_a_count_that_may_leave_one_out_makes_no_call_a_goal():
    assert len(ground(rounds(count=0)).goal) - len(ground(rounds(count=1)).goal) == 4
