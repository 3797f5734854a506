cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.routes.chains.itinerary cimport Itinerary
from lpgtd.search.scheduling.cooling cimport Cooling
from lpgtd.search.scheduling.routes.network cimport RouteNetwork
from lpgtd.search.scheduling.routes.pool cimport Pool
from lpgtd.search.scheduling.routes.tours.fleet cimport Call, FleetTours, Gap, Vehicle
from lpgtd.search.scheduling.routes.tours.placement cimport Placement
from lpgtd.search.scheduling.routes.tours.rendezvous cimport Rendezvous
from lpgtd.search.scheduling.routes.tours.strings cimport Strings
from lpgtd.search.scheduling.routes.tours.transcript cimport Transcript

cdef int RETRIES
cdef double HARD_WEIGHT, LEAST_HEAT, MOST_HEAT, ADOPTED_HEAT, LEAST_MARGIN, MOST_MARGIN


@cython.final
cdef class TourSearch:
    cdef RouteNetwork net
    cdef readonly FleetTours fleet
    cdef Chance chance
    cdef readonly Pool pool
    cdef Strings strings
    cdef readonly Placement placement
    cdef readonly Rendezvous rendezvous
    cdef readonly Transcript transcript
    cdef readonly Cooling cooling
    cdef public double noise
    cdef const double[:, ::1] orders  # per rule and job: the key that it is put back by
    cdef const unsigned char[::1] is_break  # per job

    cdef readonly Itinerary best
    cdef Itinerary current, empty
    cdef readonly double best_cost  # predicted; infinite until all hard goals are in
    cdef double merit  # of the current solution, without its absent hard goals
    cdef double balance  # the share of the price of time that goes by the tours' mean end
    cdef bint building  # whether each absent job has yet to be tried
    cdef readonly long long changes

    @cython.locals(building=bint)
    cpdef void run(self, long long work) noexcept nogil
    cpdef void forget(self) noexcept nogil
    cpdef bint load(self, Itinerary plan) noexcept nogil
    cpdef double cost(self) noexcept nogil
    @cython.locals(price=double)
    cpdef void begin_round(self, double share) noexcept nogil
    cdef void _change(self) noexcept nogil
    @cython.locals(found=bint, meets=bint, price=double, lost=double)
    cdef bint _recreate(self, double limit) noexcept nogil
    cdef void _line_up(self) noexcept nogil
    @cython.locals(total=double)
    cdef double _merit(self) noexcept nogil
    cdef void _note_best(self) noexcept nogil
