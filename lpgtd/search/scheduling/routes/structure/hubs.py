"""Maps that are tables. In the Task each trip goes by a hub, which the legs do without."""

import numpy as np

from lpgtd.search.scheduling.routes.structure.edges import Edges
from lpgtd.search.scheduling.routes.structure.fuel import Fuel
from lpgtd.search.scheduling.routes.structure.lookups import Lookups
from lpgtd.search.scheduling.routes.structure.maps import Maps
from lpgtd.search.scheduling.routes.structure.rates import Rates
from lpgtd.structure import arrays
from lpgtd.structure.arrays import Array, flags, updates_of
from lpgtd.task import Code, Task


class Hubs:
    def __init__(self, task: Task, maps: Maps, rates: Rates) -> None:
        self._rates = rates
        moves = maps.moves if task.has_tables else maps.moves[:0]
        which, update = updates_of(task, moves)
        notes = np.asarray(rates.is_origin)[task.numbers.target[update]] > 0
        departure, update = moves[which[notes]], update[notes]
        self.is_hub = flags(maps.target[departure], task.facts + 1)  # the last is for no fact
        # Per action: the fluent that a departure sets, and the number of its place; else 0.
        self._origin, self.number = np.zeros(task.actions, np.int32), np.zeros(task.actions)
        self._origin[departure] = task.numbers.target[update]
        self.number[departure] = np.asarray(rates.reset)[update]
        self.rows = _rows(task) if task.has_tables else self.number

    def direct(self, edges: Edges, fuel: Fuel) -> tuple[Edges, Array]:
        """One vehicle's edges, with one from each place in place of each edge from its hub.

        Also returns the position of the edge that each stands for. Those into a column are sorted.
        """
        departures = edges.take(self.number[edges.action] > 0)
        if not len(departures.action):
            return edges, np.arange(len(edges.action))
        vehicle, onward = edges.vehicle[0], edges.origin == departures.column[0]
        moves, places = edges.take(onward), len(departures.action)
        numbers = np.append(0.0, self.number[departures.action])
        origin = self._origin[departures.action[0]]
        found = Lookups(self._rates, moves.action, origin, numbers, fuel.fluent[vehicle])
        cost, time, change = map(np.asarray, (found.cost, found.time, found.change))
        is_open = np.isfinite(cost[:, 1:])
        cost[:, 0] = np.where(np.isfinite(cost[:, 0]), cost[:, 0], 0.0)
        cost, time, change = (each[:, 1:] - each[:, :1] for each in (cost, time, change))
        spread = Edges(*(np.broadcast_to(each[:, None], (len(each), places)) for each in moves))
        spread = spread._replace(
            origin=np.broadcast_to(departures.origin, cost.shape),
            cost=spread.cost + cost + departures.cost,
            time=spread.time + time + departures.time,
            use=spread.use - fuel.sign[vehicle] * change,
        )
        joined = Edges(*map(np.append, spread.take(is_open), edges.take(~onward)))
        source = np.append(np.flatnonzero(onward).repeat(is_open.sum(1)), np.flatnonzero(~onward))
        order = np.argsort(joined.column, kind="stable")
        return joined.take(order), source[order]


def _rows(task: Task) -> Array:
    """Per action: the sum of where the rows that it looks up begin."""
    code = task.numbers.expressions
    rows = arrays.row_sums(code.start, np.roll(code.argument, 1) * (code.code == Code.LOOKUP))
    updating = arrays.row_sums(task.updates[: task.actions + 1], rows[task.numbers.amount])
    return np.asarray(updating + np.append(rows, 0.0)[task.timing.formula])
