"""Appends an operator to a graph after what it needs: moves along shortest paths, and set-up steps.

Set-up steps, such as a calibration or fetching a driver, are chosen greedily and a few levels deep.
Numbers are not mended here, since fuel must often be taken earlier: see `refills`.
"""

from typing import Any

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.scheduling.routes.network import RouteNetwork

if not cython.compiled:
    from lpgtd.bits import INFINITY, golden, isfinite, mix

MOST_DEPTH = 7
MOST_WORK = 3_000_000  # for the set-ups of one stop, which can undo each other for very long
PASSES = 8  # how many preconditions of one operator may be set up, repeats included
ALTERNATIVES = 24  # that are run in turn for one goal
MOST_HELPERS = 2000  # that are compared for one fact
OFF_MAP = 8.0  # in typical moves: the estimate for a vehicle that must first get back on its map
UNKNOWN = 2.0  # likewise for a set-up beyond the depth of the estimate
JITTER = 4.0  # the most that a style multiplies an estimate by
LEARNING = 0.02  # the weight of the latest set-up in the running means


class TransitionPlanner:
    def __init__(self, net: RouteNetwork, graph: ActionGraph) -> None:
        self.net, self.graph = net, graph
        self.task, self.states = self.graph.task, self.graph.states
        self.style = self.work_limit = 0
        self.operator = buffers.ints(graph.capacity)
        self.barred, self.attempts = buffers.ticks(self.task.operators), 1
        self.whereabouts: Any = np.array(self.net.base)
        self.bound_route = self.bound_place = self.stuck_route = -1
        self.short_fact = self.short_route = self.short_column = -1
        self.short_by = 0.0
        self.setup_cost = buffers.floats(self.task.facts)
        self.setup_time = buffers.floats(self.task.facts)
        self.opening_cost = buffers.floats(net.routes + 1)
        self.opening_time = buffers.floats(net.routes + 1)

    def where(self, route: int) -> int:
        """The vehicle's place after the last level, or -1 if it is off its map."""
        first = self.net.place_start[route]
        place: int = self.whereabouts[route]
        if self.states.holds(self.graph.size, self.net.place_fact[first + place]):
            return place
        self.graph.work += 2 * self.net.places[route]
        for place in range(self.net.places[route]):
            if self.states.holds(self.graph.size, self.net.place_fact[first + place]):
                self.whereabouts[route] = place
                return place
        return -1

    def run(self, operator: int, depth: int) -> bool:
        """Makes the operator applicable, and appends it."""
        if depth == 0:
            self.work_limit = self.graph.work + MOST_WORK
        for _ in range(PASSES):
            fact = self._next_need(operator)
            if fact < 0:
                return self.append(operator)
            if (
                depth >= MOST_DEPTH
                or self.graph.work > self.work_limit
                or not self.net.mendable[fact]
            ):
                return False
            if fact >= self.task.first_comparison and self.net.route_of[operator] >= 0:
                return self._fall_short(operator, fact)
            if not self._prepare(operator, fact, depth + 1):
                return False
        return False

    def _next_need(self, operator: int) -> int:
        """The missing precondition to see to first, or -1.

        Lasting facts come first, then the operator's own place, then what travel would undo, and
        numbers last.
        """
        chosen = -1
        least = 5
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            fact = self.task.pre[k]
            if self.states.holds(self.graph.size, fact):
                continue
            if not (self.net.mendable[fact] or self._comes_later(operator, fact)):
                rank = -1
            elif fact >= self.task.first_comparison:
                rank = 4
            elif self.net.vehicle_of[fact] == self.net.route_of[operator] >= 0:
                rank = 2
            elif self.net.perishable[fact]:
                rank = 3
            else:
                rank = 0 if self.net.vehicle_of[fact] >= 0 else 1
            if rank < least:
                chosen, least = fact, rank
        return chosen

    def _comes_later(self, operator: int, fact: int) -> bool:
        """Whether the fact is one that a move from a hub can judge only after the departure."""
        if not (self.net.has_hubs and self.net.is_move[operator]):
            return False
        is_place = self.net.vehicle_of[fact] == self.net.route_of[operator]
        return is_place or self.task.first_comparison <= fact < self.task.first_derived

    def _prepare(self, operator: int, fact: int, depth: int) -> bool:
        route = self.net.route_of[operator]
        if route >= 0 and self.net.vehicle_of[fact] == route:
            return self.travel(route, self.net.place_of[fact], depth)
        bound_route, bound_place, stuck_route = self.bound_route, self.bound_place, self.stuck_route
        if self.net.is_move[operator]:
            self.stuck_route = route
        elif route >= 0:
            self.bound_route, self.bound_place = route, self.net.entry_of[operator]
        level = self.graph.size
        done = self.achieve(fact, depth)
        self.bound_route, self.bound_place, self.stuck_route = bound_route, bound_place, stuck_route
        if done:
            self._learn(operator, fact, level)
        return done

    def _learn(self, operator: int, fact: int, level: int) -> None:
        """Notes what the levels from this one on took, for the rating of insertions."""
        cost = self.graph.cost_before[self.graph.size] - self.graph.cost_before[level]
        time = 0.0
        for later in range(level, self.graph.size):
            time += self.graph.duration[later]
        self.setup_cost[fact] += LEARNING * (cost - self.setup_cost[fact])
        self.setup_time[fact] += LEARNING * (time - self.setup_time[fact])
        route = self.net.route_of[operator]
        if self.net.is_move[operator] and self.net.entry_of[operator] == self.net.base[route]:
            self.opening_cost[route] += LEARNING * (cost - self.opening_cost[route])
            self.opening_time[route] += LEARNING * (time - self.opening_time[route])

    def _fall_short(self, operator: int, fact: int) -> bool:
        comparison = fact - self.task.first_comparison
        if self.net.sole[comparison] >= 0:
            self.short_fact, self.short_route = fact, self.net.route_of[operator]
            self.short_column = self.net.exit_of[operator]
            surplus = self.states.surplus(fact, self.states.measure(self.graph.size, fact))
            self.short_by = -surplus / abs(self.net.slope[comparison])
        return False

    def achieve(self, fact: int, depth: int) -> bool:
        if self.net.vehicle_of[fact] >= 0:
            return self.travel(self.net.vehicle_of[fact], self.net.place_of[fact], depth)
        first = self.net.helper_start[fact]
        helper = self.choose(self.net.helper, first, self.net.helper_start[fact + 1])
        return helper >= 0 and self.run(helper, depth)

    def choose(self, operators: Any, first: int, end: int) -> int:
        """The one among these operators that seems cheapest to run now, or -1."""
        if end == first + 1:
            only: int = operators[first]
            return only
        chosen = -1
        least = INFINITY
        for k in range(first, min(end, first + MOST_HELPERS)):
            estimate = self._estimate(operators[k], 1) * self._jitter(operators[k])
            if estimate < least and self.barred[operators[k]] != self.attempts:
                chosen, least = operators[k], estimate
        return chosen

    def run_one_of(self, operators: Any, first: int, end: int) -> bool:
        """Runs the cheapest of these operators that is not too late for its windows."""
        level = self.graph.size
        ran = False
        for _ in range(min(end - first, ALTERNATIVES)):
            operator = self.choose(operators, first, end)
            ran = operator >= 0 and self.run(operator, 0)
            if ran or operator < 0 or self.graph.lateness() == 0:
                break
            self.barred[operator] = self.attempts
            self.graph.truncate(level)
        self.attempts += 1
        return ran

    def travel(self, route: int, column: int, depth: int) -> bool:
        place = self.where(route)
        if place < 0:
            if depth == 0:
                self.work_limit = self.graph.work + MOST_WORK
            if depth >= MOST_DEPTH or not self._enter(route, depth + 1):
                return False
            place = self.where(route)
        while place != column:
            leg = self.net.leg(route, self.style & 1, place, column)
            if self.net.leg_edge[leg] < 0:
                return False
            edge = self.net.first_edge[route] + self.net.leg_edge[leg]
            move = self._move(route, edge)
            if move < 0 or not self.run(move, depth):
                if self.short_fact >= 0 and self.short_route == route:
                    rest = self.net.leg(route, self.style & 1, self.net.edge_column[edge], column)
                    self.short_by += self.net.leg_use[rest]
                    self.short_column = column
                return False
            place = self.net.edge_column[edge]
        return True

    def _enter(self, route: int, depth: int) -> bool:
        """Brings a vehicle back onto its map, as a driver who leaves a truck."""
        for k in range(self.net.place_start[route], self.net.place_start[route + 1]):
            fact = self.net.place_fact[k]
            self.graph.work += 5 * (self.net.helper_start[fact + 1] - self.net.helper_start[fact])
            for h in range(self.net.helper_start[fact], self.net.helper_start[fact + 1]):
                if self.states.applicable(self.graph.size, self.net.helper[h]):
                    return self.append(self.net.helper[h])
        for k in range(self.net.place_start[route], self.net.place_start[route + 1]):
            fact = self.net.place_fact[k]
            first = self.net.helper_start[fact]
            helper = self.choose(self.net.helper, first, self.net.helper_start[fact + 1])
            if helper >= 0:
                return self.run(helper, depth)
        return False

    def ready_move(self, route: int, edge: int) -> int:
        """The edge's action, or one between the same places, that needs no set-up; or -1."""
        move: int = self.net.edge_action[edge]
        if self._lacks_only_fuel(move):
            return move
        for other in range(self._parallel(route, edge, -1), self._parallel(route, edge, 1) + 1):
            parallel: int = self.net.edge_action[other]
            if self._lacks_only_fuel(parallel):
                return parallel
        return -1

    def _move(self, route: int, edge: int) -> int:
        move: int = self.ready_move(route, edge)
        if move < 0:
            stuck_route, self.stuck_route = self.stuck_route, route
            first = self._parallel(route, edge, -1)
            move = self.choose(self.net.edge_action, first, self._parallel(route, edge, 1) + 1)
            self.stuck_route = stuck_route
        return move

    def _parallel(self, route: int, edge: int, step: int) -> int:
        """The farthest edge in this direction that joins the same places."""
        while (
            self.net.first_edge[route] <= edge + step < self.net.first_edge[route + 1]
            and self.net.edge_origin[edge + step] == self.net.edge_origin[edge]
            and self.net.edge_column[edge + step] == self.net.edge_column[edge]
        ):
            edge += step
        return edge

    def _lacks_only_fuel(self, operator: int) -> bool:
        self.graph.work += 10
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            fact = self.task.pre[k]
            if fact >= self.task.first_comparison and self.net.mendable[fact]:
                continue
            if not (self.states.holds(self.graph.size, fact) or self._comes_later(operator, fact)):
                return False
        return True

    def append(self, operator: int) -> bool:
        """False if the new level has a flaw, or misses its windows."""
        level = self.graph.size
        if level == self.graph.capacity:
            return False
        self.operator[level] = operator
        self.graph.append(self.task.owner[operator])
        self.graph.work += 60
        if self.net.route_of[operator] >= 0:
            self.whereabouts[self.net.route_of[operator]] = self.net.exit_of[operator]
        return self.graph.flaws_before[level + 1] == 0 and self.graph.lateness() == 0

    def _estimate(self, operator: int, depth: int) -> float:
        """Roughly the price of running the operator now; infinite if it seems impossible."""
        self.graph.work += 15
        price: float = max(self.net.price[operator], 0.0) + 0.01 * self.net.unit
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            if not self.states.holds(self.graph.size, self.task.pre[k]):
                price += self._need(self.task.pre[k], depth)
                if not isfinite(price):
                    break
        return price

    def _need(self, fact: int, depth: int) -> float:
        if self.net.vehicle_of[fact] >= 0:
            return self._detour(self.net.vehicle_of[fact], self.net.place_of[fact])
        if not self.net.mendable[fact]:
            return INFINITY
        if depth == 0 or fact >= self.task.first_comparison:
            return UNKNOWN * self.net.unit
        least = INFINITY
        first = self.net.helper_start[fact]
        for k in range(first, min(self.net.helper_start[fact + 1], first + MOST_HELPERS)):
            least = min(least, self._estimate(self.net.helper[k], depth - 1))
        return least

    def _detour(self, route: int, place: int) -> float:
        """What it adds to send the vehicle to this place."""
        if route == self.stuck_route:
            return INFINITY
        origin = self.where(route)
        if origin < 0:
            return OFF_MAP * self.net.unit
        price = self.net.leg_price(self.net.leg(route, 0, origin, place))
        if route == self.bound_route:
            price += self.net.leg_price(self.net.leg(route, 0, place, self.bound_place))
            price -= self.net.leg_price(self.net.leg(route, 0, origin, self.bound_place))
        return max(price, 0.0) if isfinite(price) else INFINITY

    def _jitter(self, operator: int) -> float:
        """A factor that the entry's style fixes for each operator."""
        if self.style < 2:
            return 1.0
        share = (mix((self.style >> 1) * golden() + operator) >> 44) / 1048576.0
        return 1.0 + (JITTER - 1.0) * share * share
