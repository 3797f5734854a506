cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.sequencing.activities cimport ActivityTable
from lpgtd.search.scheduling.sequencing.timetable cimport ActivityTimes


cdef class Improver:
    cdef readonly ActivityTable activities
    cdef readonly Chance chance
    cdef readonly ActivityTimes best  # of this try
    cdef double[::1] key  # per activity: where a try begins, as priorities; the least goes first
    cdef unsigned char[::1] undecided  # per activity: the try may begin with any mode
    cdef public double noise
    cdef public int tabu
    cdef readonly long long steps

    cdef void begin(self) noexcept nogil
    cdef bint step(self) noexcept nogil
    cdef bint note(self, Tick[::1] start, Tick lateness, Tick makespan) noexcept nogil
