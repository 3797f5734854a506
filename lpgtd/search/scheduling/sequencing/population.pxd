cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.sequencing.activities cimport ActivityTable
from lpgtd.search.scheduling.sequencing.timetable cimport ActivityTimes

cdef double CLOSE


@cython.final
cdef class ElitePool:
    cdef ActivityTable activities
    cdef int size, wanted, most
    cdef double unit  # the mean span of an activity

    # Per member.
    cdef Tick[:, ::1] start
    cdef int[:, ::1] mode
    cdef Tick[::1] lateness, makespan
    cdef double[::1] cost

    cdef void offer(self, ActivityTimes schedule) noexcept nogil
    @cython.locals(full=bint)
    cdef int _rival(self, ActivityTimes schedule) noexcept nogil
    @cython.locals(distance=cython.double)
    cdef double _distance(self, int member, ActivityTimes schedule, double limit) noexcept nogil
    cdef bint is_better(self, int member, int other) noexcept nogil
