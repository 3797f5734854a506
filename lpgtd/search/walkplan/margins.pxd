cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.view cimport TaskView


@cython.final
cdef class Margins:
    cdef TaskView task
    cdef ActionGraph graph
    # Per level, at 2 * fluent for a fall and 2 * fluent + 1 for a rise.
    cdef double[:, ::1] margin
    cdef long long[:, ::1] guard  # level << 32 | fact: the comparison that sets the margin
    cdef int needed_at  # the level of the comparison that `broken` last gave
    cdef unsigned char[::1] feeds  # per fluent: whether some other fluent's update reads it

    cdef void clear(self, int level) noexcept nogil
    cdef void carry(self, int level) noexcept nogil
    @cython.locals(change=double)
    cdef void carry_without(self, int level) noexcept nogil
    @cython.locals(lowering=int)
    cdef void protect(self, int level, int fact) noexcept nogil
    cdef double _slope(self, int level, int fact, int fluent, double measure) noexcept nogil
    cdef void _narrow(self, int level, int fact, int side, double margin) noexcept nogil
    @cython.locals(side=int)
    cdef int broken(self, int level, int fluent, int row) noexcept nogil
    cdef bint resets(self, int level, int fluent) noexcept nogil
    cdef bint _overwrites(self, int operator, int update) noexcept nogil
    cdef bint dispensable(self, int level) noexcept nogil
