cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.sequencing.activities cimport Activities
from lpgtd.search.scheduling.sequencing.timetable cimport Timetable

cdef double CLOSE


@cython.final
cdef class Population:
    cdef Activities activities
    cdef int size, wanted, most
    cdef double unit  # the mean span of an activity

    # Per member.
    cdef Tick[:, ::1] start
    cdef int[:, ::1] option
    cdef Tick[::1] lateness, makespan
    cdef double[::1] cost

    cdef void offer(self, Timetable schedule) noexcept nogil
    @cython.locals(full=bint)
    cdef int _rival(self, Timetable schedule) noexcept nogil
    @cython.locals(distance=cython.double)
    cdef double _distance(self, int member, Timetable schedule, double limit) noexcept nogil
    cdef bint is_better(self, int member, int other) noexcept nogil
