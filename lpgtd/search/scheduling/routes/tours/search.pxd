cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.routes.annealing cimport RuinAndRecreate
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


cdef class TourSearch(RuinAndRecreate):
    cdef readonly FleetTours fleet
    cdef Strings strings
    cdef readonly Placement placement
    cdef readonly Rendezvous rendezvous
    cdef readonly Transcript transcript
    cdef const double[:, ::1] orders  # per rule and job: the key that it is put back by
    cdef const unsigned char[::1] is_break  # per job

    cdef readonly Itinerary best
    cdef Itinerary current, empty

    cpdef void forget(self)
    cpdef bint load(self, Itinerary plan)
    cpdef double cost(self)
    @cython.locals(price=double)
    cpdef void begin_round(self, double share)
    cdef bint _ruin(self) noexcept nogil
    cdef long long _spent(self) noexcept nogil
    cdef void _commit(self) noexcept nogil
    cdef void _undo(self) noexcept nogil
    cdef void _next_round(self)
    @cython.locals(found=bint, meets=bint, price=double, lost=double)
    cdef bint _recreate(self, double limit) noexcept nogil
    cdef void _line_up(self) noexcept nogil
    @cython.locals(total=double)
    cdef double _merit(self) noexcept nogil
    cdef void _note_best(self) noexcept nogil
    cdef double _cost(self) noexcept nogil
