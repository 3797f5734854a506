cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.sequencing.activities cimport ActivityTable
from lpgtd.search.scheduling.sequencing.orders cimport DisjunctiveGraph
from lpgtd.search.scheduling.sequencing.selection cimport Selection

cdef double WORKLOAD


@cython.final
cdef class Transfers:
    cdef ActivityTable activities
    cdef DisjunctiveGraph orders
    cdef Selection selection
    cdef double weight  # of a tick
    cdef Tick floor  # the excess that the paths which do not touch the activity keep

    # Of the mode that is being rated, from all but its new resource.
    cdef Tick ready, limit
    cdef Tick closing  # the excess along the resources that the activity leaves

    cdef void rate(self, int activity, Tick floor) noexcept nogil
    cdef int _new_use(self, int activity, int mode) noexcept nogil
    cdef int slot_on(self, int activity, int resource) noexcept nogil
    cdef void _scan(self, int activity, int mode, int use) noexcept nogil
    cdef bint _must_precede(self, int other, int activity, int mode) noexcept nogil
    cdef bint _must_follow(self, int other, int activity, int mode) noexcept nogil
    cdef bint _keeps(self, int mode, int slot) noexcept nogil
    cdef Tick _excess(self, int mode, Tick ready, Tick limit) noexcept nogil
    @cython.locals(allowed=bint)
    cdef void _offer(
        self, int activity, int mode, int slot, int previous, Tick excess
    ) noexcept nogil
