"""The structure of routes as the kernel reads it."""

from typing import Any

from lpgtd.search.core.view import TaskView
from lpgtd.search.scheduling.routes.structure.analysis import Structure


class RouteNetwork:
    def __init__(self, task: TaskView, structure: Structure, tables: dict[str, Any]) -> None:
        self.task, self.structure = task, structure
        self.vehicles, self.routes = len(structure.maps.places), structure.stops.routes
        self.jobs, self.stops = len(structure.wishes), len(structure.stops.job)
        self.time_price = structure.rates.time_price
        self.unit: float = tables["unit"]
        self.action_price: float = tables["action_price"]
        self.has_paces: bool = tables["has_paces"]
        self.has_styles: bool = tables["has_styles"]
        self.has_refills: bool = tables["has_refills"]
        self.costs_only_grow: bool = tables["costs_only_grow"]
        self.events: Any = tables["events"]
        self.has_hubs = task.source.has_tables
        self.sole: Any = structure.rates.sole
        self.slope: Any = structure.rates.slope
        self._view_routes(tables)
        self._view_legs(structure.legs)
        self._view_facts(tables)
        self._view_operators(tables)
        self._view_stops(tables)
        self._view_crews(tables)
        self._view_jobs(tables)

    def _view_routes(self, tables: dict[str, Any]) -> None:
        self.places: Any = tables["places"]
        self.place_start: Any = tables["place_start"]
        self.place_fact: Any = tables["place_fact"]
        self.base: Any = tables["base"]
        self.home: Any = tables["home"]
        self.deadline: Any = tables["deadline"]
        self.table: Any = tables["table"]
        self.fuel: Any = tables["fuel"]
        self.fuel_sign: Any = tables["fuel_sign"]
        self.fuel_floor: Any = tables["fuel_floor"]
        self.refillable: Any = tables["refillable"]
        self.has_stops: Any = tables["has_stops"]
        self.crewed: Any = tables["crewed"]

    def _view_facts(self, tables: dict[str, Any]) -> None:
        self.vehicle_of: Any = tables["vehicle_of"]
        self.place_of: Any = tables["place_of"]
        self.helper_start: Any = tables["helper_start"]
        self.helper: Any = tables["helper"]
        self.mendable: Any = tables["mendable"]
        self.perishable: Any = tables["perishable"]

    def _view_operators(self, tables: dict[str, Any]) -> None:
        self.stop_of: Any = tables["stop_of"]
        self.route_of: Any = tables["route_of"]
        self.entry_of: Any = tables["entry_of"]
        self.exit_of: Any = tables["exit_of"]
        self.is_move: Any = tables["is_move"]
        self.price: Any = tables["price"]

    def _view_stops(self, tables: dict[str, Any]) -> None:
        self.job: Any = tables["job"]
        self.route: Any = tables["route"]
        self.operator: Any = tables["operator"]
        self.source: Any = tables["source"]
        self.product: Any = tables["product"]
        self.column: Any = tables["column"]
        self.entry: Any = tables["entry"]
        self.exit: Any = tables["exit"]
        self.arrives: Any = tables["arrives"]
        self.serial: Any = tables["serial"]
        self.holds: Any = tables["holds"]
        self.depends_on_load: Any = tables["depends_on_load"]
        self.cost: Any = tables["cost"]
        self.duration: Any = tables["duration"]
        self.first_start: Any = tables["first_start"]
        self.last_start: Any = tables["last_start"]
        self.gapless: Any = tables["gapless"]
        self.variant_start: Any = tables["variant_start"]
        self.variant: Any = tables["variant"]
        self.first_context: Any = tables["first_context"]
        self.context_start: Any = tables["context_start"]
        self.context: Any = tables["context"]
        self.taken_start: Any = tables["taken"].start
        self.taken: Any = tables["taken"].items

    def _view_crews(self, tables: dict[str, Any]) -> None:
        self.crew_start: Any = tables["crew_start"]
        self.partner: Any = tables["partner"]
        self.partner_place: Any = tables["partner_place"]
        self.aid: Any = tables["aid"]
        self.is_aided: Any = tables["is_aided"]

    def _view_jobs(self, tables: dict[str, Any]) -> None:
        self.out_start: Any = tables["out_start"]
        self.out: Any = tables["out"]
        self.hops: Any = tables["hops"]
        self.carrier: Any = tables["carrier"]
        self.penalty: Any = tables["penalty"]
        self.anchor: Any = tables["anchor"]

    def _view_legs(self, legs: Any) -> None:
        self.leg_cost: Any = legs.cost
        self.leg_use: Any = legs.use
        self.leg_time: Any = legs.time
        self.leg_edge: Any = legs.edge
        self.first_edge: Any = legs.first_edge
        self.edge_action: Any = legs.edges.action.astype("int32")
        self.edge_origin: Any = legs.edges.origin
        self.edge_column: Any = legs.edges.column

    def leg(self, route: int, pace: int, origin: int, column: int) -> int:
        """The number of a leg; 0 if there is nowhere to go."""
        if origin < 0 or column < 0 or origin == column:
            return 0
        leg: int = self.table[route, pace] + column * self.places[route] + origin
        return leg

    def leg_price(self, leg: int) -> float:
        price: float = self.leg_cost[leg] + self.time_price * self.leg_time[leg]
        return price
