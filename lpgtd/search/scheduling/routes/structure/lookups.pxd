cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.scheduling.routes.structure.rates cimport Rates


@cython.final
cdef class Lookups:
    cdef Rates rates
    cdef TaskView task
    cdef States states
    cdef int origin, fuel
    cdef const double[::1] numbers

    # Per move and number.
    cdef readonly double[:, ::1] cost  # that of its updates; infinite if there is no such move
    cdef readonly Tick[:, ::1] time
    cdef readonly double[:, ::1] change  # to the fuel

    @cython.locals(duration=Tick)
    cdef void _fill(self, int row, int move) noexcept nogil
    @cython.locals(alone=bint)
    cdef bint _is_open(self, int move) noexcept nogil
