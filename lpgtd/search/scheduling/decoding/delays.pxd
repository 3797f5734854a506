cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.decoding.timetable cimport Timetable

cdef int MOST_PASSES, ATTEMPTS, DELAYS_PER_STEP


@cython.final
cdef class Delays:
    cdef Timetable table
    cdef int attempts
    # The log. A delay stands as long as the step `culprit` does.
    cdef int count
    cdef int[::1] step, culprit
    cdef Tick[::1] old_floor

    cdef bint is_overrun(self, int opener) noexcept nogil
    cdef bint make_room(self, int opener, int culprit) noexcept nogil
    cdef bint _settle(self, int opener, int culprit) noexcept nogil
    cdef int _place_again(self, int first, int culprit) noexcept nogil
    cdef bint _delay(self, int opener, int culprit) noexcept nogil
    cdef void truncate(self, int size) noexcept nogil
