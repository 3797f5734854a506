"""Between a decoded list and the sequences that the action graph and other searches hold."""

from collections import deque

import numpy as np

from lpgtd.search.core.search import Proposal
from lpgtd.search.scheduling.decoding.decoder import Decoder
from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.model.plant import Plant
from lpgtd.search.scheduling.ordering import in_order_of_time
from lpgtd.solution import Solution
from lpgtd.task import Ints, Ticks


def _in_order_of_time(plant: Plant, actions: Ints, starts: Ticks) -> Ints:
    return in_order_of_time(plant.roles.task, actions, starts, plant.unordered)


def proposal_of(decoder: Decoder, solution: ActivityList) -> Proposal:
    """If the list has no schedule, its steps up to the dead end."""
    decoder.decode(solution, np.inf)
    steps = decoder.steps()
    starts = decoder.starts()
    ends = np.flatnonzero(steps["opener"] >= 0)
    openers = steps["opener"][ends]
    starts[openers] = np.maximum(starts[openers], starts[ends] - steps["longest"][openers])
    order = _in_order_of_time(decoder.plant, steps["action"], starts)
    return Proposal(steps["action"][order], starts[order], solution.cost)


def modes_in(plant: Plant, actions: Ints) -> dict[int, int]:
    """Per activity that the sequence has, in its order: its action there."""
    waiting = {action: deque(served) for action, served in plant.roles.served.items()}
    found: dict[int, int] = {}
    for action in actions.tolist():
        candidates = waiting.get(action, deque())
        while candidates and candidates[0] in found:
            candidates.popleft()
        if candidates:
            found[candidates.popleft()] = action
    return found


def list_of(plant: Plant, plan: Solution) -> ActivityList | None:
    """The activities in the plan's order and modes, or None if it lacks some."""
    modes = modes_in(plant, plan.actions[_in_order_of_time(plant, plan.actions, plan.starts)])
    return list_with(plant, modes) if len(modes) == plant.activities else None


def list_with(plant: Plant, modes: dict[int, int]) -> ActivityList:
    """These activities in their order and modes, and then the others."""
    solution, leaders = ActivityList(plant), dict.fromkeys(np.asarray(plant.leaders).tolist())
    np.asarray(solution.order)[:] = [each for each in modes | leaders if each in leaders]
    for activity, action in modes.items():
        solution.set_mode(activity, plant.variant_of(activity, action), action)
    return solution
