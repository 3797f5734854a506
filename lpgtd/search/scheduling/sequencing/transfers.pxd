cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.sequencing.activities cimport Activities
from lpgtd.search.scheduling.sequencing.orders cimport Orders
from lpgtd.search.scheduling.sequencing.selection cimport Selection

cdef double WORKLOAD


@cython.final
cdef class Transfers:
    cdef Activities activities
    cdef Orders orders
    cdef Selection selection
    cdef double weight  # of a tick
    cdef Tick floor  # the excess that the paths which do not touch the activity keep

    # Of the option that is being rated, from all but its new resource.
    cdef Tick ready, limit
    cdef Tick closing  # the excess along the resources that the activity leaves

    cdef void rate(self, int activity, Tick floor) noexcept nogil
    cdef int _new_loan(self, int activity, int option) noexcept nogil
    cdef int slot_on(self, int activity, int resource) noexcept nogil
    cdef void _scan(self, int activity, int option, int loan) noexcept nogil
    cdef bint _must_precede(self, int other, int activity, int option) noexcept nogil
    cdef bint _must_follow(self, int other, int activity, int option) noexcept nogil
    cdef bint _keeps(self, int option, int slot) noexcept nogil
    cdef Tick _excess(self, int option, Tick ready, Tick limit) noexcept nogil
    @cython.locals(allowed=bint)
    cdef void _offer(self, int activity, int option, int slot, int previous, Tick excess) noexcept nogil
