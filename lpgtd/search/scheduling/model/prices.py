"""What each action costs, beyond the least that the activities must."""

from collections import defaultdict
from typing import NamedTuple

from lpgtd.search.scheduling.model.roles import Roles


class Prices(NamedTuple):
    extra: dict[int, float]  # per usable action: what it adds to `least`
    least: float  # the sum of the activities' cheapest modes
    priced: list[int]  # the preferences that these account for


def prices_of(roles: Roles) -> Prices:
    """A mode pays its cost, and for the preferences that only other modes of its activity meet."""
    cost, (regret, priced) = roles.task.objective.cost.tolist(), _regrets(roles)
    prices = {action: cost[action] + regret[action] for action in roles.usable}
    least = [min(prices[mode] for mode in modes) for modes in roles.activities.modes]
    for action, served in roles.served.items():
        prices[action] -= least[served[0]]
    return Prices(prices, sum(least), priced)


def typical_forfeit(roles: Roles) -> float:
    """The mean weight of the preferences that the modes' prices account for, or 0."""
    priced = _regrets(roles)[1]
    return float(roles.task.preferences.weight[priced].mean()) if priced else 0.0


def _regrets(roles: Roles) -> tuple[dict[int, float], list[int]]:
    causality, preferences = roles.causality, roles.task.preferences
    regret: dict[int, float] = defaultdict(float)
    priced = []
    for preference, weight in enumerate(preferences.weight.tolist()):
        facts = preferences.goal[preference].tolist()
        if len(facts) == 1 and not preferences.checked[preference] and _lasts(roles, facts[0]):
            achievers = set(causality.achievers[facts[0]])
            served = {roles.activity_of(each) for each in achievers}
            if len(served) == 1 and (activity := served.pop()) >= 0:
                priced.append(preference)
                for mode in set(roles.activities.modes[activity]) - achievers:
                    regret[mode] += weight
    return regret, priced


def _lasts(roles: Roles, fact: int) -> bool:
    """Whether the fact ends up true exactly if a plan has one of its achievers."""
    causality = roles.causality
    is_sure = all(fact in causality.add[action] for action in causality.achievers[fact])
    return is_sure and causality.is_milestone(fact) and fact not in causality.deleted
