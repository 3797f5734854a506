cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.scheduling.routes.annealing cimport RuinAndRecreate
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


cdef class ChainSearch(RuinAndRecreate):
    cdef ActionGraph graph
    cdef ChainDecoder decoder
    cdef Visits visits
    cdef Insertion insertion
    cdef Splice splice
    cdef Ruin ruin
    cdef public double tabu_share
    cdef double warmth  # the share of its usual heat that the next round gets

    cdef Itinerary current, changed, backup
    cdef readonly Itinerary best
    cdef int[::1] best_levels  # its actions
    cdef int best_size
    cdef Tick makespan  # of the current solution
    cdef int critical_route  # the one that ends last in it, or -1
    cdef double horizon_share  # of the current makespan: up to it, insertions lengthen nothing
    cdef int[::1] former_route  # per job: where its chain began
    cdef readonly long long failures

    cpdef double cost_of(self, Itinerary plan)
    cpdef bint adopt(self, Itinerary plan)
    @cython.locals(placed=bint)
    cpdef double insert_best(self, Itinerary plan, int job)
    cpdef void forget(self)
    @cython.locals(price=double)
    cdef void _next_round(self)
    cdef bint _load(self, Itinerary plan) noexcept nogil
    cdef bint _is_last(self, int stop) noexcept nogil
    @cython.locals(restyled=bint)
    cdef bint _ruin(self) noexcept nogil
    cdef long long _spent(self) noexcept nogil
    cdef void _commit(self) noexcept nogil
    cdef void _undo(self) noexcept nogil
    @cython.locals(barred=bint)
    cdef bint _recreate(self, double limit) noexcept nogil
    @cython.locals(noisy=bint)
    cdef void _vary_rating(self) noexcept nogil
    cdef void _line_up(self) noexcept nogil
    cdef bint _insert(self, int job, bint last) noexcept nogil
    cdef bint _try(self, int job, int label, bint last) noexcept nogil
    cdef double _merit(self) noexcept nogil
    cdef void _note_best(self) noexcept nogil
