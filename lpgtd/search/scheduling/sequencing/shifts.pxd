cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.sequencing.activities cimport ActivityTable
from lpgtd.search.scheduling.sequencing.orders cimport DisjunctiveGraph
from lpgtd.search.scheduling.sequencing.selection cimport Selection

cdef int LONGEST_SHIFT


@cython.final
cdef class Shifts:
    cdef ActivityTable activities
    cdef DisjunctiveGraph orders
    cdef Selection selection
    cdef double weight  # of a tick

    # Per place in the block.
    cdef int size
    cdef int[::1] slot
    cdef Tick[::1] ready, limit  # from all but this block
    cdef Tick[::1] earliest  # after the move that is being rated
    cdef int[::1] in_block  # per activity: 1 + its place, or 0

    cdef void rate_block(self, bint at_front, bint at_back) noexcept nogil
    cdef void _bound(self, int place) noexcept nogil
    cdef int _outside(self, int slot, bint forwards) noexcept nogil
    @cython.locals(forwards=bint, allowed=bint)
    cdef void _rate(self, int source, int target) noexcept nogil
    cdef Tick _estimate(self, int source, int target) noexcept nogil
    cdef bint _is_acyclic(self, int source, int target) noexcept nogil
