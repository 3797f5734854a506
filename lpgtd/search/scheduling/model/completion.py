"""Takes from a plan the steps that the model does not understand, as activities of their own."""

from collections import defaultdict
from collections.abc import Iterator

from lpgtd.search.scheduling.model.roles import Roles
from lpgtd.search.scheduling.model.transitions import find_ways
from lpgtd.solution import Solution
from lpgtd.structure.activities import Activities


def completions(roles: Roles, plan: Solution) -> Iterator[Roles]:
    """Roles that can follow the plan: first with its transitions left to the decoder."""
    timers = roles.timers | {roles.partner[each] for each in roles.timers}
    moves = {action for each in find_ways(roles) for edge in each.edges for action in edge}
    for implied in (timers | moves, timers) if moves else (timers,):
        activities = _as_in_plan(roles, plan.actions.tolist(), implied)
        if len(activities) > 1:
            yield Roles(roles.causality, activities)


def _as_in_plan(roles: Roles, actions: list[int], implied: set[int]) -> Activities:
    """The activities that the sequence has, and one for each other step that is not implied."""
    served = defaultdict(list, roles.served)
    number: dict[int, int] = {}
    modes: list[list[int]] = []
    predecessors: list[list[int]] = []
    for action in actions:
        activity = next((each for each in served[action] if each not in number), -1)
        if activity >= 0:
            earlier = roles.activities.predecessors[activity]
            number[activity] = len(modes)
            modes.append(roles.activities.modes[activity])
            predecessors.append(sorted(number[each] for each in earlier if each in number))
        elif action not in implied:
            modes.append([action])
            predecessors.append([])
    return Activities(modes, predecessors)
