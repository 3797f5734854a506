cimport cython

from lpgtd.bits cimport *


@cython.final
cdef class Reservations:
    cdef int width  # the most that one cell can have
    cdef int[::1] count  # per cell
    cdef Tick[:, ::1] begin, end  # per cell, in the order of time
    cdef int[:, ::1] holder

    cdef int gaps(self, int cell) noexcept nogil
    cdef Tick opens(self, int cell, int gap) noexcept nogil
    cdef Tick closes(self, int cell, int gap) noexcept nogil
    cdef bint reserve(self, int cell, Tick begin, Tick end, int vehicle) noexcept nogil
    cdef void cancel(self, int cell, int vehicle) noexcept nogil
    cdef void _put(self, int cell, int k, int source) noexcept nogil
