# The Structure as C arrays. Row i of `x` is `x[x_start[i]:x_start[i + 1]]`.
# A route is a vehicle's, or the queue for a lock. Places are numbered on their vehicle's map.

cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.view cimport TaskView


@cython.final
cdef class RouteNetwork:
    cdef readonly object structure
    cdef TaskView task
    cdef readonly int vehicles, routes, jobs, stops
    cdef readonly double time_price  # per tick of the makespan
    cdef readonly double unit  # the price of a typical move
    cdef double action_price  # guides the search where moves are free; no part of the metric
    cdef bint has_paces  # whether the two paces differ for any vehicle
    cdef bint has_styles  # whether they do, or there are set-up steps to choose from
    cdef bint has_refills
    cdef bint has_hubs  # whether moves look up what they compare, once their vehicle has departed
    cdef bint costs_only_grow  # whether a job that is put in cannot make a plan cheaper

    # Per route. The arrays have a last entry for stops without a route.
    cdef const int[::1] places, place_start, place_fact
    cdef const int[::1] base, home  # the places that it starts and must end at, or -1
    cdef const Tick[::1] deadline  # for reaching its home
    cdef const int[:, ::1] table
    cdef const int[::1] fuel
    cdef const double[::1] fuel_sign, fuel_floor
    cdef const unsigned char[::1] refillable, has_stops
    cdef const unsigned char[::1] crewed  # whether its moves need more than its place and numbers

    # Per leg and per edge; see structure/legs.py.
    cdef const double[::1] leg_cost, leg_use
    cdef const Tick[::1] leg_time
    cdef const int[::1] leg_edge
    cdef const int[::1] first_edge, edge_action, edge_origin, edge_column

    # Per fact.
    cdef const int[::1] vehicle_of, place_of
    cdef const int[::1] helper_start, helper
    cdef const unsigned char[::1] mendable  # whether set-up steps can make it true
    cdef const unsigned char[::1] perishable  # whether it should be set up only after travelling

    # Per comparison; see structure/rates.pxd.
    cdef const int[::1] sole
    cdef const double[::1] slope

    # Per operator.
    cdef readonly const int[::1] stop_of
    cdef const int[::1] route_of, entry_of, exit_of
    cdef const unsigned char[::1] is_move
    cdef const double[::1] price  # its cost and the price of its duration

    # Per stop.
    cdef const int[::1] job, route, operator
    cdef const int[::1] source, product  # nodes
    cdef const int[::1] column, entry, exit  # -1 if it can be anywhere
    cdef const unsigned char[::1] arrives
    cdef const unsigned char[::1] serial  # whether it keeps its vehicle from other such stops
    cdef const unsigned char[::1] holds  # whether it takes something that other stops need
    cdef const unsigned char[::1] depends_on_load  # whether it needs what the job's first stop did
    cdef const double[::1] cost
    cdef const Tick[::1] duration, first_start, last_start
    cdef const unsigned char[::1] gapless
    cdef const int[::1] variant_start, variant
    cdef const int[::1] first_context, context_start, context
    cdef const int[::1] taken_start, taken  # the atoms of its only context that it takes for good

    # Per stop, the vehicles that can be its partner; see structure/crews.py.
    cdef const int[::1] crew_start, partner, partner_place, aid
    cdef const unsigned char[::1] is_aided  # whether each of them has an action of its own

    # Per node: the facts, and then the start of each job.
    cdef const int[::1] out_start, out  # its stops, those that come nearest to the goal first
    cdef const int[::1] hops  # the fewest stops from it to the goal
    cdef const int[::1] carrier  # the route of all its stops, or -1

    # Per job.
    cdef const double[::1] penalty
    cdef const int[:, :, ::1] anchor  # per route: the places of its first and last stops, or -1

    cdef const int[::1] events  # in the order of their times

    cdef int leg(self, int route, int pace, int origin, int column) noexcept nogil
    cdef double leg_price(self, int leg) noexcept nogil
