cimport cython

from lpgtd.bits cimport *


@cython.final
cdef class TimeCosts:
    cdef readonly bint exist
    # As in `Curves` of lpgtd/task.py.
    cdef const int[::1] first, at_start, at_end
    cdef const Tick[::1] time
    cdef const double[::1] value, slope

    cdef bint has_curve(self, int action) noexcept nogil
    cpdef double cost(self, int action, Tick start, Tick span) noexcept nogil
    cdef Tick next_turn(self, int action, Tick start, Tick span) noexcept nogil
    cdef double _at(self, int curve, Tick time) noexcept nogil
    cdef Tick _turn(self, int curve, Tick time) noexcept nogil
    cdef int _piece(self, int curve, Tick time) noexcept nogil
