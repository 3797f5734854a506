import math
from collections import Counter

import pytest

from lpgtd.search.core.effort import LEAST_SHARE, Bid, Effort, gain_of
from lpgtd.search.core.luby import luby

TURN = 2_000_000


def turns(effort, bids, count=2000, gaining=()):
    taken = Counter()
    for _ in range(count):
        name = effort.choose(bids)
        effort.charge(name, TURN)
        taken[name] += 1
        if name in gaining:
            effort.reward(name)
    return taken


@pytest.mark.parametrize("patience", [math.inf, 30_000_000])
def test_without_gains_the_work_follows_the_shares(patience):
    taken = turns(Effort(patience), {"a": Bid(3, 0), "b": Bid(1, 0)})
    assert taken["a"] / taken["b"] == pytest.approx(3, rel=0.02)


def test_a_rival_that_gains_gets_most_of_the_work_and_the_other_its_least_share():
    effort, bids = Effort(), {"a": Bid(1, 0), "b": Bid(1, 0)}
    turns(effort, bids, gaining={"b"})  # the first's weight fades
    taken = turns(effort, bids, gaining={"b"})
    assert taken["a"] / taken["b"] == pytest.approx(LEAST_SHARE, rel=0.05)


def test_a_rival_keeps_its_part_within_its_group_only():
    bids = {"kept": Bid(1, 0, group="g", least=0.5), "mate": Bid(1, 0, group="g"), "far": Bid(1, 0)}
    within = turns(Effort(), bids, gaining={"mate"})
    assert within["kept"] / within["mate"] == pytest.approx(0.5, rel=0.05)
    outside = turns(Effort(), bids, gaining={"far"})
    assert outside["kept"] < 0.05 * outside["far"]


def test_a_newcomer_gets_its_head_start_at_once_and_no_more():
    effort = Effort(math.inf)
    turns(effort, {"old": Bid(1, 0)})
    bids = {"old": Bid(1, 0), "new": Bid(1, 10 * TURN)}
    assert turns(effort, bids, 10) == {"new": 10}
    assert turns(effort, bids, 10) == {"new": 5, "old": 5}


def test_a_gain_is_relative_to_the_cost_and_at_most_one():
    assert gain_of(110, 100) == gain_of(-100, -110) == gain_of(1, 0) == 1
    assert gain_of(100.01, 100) == pytest.approx(0.1)


def test_the_luby_sequence():
    assert [luby(turn) for turn in range(1, 16)] == [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]
