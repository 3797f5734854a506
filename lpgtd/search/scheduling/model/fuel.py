"""The number that a vehicle's moves use up, and the providers that renew it."""

from typing import NamedTuple

from lpgtd.search.scheduling.model.roles import Roles
from lpgtd.structure.activities.causality import Causality


class Burn(NamedTuple):
    """What one move does to its fuel. The level is `sign * fluent`."""

    fluent: int
    sign: float
    use: float
    floor: float  # the least level that it may leave
    test: int  # the comparison that says so


class Tank(NamedTuple):
    fluent: int
    sign: float
    floor: float
    refills: list[int]


def burn_of(causality: Causality, move: int) -> Burn | None:
    """None unless the move checks a number that it lowers by a constant."""
    task = causality.task
    for test in filter(causality.is_comparison, causality.pre[move]):
        number = test - task.first_comparison
        fluent, slope = int(task.index.sole[number]), float(task.index.slope[number])
        for update in range(*task.updates[move : move + 2]):
            change = causality.constant(int(task.numbers.amount[update]))
            is_own = task.numbers.target[update] == fluent and task.numbers.additive[update]
            if is_own and change and change * slope < 0:
                floor = -float(task.index.intercept[number]) / abs(slope) - abs(change)
                return Burn(fluent, slope / abs(slope), abs(change), floor, test)
    return None


def tank_of(roles: Roles, burns: list[Burn], moves: set[int]) -> Tank | None:
    """None if the moves use no fuel, or nothing renews it."""
    if not burns:
        return None
    fluent, sign = burns[0][:2]
    own = [each for each in burns if each.fluent == fluent]
    refills = {action for each in own for action in roles.providers.get(each.test, ())} - moves
    floor = max(each.floor for each in own)
    return Tank(fluent, sign, floor, sorted(refills)) if refills else None
