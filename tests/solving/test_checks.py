"""Deadlines, and the check that long loops make."""

import threading
import time

import pytest

from lpgtd import deadline
from lpgtd.deadline import Deadline, OutOfTime


@pytest.fixture
def now(monkeypatch):
    seconds = [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: seconds[0])
    return seconds


def test_a_check_fails_only_while_a_passed_deadline_is_in_force(now):
    with Deadline(5).enforced():
        deadline.check()
        now[0] += 5
        with pytest.raises(OutOfTime):
            deadline.check()
    deadline.check()


def test_an_inner_deadline_cannot_outlast_an_outer_one(now):
    outer = Deadline(8)
    with outer.enforced():
        half = Deadline(60).share(0.5)
        assert half.left == 4
        outer.expire()
        assert half.left == 0
        with pytest.raises(OutOfTime):
            half.check()


def test_a_deadline_does_not_reach_into_another_thread():
    left = []
    with Deadline(0).enforced():
        thread = threading.Thread(target=lambda: left.append(Deadline(60).left))
        thread.start()
        thread.join()
    assert left[0] > 0


def test_an_observer_is_called_at_its_interval(now):
    calls = []
    with deadline.observed(lambda: calls.append(now[0]), 2):
        for _ in range(5):
            deadline.check()
            now[0] += 1
    assert calls == [100, 102, 104]
