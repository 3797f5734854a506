"""Runs the stages that find the structure of routes."""

from dataclasses import dataclass

import numpy as np

from lpgtd.search.core.view import TaskView
from lpgtd.search.scheduling.routes.structure.closings import find_closings
from lpgtd.search.scheduling.routes.structure.crews import Crews, find_aided, find_crews
from lpgtd.search.scheduling.routes.structure.fuel import Fuel, find_fuel
from lpgtd.search.scheduling.routes.structure.goals import Wish, sort_goals
from lpgtd.search.scheduling.routes.structure.hubs import Hubs
from lpgtd.search.scheduling.routes.structure.jobs import find_jobs
from lpgtd.search.scheduling.routes.structure.legs import Legs, find_legs
from lpgtd.search.scheduling.routes.structure.maps import Maps, find_maps
from lpgtd.search.scheduling.routes.structure.rates import Rates
from lpgtd.search.scheduling.routes.structure.sites import Sites, find_sites
from lpgtd.search.scheduling.routes.structure.stops import Stops, contexts, find_stops
from lpgtd.search.scheduling.routes.structure.times import Spans, find_spans
from lpgtd.task import Ints, Rows, Task


@dataclass(frozen=True)
class Structure:
    task: Task
    maps: Maps
    sites: Sites
    wishes: list[Wish]  # per job
    homes: list[int]
    rates: Rates
    stops: Stops
    spans: Spans
    fuel: Fuel
    legs: Legs
    crews: Crews
    closings: Rows  # per route
    first_context: Ints
    contexts: Rows

    def misses_preferences(self) -> bool:
        """Whether most of their weight hangs neither on the choice of jobs nor on their times."""
        on_jobs = sum(wish.penalty for wish in self.wishes if wish.penalty < np.inf)
        return not self.task.temporal and bool(2 * on_jobs < self.task.preferences.weight.sum())


def analyse(view: TaskView) -> Structure | None:
    """None unless some vehicle has a job to do."""
    task = view.source
    maps = find_maps(task)
    if not len(maps.places):
        return None
    sites = find_sites(task, maps)
    goals = sort_goals(task, maps, sites)
    if not goals.wishes:
        return None
    aided = find_aided(task, maps, sites)
    jobs = find_jobs(task, maps, goals.wishes, aided)
    if jobs is None or not (sites.vehicle[jobs.steps.operator] >= 0).any():
        return None
    rates = Rates(view)
    hubs = Hubs(task, maps, rates)
    stops = find_stops(task, maps, sites, jobs, rates, aided, hubs.is_hub)
    spans = find_spans(task, np.asarray(rates.duration))
    fuel = find_fuel(task, maps, stops, rates)
    if (legs := find_legs(task, maps, sites, stops, rates, spans, fuel, hubs)) is None:
        return None
    needs = contexts(task, maps, stops, fuel.fluent, rates)
    crews = find_crews(task, maps, sites, stops, aided)
    closings = find_closings(task, sites, rates, goals.closing, stops.routes + 1)
    parts = rates, stops, spans, fuel, legs, crews, closings
    return Structure(task, maps, sites, jobs.wishes, goals.homes, *parts, *needs)
