"""Gives each job of one call that needs a partner a second call, which the partner makes."""

import numpy as np

from lpgtd.search.scheduling.routes.structure.analysis import Structure
from lpgtd.search.scheduling.routes.tours.direct import Direct
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array
from lpgtd.task import Ints

MOST_PAIRS = 20_000_000  # of vehicles, over all meetings


def add_partner_calls(found: Structure, direct: Direct, calls: Array) -> tuple[Ints, Array]:
    """Returns each job's number as a meeting, or -1, and per meeting which vehicles may pair up.

    The partner stays for as long as the call lasts, or its own aid if that is longer.
    """
    crews, (vehicles, nodes) = found.crews, calls.shape
    job, lead = found.stops.job[crews.stop], found.stops.route[crews.stop]
    single = ~arrays.flags(direct.node[direct.node & 1 == 1] >> 1, nodes)
    kept = np.isin(crews.stop, direct.stop) & single[job] & (calls["column"][lead, 2 * job] >= 0)
    kept &= len(np.unique(job[kept])) * vehicles**2 <= MOST_PAIRS
    job, lead, partner, place, aid = (each[kept] for each in (job, lead, *crews[1:]))
    meets = arrays.flags(job, nodes // 2)
    meeting = arrays.ints(np.where(meets, np.cumsum(meets) - 1, -1))
    may_meet = np.zeros((meets.sum() + 1, vehicles, vehicles), np.uint8)
    may_meet[meeting[job], lead, partner] = True

    own, action = calls[lead, 2 * job], found.task.owner[aid]
    own["column"] = own["exit"] = found.legs.place[place]
    own["cost"] = np.asarray(found.rates.cost)[action] * (aid >= 0)
    lasts = np.asarray(found.rates.duration)[action] + found.task.timing.epsilon
    own["duration"] = np.maximum(own["duration"], lasts * (aid >= 0))
    own["use"], own["amount"], own["curve"] = 0.0, 0.0, -1
    calls[partner, 2 * job + 1] = own
    return meeting, may_meet
