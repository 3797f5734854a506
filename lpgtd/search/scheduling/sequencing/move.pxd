cimport cython

from lpgtd.bits cimport *


@cython.final
cdef class TabuMove:
    cdef readonly int activity, mode
    cdef int slot  # which of the mode's uses changes its place, or -1 for none
    cdef int previous  # the slot that it then follows, or -1 to be the first
    cdef readonly int passed  # the farthest slot that it passes, or -1 for a change of mode
    cdef bint forwards
    cdef readonly Tick excess  # the estimate of how far the paths through it overrun the horizon

    cdef void copy(self, TabuMove other) noexcept nogil
