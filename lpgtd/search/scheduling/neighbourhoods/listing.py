"""The list of all moves."""

from collections.abc import Iterator

from lpgtd.search.scheduling.model.plant import Plant
from lpgtd.search.scheduling.neighbourhoods.insertion.graph import AlternativeGraph
from lpgtd.search.scheduling.neighbourhoods.insertion.jobs import JobShapes
from lpgtd.search.scheduling.neighbourhoods.insertion.reinsertion import Reinsertion
from lpgtd.search.scheduling.neighbourhoods.jobs import JobShift, Rescue
from lpgtd.search.scheduling.neighbourhoods.modes import Rebatch, Rechoose
from lpgtd.search.scheduling.neighbourhoods.move import Move
from lpgtd.search.scheduling.neighbourhoods.picture import Picture
from lpgtd.search.scheduling.neighbourhoods.reordering import CriticalSwap, Shift
from lpgtd.search.scheduling.neighbourhoods.waits import Rewait


def moves_for(plant: Plant, picture: Picture) -> Iterator[Move]:
    """Those that can change something in this Plant."""
    yield CriticalSwap("swap on a critical path", picture)
    yield Shift("shift", picture)
    if plant.jobs > 1:
        yield JobShift("shift a job", picture)
    if plant.jobs > 1 and plant.priced:
        yield Rescue("rescue a job", picture)
    if plant.jobs > 1 and len(plant.use):
        graph = AlternativeGraph(JobShapes(picture))
        for jobs in (1, 2, 3):
            if jobs < plant.jobs:
                yield Reinsertion(f"reinsert {jobs}", graph, jobs)
    if plant.has_choices:
        yield Rechoose("change modes", picture)
    if plant.has_batches or plant.has_refills:
        yield Rebatch("change batches" if plant.has_batches else "change refills", picture)
    if plant.has_waits:
        yield Rewait("change waits", picture)
