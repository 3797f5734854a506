"""Small routing problems, and the parts of the search over routes for them."""

from dataclasses import dataclass

import numpy as np

from lpgtd.grounding import ground
from lpgtd.pddl import parse
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.view import TaskView
from lpgtd.search.scheduling.routes.chains.decoder import ChainDecoder
from lpgtd.search.scheduling.routes.chains.itinerary import Itinerary
from lpgtd.search.scheduling.routes.chains.search import ChainSearch
from lpgtd.search.scheduling.routes.network import RouteNetwork
from lpgtd.search.scheduling.routes.structure.analysis import Structure, analyse
from lpgtd.search.scheduling.routes.structure.tables import kernel_tables
from lpgtd.search.scheduling.routes.tours.calibration import calibrate
from lpgtd.search.scheduling.routes.tours.model import build_model
from lpgtd.search.scheduling.routes.tours.search import TourSearch
from models.routing.idioms import IDIOMS

LEVELS = 1000


def idiom_problem(name, seed, calls=12, metric=None):
    idiom = IDIOMS[name]
    text = idiom.problem(idiom.instance(seed, calls))
    return parse(idiom.domain, text.replace("minimize (spent)", f"minimize {metric or '(spent)'}"))


def itinerary(stops=()):
    plan = Itinerary(LEVELS)
    for stop in stops:
        plan.insert(plan.size, stop, 0, 0, -1)
    return plan


def schemas(task, operators):
    return {task.names.schemas[k] for k in task.names.schema[task.owner[operators]]}


@dataclass
class Parts:
    structure: Structure
    decoder: ChainDecoder
    chains: ChainSearch
    tours: TourSearch | None
    offset: float  # of real costs from those that the tours predict

    def cost(self, plan):
        """Of the decoded plan, as a graph of its own gives it."""
        assert self.decoder.decode(plan, False)
        decoded = self.decoder.graph
        graph = ActionGraph(decoded.task, LEVELS)
        graph.load(np.array(decoded.operator[: decoded.size]), decoded.size)
        assert graph.flaws_before[graph.size] == 0 and graph.lateness() == 0
        return graph.cost()


def parts_of(problem, seed=1):
    view = TaskView(ground(problem))
    structure, chance = analyse(view), Chance(seed)
    tables = kernel_tables(structure)
    net = RouteNetwork(view, structure, tables)
    decoder = ChainDecoder(net, ActionGraph(view, LEVELS), chance)
    tours, offset = None, 0.0
    if model := build_model(structure, tables):
        tours = TourSearch(net, model, chance, LEVELS)
        offset = calibrate(tours, decoder, itinerary())
    return Parts(structure, decoder, ChainSearch(decoder, chance), tours, offset)
