cimport cython

from lpgtd.bits cimport *


@cython.final
cdef class Move:
    cdef readonly int activity, option
    cdef int slot  # which of the option's loans changes its place, or -1 for none
    cdef int previous  # the slot that it then follows, or -1 to be the first
    cdef readonly int passed  # the farthest slot that it passes, or -1 for a change of option
    cdef bint forwards
    cdef readonly Tick excess  # the estimate of how far the paths through it overrun the horizon

    cdef void copy(self, Move other) noexcept nogil
