cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.usage cimport Usage
from lpgtd.search.core.view cimport TaskView

cdef int MODES, USED


@cython.final
cdef class Timeline:
    cdef TaskView task
    cdef bint mirrored
    cdef int first_gapless
    cdef Tick[::1] free  # at 4 * variable + mode: the earliest time for another use in that mode
    cdef int modes  # BORROW, the last, counts only where it occurs
    cdef bint shares  # there are resources or separations
    cdef Usage usage
    cdef int[::1] setter  # the level that set each entry of `free`, or -1
    cdef int cause  # the level that fixed the last result of `ready`, or -1
    # What `record` overwrote, so that `rewind` can restore it.
    cdef int mark
    cdef int[::1] trail_slot, trail_setter
    cdef Tick[::1] trail_time

    cdef Tick ready(self, int action, Tick duration, Tick floor) noexcept nogil
    cdef void record(self, int action, Tick start, Tick duration, int level) noexcept nogil
    cdef int free_times(self) noexcept nogil
    cdef Tick free_time(self, int k) noexcept nogil
    cdef Word fingerprint(self) noexcept nogil
    cdef void _delay(self, int slot, Tick time, int level) noexcept nogil
    cdef void rewind(self, int mark) noexcept nogil
