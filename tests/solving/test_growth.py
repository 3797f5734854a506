"""When a run leaves a partial Task for a larger one."""

import time
from types import SimpleNamespace

import pytest

from lpgtd.solving.growth import Growth
from lpgtd.solving.outcome import Improvement, Outcome


def seconds_in_the_part(metrics, actions):
    """With one plan in each second, and 100 s in all."""
    outcome, started = Outcome(), time.monotonic()
    part = SimpleNamespace(actions=actions, estimate=10 * actions, fixed=())
    growth = Growth(part, outcome, started, started + 100)
    outcome.improvements += [Improvement(n, metric) for n, metric in enumerate(metrics, 1)]
    return growth.due() - started


def test_small_gains_do_not_put_off_a_cheap_grounding():
    assert seconds_in_the_part([100, 80, 79, 78], 1000) == pytest.approx(4, abs=0.5)


def test_gains_that_add_up_do():
    assert seconds_in_the_part([100, 80, 75, 70], 1000) == pytest.approx(8, abs=0.5)


def test_any_gain_puts_off_a_dear_grounding():
    assert seconds_in_the_part([100, 80, 79, 78], 220_000) == pytest.approx(4 + 33, abs=0.5)
