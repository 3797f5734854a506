cimport cython

from lpgtd.bits cimport *


@cython.final
cdef class ActivityTimes:
    cdef readonly Tick[::1] start  # per activity
    cdef readonly int[::1] mode
    cdef readonly Tick lateness  # by how much, in all, activities miss their last windows
    cdef readonly Tick makespan
    cdef readonly double cost  # of the modes and of the makespan

    cdef void clear(self) noexcept nogil
    cdef bint is_beaten_by(self, Tick lateness, double cost) noexcept nogil
    cdef void fill(
        self, Tick[::1] start, int[::1] mode, Tick lateness, Tick makespan, double cost
    ) noexcept nogil
    cdef void copy(self, ActivityTimes other) noexcept nogil
