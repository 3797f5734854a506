"""When a run leaves a partial Task for a larger one."""

import math
from types import SimpleNamespace

import pytest

from lpgtd.plans.plan import Plan
from lpgtd.solving.growth import Growth


def seconds_in_the_part(metrics, actions, limit=200):
    """With one plan in each second."""
    growth = Growth(
        SimpleNamespace(actions=actions, estimate=10 * actions, fixed=(), priced=False),
        0,
        limit,
        None,
    )
    for second, metric in enumerate(metrics, 1):
        growth.note_plan(Plan((), metric), second)
    return growth.due()


def test_small_gains_do_not_put_off_a_cheap_grounding():
    assert seconds_in_the_part([100, 80, 79, 78], 1000) == 4


def test_gains_that_add_up_do():
    assert seconds_in_the_part([100, 80, 75, 70], 1000) == 8


def test_any_gain_puts_off_a_dear_grounding():
    assert seconds_in_the_part([100, 80, 79, 78], 220_000, limit=105) == pytest.approx(4 + 33)


def test_a_plan_in_hand_is_not_risked_for_a_dear_grounding():
    assert seconds_in_the_part([], 220_000, limit=80) == pytest.approx(33)
    assert seconds_in_the_part([100], 220_000, limit=80) == math.inf
