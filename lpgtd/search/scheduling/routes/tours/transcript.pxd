cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.routes.chains.itinerary cimport Itinerary
from lpgtd.search.scheduling.routes.network cimport RouteNetwork
from lpgtd.search.scheduling.routes.tours.fleet cimport FleetTours


@cython.final
cdef class Transcript:
    cdef FleetTours fleet
    cdef RouteNetwork net
    cdef int width
    cdef const int[::1] stop_start, stop, node_of, twin_start, twins  # as in the TourModel
    cdef int[::1] cursor  # per vehicle

    @cython.locals(sound=bint)
    cpdef bint read(self, Itinerary plan) noexcept nogil
    cdef int _carrier(self, Itinerary plan, int entry) noexcept nogil
    @cython.locals(vehicle=int, partner=int)
    cpdef void write(self, Itinerary plan) noexcept nogil
    @cython.locals(time=Tick, first=int)
    cdef int _next(self) noexcept nogil
