cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance

cdef double GROWTH, ABSENT_SEEDS


@cython.final
cdef class Pool:
    cdef Chance chance
    cdef int jobs
    cdef bint has_soft
    cdef const double[::1] penalty  # per job; infinite for a hard goal
    cdef double[::1] weight  # per job: what it counts for while it is out
    cdef double hard_weight  # the first weight of a hard goal

    cdef unsigned char[::1] is_out  # per job, in the solution being changed
    cdef int taken  # how many the change has taken out
    cdef readonly int missing  # how many hard goals are out
    cdef double pending  # the weights of the hard goals that are out

    # The jobs that the current solution lacks, and those that the change is to put back.
    cdef int[::1] absent, queue
    cdef int absent_count, queued
    cdef int retried  # the first so many of the absent ones are to be queued
    cdef double[::1] key  # beside `queue`

    cdef void rebuild(self) noexcept nogil
    cdef void take(self, int job) noexcept nogil
    cdef void leave_out(self, int job) noexcept nogil
    cdef void put(self, int job) noexcept nogil
    cdef int draw_absent(self) noexcept nogil
    cdef void retry(self, int job) noexcept nogil
    cdef void _advance(self, int k) noexcept nogil
    cdef void line_up(self, int more) noexcept nogil
    cdef void sort(self) noexcept nogil
    cdef double forgone(self) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void revert(self) noexcept nogil
    cdef void _recount(self) noexcept nogil
