"""Divides the work among searches by what each has gained."""

from dataclasses import dataclass

PRIOR = 1.0  # the credit that each search has without any gain
MEMORY = 0.95  # what is left of earlier credit after a full gain
FULL_GAIN = 1e-3  # of the cost; a smaller gain earns that much less credit
PATIENCE = 30_000_000  # work without a gain that halves the share of a search that never had one
HEAD_START = 40_000_000  # of a search that joins later, so that it can show what it gains
LEAST_SHARE = 0.02  # of the greatest one


@dataclass
class _Account:
    due: float  # the work that it has had, each part divided by its weight at the time
    credit: float = 0.0
    spent: int = 0
    spent_at_gain: int = 0

    @property
    def weight(self) -> float:
        return (PRIOR + self.credit) * (PATIENCE + self.spent_at_gain) / (PATIENCE + self.spent)


class Effort:
    """Stride scheduling. A search's weight grows with its gains, and fades while it has none."""

    def __init__(self) -> None:
        self._accounts: dict[str, _Account] = {}
        self._rivals: list[_Account] = []
        self._now = 0.0

    def choose(self, names: list[str]) -> str:
        """Whose turn it is, among those that can take one."""
        self._rivals = [self._account(name) for name in names]
        for account in self._rivals:
            account.due = max(account.due, self._now - HEAD_START)  # all that it saves up when idle
        chosen = min(names, key=lambda name: self._accounts[name].due)
        self._now = max(self._now, self._accounts[chosen].due)
        return chosen

    def charge(self, name: str, work: int) -> None:
        account = self._account(name)
        greatest = max(each.weight for each in (account, *self._rivals))
        account.due += work / max(account.weight / greatest, LEAST_SHARE)
        account.spent += work

    def reward(self, name: str, before: float, after: float) -> None:
        """For a fall of the cost."""
        gain = min((before - after) / (FULL_GAIN * abs(after) or 1.0), 1.0)
        for each in self._accounts.values():
            each.credit *= MEMORY**gain
        account = self._account(name)
        account.credit += gain
        account.spent_at_gain += round(gain * (account.spent - account.spent_at_gain))

    def _account(self, name: str) -> _Account:
        if name not in self._accounts:
            self._accounts[name] = _Account(self._now - HEAD_START * bool(self._accounts))
        return self._accounts[name]
