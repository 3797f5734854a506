"""Writes a chain that Insertion has found into the itinerary."""

from lpgtd.search.core import buffers
from lpgtd.search.scheduling.routes.chains.insertion import Insertion
from lpgtd.search.scheduling.routes.chains.itinerary import Itinerary


class Splice:
    def __init__(self, insertion: Insertion) -> None:
        self.insertion = insertion
        self.net, self.visits = self.insertion.net, self.insertion.visits
        self.held = Itinerary(self.visits.graph.capacity)
        self.route_mark = buffers.ints(self.net.routes + 1)
        self.job_mark = buffers.ints(self.net.jobs + 1)
        self.mark = 0

    def apply(self, plan: Itinerary, label: int) -> int:
        """Returns the position after the chain's last stop, or -1 if it would wait for itself.

        Each stop goes between its neighbours on its route, and among other routes' by its time.
        """
        if label == 0:
            return 0
        last = self.insertion.labels.items[label]
        low = self.apply(plan, last.parent)
        if low < 0:
            return -1
        high = plan.find(self.visits.entry[last.gap])
        if high < low:
            low = high = self._put_off(plan, high, low)
            if low < 0:
                return -1
        if last.route >= 0 and last.gap > self.visits.first[last.route]:
            low = min(max(low, plan.find(self.visits.entry[last.gap - 1]) + 1), high)
        while low < high and (plan.time[low] <= last.start or plan.tag[low] < 0):
            low += 1
        if low < high and not self.insertion.fits(
            last.stop, self.visits.decoder.first_level[plan.tag[low]]
        ):
            low = high
        self.visits.graph.work += 6 * plan.size
        fitted = plan.insert(low, last.stop, self.visits.style[last.gap], last.start, -1)
        return low + 1 if fitted else -1

    def _put_off(self, plan: Itinerary, first: int, end: int) -> int:
        """Moves the first entry, and those that wait for it, behind the others up to `end`.

        Returns where it then is, or -1 if the last of those entries waits for it.
        """
        self.mark += 1
        self.held.size = 0
        kept = first
        for entry in range(first, end):
            route, job = self.net.route[plan.stop[entry]] + 1, self.net.job[plan.stop[entry]] + 1
            if (
                entry == first
                or (route > 0 and self.route_mark[route] == self.mark)
                or (job > 0 and self.job_mark[job] == self.mark)
            ):
                if entry == end - 1:
                    return -1
                self.route_mark[route] = self.job_mark[job] = self.mark
                self.held.put(self.held.size, plan, entry)
                self.held.size += 1
            else:
                plan.put(kept, plan, entry)
                kept += 1
        for entry in range(self.held.size):
            plan.put(kept + entry, self.held, entry)
        return kept
