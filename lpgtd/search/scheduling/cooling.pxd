cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance

cdef int SHORT
cdef double GROWTH


@cython.final
cdef class Cooling:
    cdef Chance chance
    cdef double heat  # the first temperature of a round
    cdef double coldest
    cdef public long long length  # of this round, in changes or in work
    cdef readonly long long step, longest
    cdef long long shortest, reached
    cdef readonly int rounds

    cdef bint advance(self, long long steps) noexcept nogil
    cdef void shorten(self) noexcept nogil
    cdef void begin(self, double heat) noexcept nogil
    cdef double temperature(self) noexcept nogil
    cdef double allowance(self) noexcept nogil
