cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.routes.chains.itinerary cimport Itinerary
from lpgtd.search.scheduling.routes.network cimport RouteNetwork
from lpgtd.search.scheduling.routes.pool cimport Pool

cdef int MOST_JOBS, LONGEST_STRING
cdef double CRITICAL_SHARE, RANDOM_SHARE, TIME_SHARE, REFILL_SHARE


@cython.final
cdef class Ruin:
    cdef RouteNetwork net
    cdef Chance chance
    cdef Pool pool
    cdef double[::1] distance  # per entry: how unlike the seed it is
    cdef unsigned char[::1] touched  # per route

    cdef void remove_jobs(self, Itinerary plan, int critical_route) noexcept nogil
    cdef void restyle(self, Itinerary plan) noexcept nogil
    cdef void touch(self, Itinerary plan, int job) noexcept nogil
    cdef void drop(self, Itinerary plan, bint refills) noexcept nogil
    cdef int _seed(self, Itinerary plan, int critical_route) noexcept nogil
    @cython.locals(distance=double)
    cdef void _measure(self, Itinerary plan, int stop, Tick time) noexcept nogil
    cdef double _distance(self, int stop, int other) noexcept nogil
    cdef int _nearest(self, Itinerary plan) noexcept nogil
    cdef void _take_string(self, Itinerary plan, int entry, int length) noexcept nogil
