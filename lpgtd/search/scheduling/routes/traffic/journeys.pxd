cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.routes.traffic.pathfinder cimport Pathfinder
from lpgtd.search.scheduling.routes.traffic.reservations cimport Reservations

cdef int MOST_STEPS


@cython.final
cdef class Journeys:
    cdef Pathfinder finder
    cdef Reservations table
    cdef int vehicles
    cdef const double[::1] cost  # per action

    # Per row.
    cdef int[::1] size
    cdef int[:, ::1] action
    cdef Tick[:, ::1] start
    cdef Tick[::1] finish
    cdef double[::1] spent

    cdef bint plan(self, int vehicle, Tick limit) noexcept nogil
    @cython.locals(time=Tick)
    cdef void lift(self, int vehicle) noexcept nogil
    cdef void save(self, int vehicle) noexcept nogil
    cdef void restore(self, int vehicle) noexcept nogil
    cdef void _copy(self, int source, int row) noexcept nogil
    @cython.locals(size=int, node=int)
    cdef bint _trace(self, int vehicle, int last) noexcept nogil
    @cython.locals(since=Tick)
    cdef bint _book(self, int vehicle) noexcept nogil
    cdef void _unbook(self, int vehicle) noexcept nogil
    cdef int cell_after(self, int vehicle, int step) noexcept nogil
