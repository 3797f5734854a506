cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.routes.traffic.journeys cimport Journeys
from lpgtd.search.scheduling.routes.traffic.pathfinder cimport Pathfinder
from lpgtd.search.scheduling.routes.traffic.reservations cimport Reservations

cdef int PASSES, MOST_LIFTED
cdef double LAST_SHARE, STRANGER_SHARE


@cython.final
cdef class Replanner:
    cdef Chance chance
    cdef Reservations table
    cdef Pathfinder finder
    cdef readonly Journeys journeys
    cdef int vehicles
    cdef double time_price
    cdef int[::1] order  # in which the vehicles are planned
    cdef readonly long long changes

    # Of the journeys as they stand.
    cdef readonly double cost  # infinite until each vehicle has one
    cdef double total  # the sum of their ends
    cdef Tick makespan
    cdef int last  # the vehicle that ends last

    cpdef void run(self, long long work) noexcept nogil
    cdef void _build(self) noexcept nogil
    @cython.locals(limit=Tick)
    cdef void _change(self) noexcept nogil
    cdef int _plan(self, int count, Tick limit) noexcept nogil
    @cython.locals(count=int)
    cdef int _draw(self) noexcept nogil
    @cython.locals(is_near=bint)
    cdef int _rival(self, int vehicle) noexcept nogil
    cdef int _bring_forward(self, int vehicle, int count) noexcept nogil
    cdef void _swap(self, int one, int other) noexcept nogil
    @cython.locals(cost=double, total=double, last=int)
    cdef bint _accept(self) noexcept nogil
