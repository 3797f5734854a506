cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.model.plant cimport Plant


@cython.final
cdef class ActivityList:
    cdef Plant plant
    cdef readonly int[::1] order  # the leaders
    # Per activity. Decoding takes the best mode of `choice`, and notes that in `mode`.
    cdef readonly int[::1] mode  # or -1, which leaves it to `choice`
    cdef readonly int[::1] choice
    cdef readonly int[::1] joins  # 1 if it rather delays a batch than opens another, or refills first
    cdef readonly int[::1] patience  # for how many drops in its cost it waits
    cdef double[::1] spent  # per budget

    # What decoding gave.
    cdef readonly double cost  # the Task's objective, or inf
    cdef readonly Tick lateness

    cpdef void copy(self, ActivityList other) noexcept nogil
    cpdef void set_mode(self, int activity, int choice, int mode) noexcept nogil
    cdef void release(self, int activity) noexcept nogil
    cpdef double excess(self) noexcept nogil
