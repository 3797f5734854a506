cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.decoding.world cimport World


@cython.final
cdef class Wishes:
    cdef World world
    cdef bint has_checks
    cdef int count  # of the preferences that the actions' prices leave out
    cdef const int[::1] unpriced
    # The arrays of Task.preferences.
    cdef const double[::1] weight
    cdef const unsigned char[::1] repeated
    cdef const int[::1] goal_start, goal
    cdef const int[::1] check_start, checked, owner

    cdef double check(self, int action) noexcept nogil
    cdef double penalty(self) noexcept nogil
