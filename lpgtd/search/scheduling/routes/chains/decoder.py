"""Turns an itinerary into real actions in a graph, so that its times and its cost are exact."""

from typing import Any

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.scheduling.routes.chains.crews import Crew
from lpgtd.search.scheduling.routes.chains.itinerary import Itinerary
from lpgtd.search.scheduling.routes.chains.refills import Refills
from lpgtd.search.scheduling.routes.chains.transitions import TransitionPlanner
from lpgtd.search.scheduling.routes.network import RouteNetwork

if not cython.compiled:
    from lpgtd.bits import EVENT

SPARE_REFILLS = 12  # one decoding may add this many, and one for each entry
MOST_REPEATS = 64  # of the steps toward one closing goal


class ChainDecoder:
    def __init__(self, net: RouteNetwork, graph: ActionGraph, chance: Chance) -> None:
        self.net, self.graph, self.task = net, graph, graph.task
        self.transitions = TransitionPlanner(net, graph)
        self.refills = Refills(self.transitions, chance)
        self.crew = Crew(self.transitions)
        self.decoded = Itinerary(graph.capacity)
        self.first_level = buffers.ints(graph.capacity + 1)
        self.goal: Any = self.task.source.goal
        self.last_style = buffers.ints(net.routes + 1)

    def decode(self, plan: Itinerary, complete: bool) -> bool:
        """False if it fails. It adds the refills that are needed to the itinerary.

        Vehicles go home. If it is `complete`, the graph then also reaches all other goals. Only
        the entries after those that the last call began with are done again.
        """
        for _ in range(plan.size + SPARE_REFILLS):
            self.transitions.short_fact = -1
            failed = self._extend(plan)
            if failed == plan.size and self._close(plan, complete):
                return True
            if (
                self.transitions.short_fact < 0
                or self.refills.insert(plan, self.first_level, failed) < 0
            ):
                break
        return False

    def _extend(self, plan: Itinerary) -> int:
        """Returns the first entry that fails, or the size."""
        self.decoded.size = plan.shared(self.decoded)
        self.graph.truncate(self.first_level[self.decoded.size])
        self.graph.work += 4 * plan.size
        for entry in range(self.decoded.size):
            plan.time[entry], plan.tag[entry] = self.decoded.time[entry], entry
        for entry in range(self.decoded.size, plan.size):
            self.transitions.style = plan.style[entry]
            if not self._perform(plan.stop[entry], plan.partner[entry]):
                return entry
            plan.time[entry] = self.graph.schedule.start[max(self.graph.size - 1, 0)]
            plan.tag[entry] = entry
            self.decoded.put(entry, plan, entry)
            self.decoded.size = entry + 1
            self.first_level[entry + 1] = self.graph.size
        return plan.size

    def _perform(self, stop: int, partner: int) -> bool:
        operator = self.net.operator[stop]
        if self.net.job[stop] < 0:
            # A refill that has become pointless, such as one of a full tank, is passed over.
            level = self.graph.size
            if self.transitions.run(operator, 0):
                return True
            self.graph.truncate(level)
            return self.transitions.short_fact < 0
        if self.graph.states.holds(self.graph.size, self.net.product[stop]):
            return True
        if self.net.arrives[stop]:
            return self.transitions.travel(self.net.route[stop], self.net.column[stop], 0)
        if not self.crew.gather(stop, partner):
            return False
        first, end = self.net.variant_start[stop], self.net.variant_start[stop + 1]
        operator = self.transitions.choose(self.net.variant, first, end)
        return operator >= 0 and self.transitions.run(operator, 0) and self.crew.dismiss(stop)

    def _close(self, plan: Itinerary, complete: bool) -> bool:
        """Sends the vehicles home, and sees to the goals that are no jobs."""
        for route in range(self.net.vehicles):
            self.last_style[route] = plan.closing_style
        for entry in range(plan.size):
            if self.net.route[plan.stop[entry]] >= 0:
                self.last_style[self.net.route[plan.stop[entry]]] = plan.style[entry]
        if not self._go_home():
            return False
        if not complete:
            return True
        self.transitions.style = plan.closing_style
        self.graph.work += 8 * len(self.goal)
        for k in range(len(self.goal)):
            if not self._reach(self.goal[k]):
                return False
        for k in range(len(self.net.events)):
            event = self.net.events[k]
            if self.graph.states.applicable(self.graph.size, event) and not self.transitions.append(
                event
            ):
                return False
        return self._go_home() and self._has_goals()

    def _has_goals(self) -> bool:
        for k in range(len(self.goal)):
            if not self.graph.states.holds(self.graph.size, self.goal[k]):
                return False
        return True

    def _go_home(self) -> bool:
        """Vehicles that have their crews go first, then those that need one, and crews last."""
        for turn in range(3):
            for route in range(self.net.vehicles):
                if self.net.home[route] < 0 or (turn < 2 and not self.net.crewed[route]):
                    continue
                if turn == 0 and not self._can_leave(route):
                    continue
                self.transitions.style = self.last_style[route]
                if not self.transitions.travel(route, self.net.home[route], 0):
                    return False
        return True

    def _can_leave(self, route: int) -> bool:
        leg = self.net.leg(route, 0, self.transitions.where(route), self.net.home[route])
        edge = self.net.leg_edge[leg]
        return (
            edge >= 0 and self.transitions.ready_move(route, self.net.first_edge[route] + edge) >= 0
        )

    def _reach(self, fact: int) -> bool:
        """Runs achievers of a goal until it holds. Events follow later."""
        first = self.task.achiever_start[fact]
        end = self.task.achiever_start[fact + 1]
        if first == end or self.net.vehicle_of[fact] >= 0:
            return True
        if self.task.kind[self.task.owner[self.task.achiever[first]]] == EVENT:
            return True
        for _ in range(MOST_REPEATS):
            if self.graph.states.holds(self.graph.size, fact):
                return True
            if not self.transitions.run_one_of(self.task.achiever, first, end):
                break
        return False
