cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.heap cimport Heap
from lpgtd.search.core.windows cimport TimeWindows


@cython.final
cdef class ActivityTable:
    # Row i of `x` is `x[x_start[i]:x_start[i + 1]]`.
    cdef readonly object arrays
    cdef TimeWindows windows
    cdef readonly int size
    cdef readonly bint windowed, flexible
    cdef readonly double time_weight  # per tick
    cdef public long long work  # roughly nanoseconds, by all its users

    # Per mode. Those of an activity are consecutive.
    cdef const int[::1] mode_start
    cdef const Tick[::1] span  # from its start to its end, for arcs
    cdef const Tick[::1] finish  # likewise for the makespan
    cdef const Tick[::1] release
    cdef const double[::1] cost
    cdef const int[::1] timed_start, timed  # its actions that have windows
    cdef const Tick[::1] timed_offset, timed_duration
    cdef const int[::1] use_start, use  # its resources
    cdef const Tick[::1] use_offset, use_length, use_amount
    cdef const Tick[::1] use_need  # what must be free: the amount, and what claims hold
    cdef const int[::1] spend_start, spend  # what it takes for good
    cdef const Tick[::1] spend_amount

    # The arcs into each activity and out of it, each with its place in the other list.
    cdef const int[::1] before_start, before, before_twin
    cdef const int[::1] after_start, after, after_twin
    cdef const Tick[::1] from_end, to_end, lag  # beside `before`

    # What follows from the modes that are chosen.
    cdef readonly int[::1] mode  # per activity
    cdef Tick[::1] before_lag, after_lag  # from start to start
    cdef Tick[::1] stock  # what is left of each resource
    cdef double total_cost

    cdef Heap heap
    cdef int[::1] waiting

    cdef void choose(self, int activity, int mode) noexcept nogil
    cdef void _update_lag(self, int activity, int k) noexcept nogil
    cdef void _spend(self, int mode, int times) noexcept nogil
    @cython.locals(fits=bint)
    cdef bint affords(self, int activity, int mode) noexcept nogil
    cdef Tick first_start(self, int mode, Tick ready) noexcept nogil
    cdef Tick last_start(self, int mode, Tick limit) noexcept nogil
    cdef void linearize(self, double[::1] key, int[::1] order, bint backwards) noexcept nogil
