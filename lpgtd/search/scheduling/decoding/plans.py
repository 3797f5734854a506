"""Between a decoded list and the sequences that the action graph and other searches hold."""

from collections import defaultdict, deque

import numpy as np

from lpgtd.search.core.search import Proposal
from lpgtd.search.scheduling.decoding.decoder import Decoder
from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.model.plant import Plant
from lpgtd.solution import Solution
from lpgtd.task import Ints, Mode, Ticks, unpack_access


def in_order_of_time(plant: Plant, actions: Ints, starts: Ticks) -> Ints:
    """The positions of a sequence by their times, except where one step depends on another.

    In that order each resource is lent from its first free moment on, whoever schedules it.
    """
    accesses = plant.roles.task.timing.accesses
    latest: dict[int, list[int]] = defaultdict(lambda: [0] * len(Mode))
    keys = []
    for action, key in zip(actions.tolist(), starts.tolist(), strict=True):
        uses = map(unpack_access, accesses[action].tolist())
        rows = [
            (latest[variable], mode)
            for variable, _, mode in uses
            if variable not in plant.unordered
        ]
        for row, mode in rows:
            key = max(key, *row[:mode], *row[mode + 1 :])
        for row, mode in rows:
            row[mode] = max(row[mode], key)
        keys.append(key)
    return np.argsort(keys, kind="stable").astype(np.int32)


def proposal_of(decoder: Decoder, solution: ActivityList) -> Proposal:
    """The list must have a schedule."""
    decoder.decode(solution, np.inf)
    steps = decoder.steps()
    starts = decoder.starts()
    ends = np.flatnonzero(steps["opener"] >= 0)
    openers = steps["opener"][ends]
    starts[openers] = np.maximum(starts[openers], starts[ends] - steps["longest"][openers])
    order = in_order_of_time(decoder.plant, steps["action"], starts)
    return Proposal(steps["action"][order], starts[order], solution.cost)


def _modes_in(plant: Plant, plan: Solution) -> dict[int, int]:
    """Per activity that the plan has, in the order of time: its action there."""
    waiting = {action: deque(served) for action, served in plant.roles.served.items()}
    found: dict[int, int] = {}
    for action in plan.actions[in_order_of_time(plant, plan.actions, plan.starts)].tolist():
        candidates = waiting.get(action, deque())
        while candidates and candidates[0] in found:
            candidates.popleft()
        if candidates:
            found[candidates.popleft()] = action
    return found


def list_of(plant: Plant, plan: Solution) -> ActivityList | None:
    """The activities in the plan's order and modes, or None if it lacks some."""
    modes = _modes_in(plant, plan)
    if len(modes) < plant.activities:
        return None
    solution, leaders = ActivityList(plant), set(np.asarray(plant.leaders).tolist())
    np.asarray(solution.order)[:] = [activity for activity in modes if activity in leaders]
    for activity, action in modes.items():
        solution.set_mode(activity, plant.variant_of(activity, action), action)
    return solution
