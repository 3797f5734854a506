"""How each action takes and gives back the resources that serve one at a time."""

from typing import NamedTuple

from lpgtd.search.scheduling.model.roles import Roles
from lpgtd.search.scheduling.model.transitions import Ways

# The low bits of an entry. A loan TAKES and is no CLAIM.
CLAIM, AT_END, TAKES = 1, 2, 4


class Use(NamedTuple):
    entry: int  # `resource << 3 | low bits`
    tool: int  # a need that only a transition with this resource brings about, or -1


def uses_of(roles: Roles, variables: list[Ways]) -> dict[int, list[Use]]:
    resources = roles.task.resources
    tools = {
        (fact, lock)
        for variable in variables
        for lock in roles.locks[variable.edges[0][0]]
        for fact in variable.values
    }
    uses, unlisted = {}, _unlisted_claims(roles)
    for action, locks in roles.locks.items():
        needs = roles.causality.pre[action]
        found = [
            Use(lock << 3 | TAKES, next((f for f in needs if (f, lock) in tools), -1))
            for lock in locks
        ]
        for k in range(*resources.claims.start[action : action + 2]):
            resource, at_end = divmod(int(resources.claims.items[k]), 2)
            if resources.gap[resource] > 0:
                bits = CLAIM | AT_END * at_end | TAKES * bool(resources.claimed[k] > 0)
                found.append(Use(resource << 3 | bits, -1))
        uses[action] = found + unlisted.get(action, [])
    return uses


def _unlisted_claims(roles: Roles) -> dict[int, list[Use]]:
    """On `Roles.tokens`, numbered after the Task's resources. Each is taken to return at an end."""
    causality, first = roles.causality, len(roles.task.resources.gap)
    number = {fact: first + k for k, fact in enumerate(roles.tokens)}
    return {
        action: [
            Use(number[fact] << 3 | CLAIM | bits, -1)
            for facts, bits in ((causality.add[action], AT_END), (causality.delete[action], TAKES))
            for fact in facts
            if fact in number
        ]
        for action in (roles.usable if number else ())
    }
