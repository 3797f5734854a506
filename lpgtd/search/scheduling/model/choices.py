"""What a list can decide about an activity's modes, and what each mode costs.

A **choice** is a set of modes, of which the decoder takes the one that suits the moment best: all
of them, those on one machine, those with one duration and crew, or a single one.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from itertools import chain, pairwise

import numpy as np

from lpgtd import deadline
from lpgtd.search.scheduling.model.budgets import Budget
from lpgtd.search.scheduling.model.charges import is_settled_by_time
from lpgtd.search.scheduling.model.prices import prices_of
from lpgtd.search.scheduling.model.roles import Roles
from lpgtd.task import Floats, Ints

MOST_SINGLES = 24  # the modes of an activity, if each is to be a choice of its own


class Choices:
    """The choices of all activities, numbered in one run. plant.pxd says what the tables mean."""

    def __init__(self, roles: Roles, budgets: list[Budget]) -> None:
        prices = prices_of(roles).extra
        rows = [_choices_of(roles, budgets, prices, modes) for modes in roles.activities.modes]
        self.first = np.cumsum([0, *map(len, rows)], dtype=np.int32)
        self.sets = list(chain.from_iterable(rows))
        spent = np.array([[b.spent.get(each[0], 0.0) for b in budgets] for each in self.sets])
        limits = np.array([budget.limit for budget in budgets])
        scale = spent.std(axis=0) + (spent.std(axis=0) == 0)
        self.spent, self.limit = spent / scale, limits / scale
        self.widest = self._widest(spent)
        worth = (spent / np.maximum(limits, scale)).sum(axis=1)
        thriftiest = [first + worth[first:end].argmin() for first, end in pairwise(self.first)]
        self.thriftiest = np.array(thriftiest, np.int32)
        self.kin = self._kin(roles)

    def _widest(self, spent: Floats) -> Ints:
        owners = np.arange(len(self.first) - 1).repeat(np.diff(self.first)).tolist()
        keys = zip(owners, (row.tobytes() for row in spent), strict=True)
        first: dict[tuple[int, bytes], int] = {}
        return np.array([first.setdefault(key, k) for k, key in enumerate(keys)], np.int32)

    def _kin(self, roles: Roles) -> dict[int, int]:
        held = {action: _held_by(roles, action) for action in roles.served}
        kin = {}
        for number, modes in sorted(enumerate(self.sets), key=lambda each: len(each[1])):
            if len({held[mode] for mode in modes}) == 1:
                kin.update(dict.fromkeys(modes, number))
        return kin


def _choices_of(
    roles: Roles, budgets: list[Budget], prices: Mapping[int, float], modes: list[int]
) -> list[list[int]]:
    """The widest come first. The modes of one choice spend the same of each budget."""
    deadline.check()
    by_spending = defaultdict(list)
    for mode in modes:
        by_spending[tuple(budget.spent.get(mode, 0.0) for budget in budgets)].append(mode)
    widest = list(by_spending.values())
    if is_settled_by_time(roles, modes):
        return widest
    narrower = [
        each for alike in widest if len(alike) > 1 for each in _subsets(roles, prices, alike)
    ]
    return [list(each) for each in dict.fromkeys(map(tuple, widest + narrower))]


def _subsets(roles: Roles, prices: Mapping[int, float], modes: list[int]) -> list[list[int]]:
    """Modes that differ in nothing but the state that they start from are never told apart."""
    task, sets = roles.task, defaultdict(list)
    resources, windows = task.resources, task.windows
    for mode in modes:
        span = slice(*resources.loans.start[mode : mode + 2])
        loans = zip(roles.loans[mode], resources.borrowed[span].tolist(), strict=True)
        crews = tuple(loan for loan in loans if loan[0] not in roles.locks[mode])
        held = _held_by(roles, mode)
        timed = windows.during[mode], windows.at_start[mode], windows.at_end[mode]
        variant = (task.timing.duration[mode], task.objective.cost[mode], crews)
        keys: list[Hashable] = [("price", prices[mode]), variant, held, *dict.fromkeys(held)]
        if len(modes) <= MOST_SINGLES:
            keys.append((variant, held, timed, _shared_needs(roles, mode)))
        for key in keys:
            sets[key].append(mode)
    return list(sets.values())


def _held_by(roles: Roles, mode: int) -> tuple[int, ...]:
    """The locks and the claimed resources."""
    resources = roles.task.resources
    span = slice(*resources.claims.start[mode : mode + 2])
    taken = resources.claims.items[span][resources.claimed[span] > 0] >> 1
    return (*roles.locks[mode], *taken.tolist())


def _shared_needs(roles: Roles, mode: int) -> tuple[int, ...]:
    """What providers must bring about for the mode, such as the oven that it goes into."""
    return tuple(fact for fact in roles.causality.pre[mode] if fact in roles.providers)
