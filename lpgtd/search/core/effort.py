"""Divides work among rivals by what each has gained: searches, or the parts of one search."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

MEMORY = 0.95  # what is left of earlier credit after a full gain
FULL_GAIN = 1e-3  # of the cost; a smaller gain earns that much less credit
PATIENCE = 30_000_000  # work without a gain that halves the weight of a rival that never had one
HEAD_START = 40_000_000
KEEPS_UP = 0.02  # of the cost
LEAST_SHARE = 0.02  # of the greatest weight, for a rival whose share is 1


class Bid(NamedTuple):
    """A rival's terms for the next turn."""

    share: float = 1.0  # while nobody gains, the work is divided in proportion to the shares
    head_start: float = HEAD_START  # the work that a newcomer gets at once, to show what it gains
    credit: float = 1.0  # what a full gain adds to the share
    group: str = ""
    least: float = 0.0  # the part of the greatest weight in its group that the rival keeps


@dataclass
class _Account:
    bid: Bid
    due: float  # the work so far, each part divided by the relative weight at the time
    credit: float = 0.0
    spent: float = 0.0  # the work so far, each part divided by the share at the time
    spent_at_gain: float = 0.0


class Effort:
    """Stride scheduling. A rival's weight grows with its gains, and fades while it has none.

    With an infinite `patience` no weight fades.
    """

    def __init__(self, patience: float = PATIENCE) -> None:
        self._patience = patience
        self._accounts: dict[str, _Account] = {}
        self._rivals: list[_Account] = []
        self._now = 0.0

    def choose(self, bids: Mapping[str, Bid]) -> str:
        """The name of the bidder whose turn it is. The first wins a tie."""
        self._rivals = [self._enter(name, bid) for name, bid in bids.items()]
        chosen = min(bids, key=lambda name: self._accounts[name].due)
        self._now = max(self._now, self._accounts[chosen].due)
        return chosen

    def charge(self, name: str, work: float) -> None:
        """Books a turn of a rival that has bid."""
        account = self._accounts[name]
        bid, rivals = account.bid, (account, *self._rivals)
        greatest = max(map(self._weight, rivals))
        in_group = max(self._weight(each) for each in rivals if each.bid.group == bid.group)
        floor = max(LEAST_SHARE * bid.share * greatest, bid.least * in_group)
        account.due += work * greatest / max(self._weight(account), floor)
        account.spent += work / bid.share

    def reward(self, name: str, gain: float = 1.0) -> None:
        """Credits a rival that has bid with a gain from 0 to 1."""
        for each in self._accounts.values():
            each.credit *= MEMORY**gain
        account = self._accounts[name]
        account.credit += gain * account.bid.credit
        account.spent_at_gain += gain * (account.spent - account.spent_at_gain)

    def _enter(self, name: str, bid: Bid) -> _Account:
        """An idle rival saves up no more than its head start."""
        earliest = self._now - bid.head_start
        if (account := self._accounts.get(name)) is None:
            account = self._accounts[name] = _Account(bid, earliest)
        account.bid, account.due = bid, max(account.due, earliest)
        return account

    def _weight(self, account: _Account) -> float:
        fading = (1 + account.spent_at_gain / self._patience) / (1 + account.spent / self._patience)
        return (account.bid.share + account.credit) * fading


def gain_of(before: float, after: float) -> float:
    """What a fall of the cost is worth to `Effort.reward`."""
    return min((before - after) / (FULL_GAIN * abs(after) or 1.0), 1.0)


def keeps_up(own_cost: float, best_cost: float) -> bool:
    """Whether the plans that a search has reached itself are nearly as good as the best."""
    return own_cost < best_cost + KEEPS_UP * abs(best_cost)
