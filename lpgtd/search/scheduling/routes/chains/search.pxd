cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.scheduling.routes.chains.decoder cimport ChainDecoder
from lpgtd.search.scheduling.routes.chains.insertion cimport Insertion
from lpgtd.search.scheduling.routes.chains.itinerary cimport Itinerary
from lpgtd.search.scheduling.routes.chains.ruin cimport Ruin
from lpgtd.search.scheduling.routes.chains.splice cimport Splice
from lpgtd.search.scheduling.routes.chains.visits cimport Visits
from lpgtd.search.scheduling.cooling cimport Cooling
from lpgtd.search.scheduling.routes.network cimport RouteNetwork
from lpgtd.search.scheduling.routes.pool cimport Pool

cdef int TRIES, RETRIES
cdef double HARD_WEIGHT, RESTYLE_SHARE, TRANSFER_SHARE, REFILL_SHARE, LEAST_HEAT, MOST_HEAT
cdef double LEAST_WARMTH, MOST_WARMTH


@cython.final
cdef class ChainSearch:
    cdef RouteNetwork net
    cdef ActionGraph graph
    cdef Chance chance
    cdef ChainDecoder decoder
    cdef Visits visits
    cdef Insertion insertion
    cdef Splice splice
    cdef readonly Pool pool
    cdef Ruin ruin
    cdef readonly Cooling cooling
    cdef public double noise, tabu_share
    cdef double warmth  # the share of its usual heat that the next round gets

    cdef Itinerary current, changed, backup
    cdef readonly Itinerary best
    cdef int[::1] best_levels  # its actions
    cdef int best_size
    cdef readonly double best_cost  # infinite until all hard goals are in
    cdef readonly double merit  # of the current solution, without its absent hard goals
    cdef Tick makespan  # of the current solution
    cdef int critical_route  # the one that ends last in it, or -1
    cdef double balance  # the share of the price of time that goes by the routes' mean end
    cdef double horizon_share  # of the current makespan: up to it, insertions lengthen nothing
    cdef bint building  # whether each absent job has yet to be tried
    cdef int[::1] former_route  # per job: where its chain began
    cdef readonly long long changes, failures, accepted

    cpdef void run(self, long long work) noexcept nogil
    cpdef double cost_of(self, Itinerary plan) noexcept nogil
    cpdef bint adopt(self, Itinerary plan) noexcept nogil
    @cython.locals(placed=bint)
    cpdef double insert_best(self, Itinerary plan, int job) noexcept nogil
    cpdef void forget(self) noexcept nogil
    @cython.locals(price=double)
    cdef void _begin_round(self) noexcept nogil
    cdef bint _load(self, Itinerary plan) noexcept nogil
    cdef bint _is_last(self, int stop) noexcept nogil
    @cython.locals(restyled=bint)
    cdef void _change(self) noexcept nogil
    @cython.locals(barred=bint)
    cdef bint _recreate(self, double limit) noexcept nogil
    @cython.locals(noisy=bint)
    cdef void _vary_rating(self) noexcept nogil
    cdef void _line_up(self) noexcept nogil
    cdef bint _insert(self, int job, bint last) noexcept nogil
    cdef bint _try(self, int job, int label, bint last) noexcept nogil
    cdef double _merit(self) noexcept nogil
    cdef void _accept(self, double merit) noexcept nogil
    cdef void _note_best(self) noexcept nogil
