import math

import numpy as np
import pytest

from lpgtd_ray.report.scores import agile, cost_ratio, quality, wilcoxon


@pytest.mark.parametrize("unsolved", [False, True])
def test_eleven_wins_are_the_fewest_that_are_significant(unsolved):
    slower = np.full(11, math.inf) if unsolved else np.arange(1.0, 12)
    test = wilcoxon(np.zeros(11), slower)
    assert (test.lower, test.higher, test.p) == (11, 0, 2 / 2**11)
    assert wilcoxon(slower, np.zeros(11)).z == -test.z > 0


def test_a_large_sample_gets_the_normal_p_value():
    test = wilcoxon(np.repeat([1.0, -1.0], [60, 40]), np.zeros(100))
    assert (test.z, test.p) == pytest.approx((2, math.erfc(math.sqrt(2))))


def test_wilcoxon_treats_unsolved_problems_as_the_paper_does():
    inf, nan = math.inf, math.nan
    test = wilcoxon(np.array([1, 2, 9, inf, 4, 5]), np.array([inf, 3, 7, inf, nan, 5]))
    # The differences are -inf, -1, 2 and 0, so the positive one has rank 2 of 1 + 2 + 3.
    assert (test.pairs, test.lower, test.higher) == (4, 2, 1)
    assert test.z == pytest.approx((2 - 3) / math.sqrt(14 / 4))


def test_equal_samples_do_not_differ():
    assert wilcoxon(np.ones(9), np.ones(9)).p == 1


def test_agile_score():
    seconds, limits = np.array([0.2, 1, 10, 100, math.inf, 0.1]), np.array([100] * 5 + [0.5])
    assert agile(seconds, limits) == pytest.approx([1, 1, 0.5, 0, 0, 1])


@pytest.mark.parametrize(
    ("costs", "scores"),
    [
        ([10, 20, math.nan], [1, 0.5, 0]),
        ([-100, -25], [1, 0.25]),  # maximised, or minimised below zero
        ([0, 0], [1, 1]),
        ([0, 1, 3], [1, 0.5, 0.25]),
        ([-10, -5, 0, 20], [1, 2 / 3, 0.5, 0.25]),
    ],
)
def test_quality_score_for_costs_of_any_sign(costs, scores):
    assert quality(costs, np.nanmin(costs), np.nanmax(costs)) == pytest.approx(scores)


def test_a_cost_ratio_is_below_one_for_the_better_plan():
    ratios = cost_ratio([5, 10, -10, 0, 0, -1], [10, 5, -5, 0, 1, 1])
    assert ratios == pytest.approx([0.5, 2, 0.5, 1, 0.5, 1 / 3])
