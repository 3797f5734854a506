cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.sequencing.move cimport TabuMove


@cython.final
cdef class Selection:
    cdef Chance chance
    cdef TabuMove candidate  # filled in before `offer`
    cdef TabuMove best, any  # the best that is allowed, and one of all at random
    cdef double value  # of the best
    cdef int offered, ties

    cdef long long step
    cdef long long[::1] order_until  # by the hash of two activities: the first may not go first
    cdef long long[::1] mode_until  # per mode

    cdef void clear(self) noexcept nogil
    cdef void offer(self, double value, bint allowed) noexcept nogil
    cdef bint forbids(self, int earlier, int later) noexcept nogil
    cdef void forbid(self, int earlier, int later, int steps) noexcept nogil
