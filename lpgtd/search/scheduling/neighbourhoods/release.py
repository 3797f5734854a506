"""After a move, lets the decoder choose the modes around it anew.

If every mode were chosen anew, each move would upset the whole schedule. If none were, a moved
activity would wait for a worker who is now busy.
"""

import cython

from lpgtd.search.core.chance import Chance
from lpgtd.search.scheduling.decoding.lists import ActivityList

if not cython.compiled:
    from lpgtd.bits import whole

NEARBY = 8  # positions


def release_modes(
    trial: ActivityList, current: ActivityList, moved: int, far: bool, chance: Chance
) -> None:
    """Releases the positions that differ and a few after them, or many if `far` is set."""
    size = trial.plant.size
    first, last = size, -1
    for position in range(size):
        if trial.order[position] != current.order[position] or trial.order[position] == moved:
            first, last = min(first, position), position
    last += whole(chance.log_uniform(NEARBY, 2 * size + NEARBY)) if far else chance.below(NEARBY)
    for position in range(first, min(last, size)):
        trial.release(trial.order[position])
    if moved >= 0:
        trial.release(moved)
