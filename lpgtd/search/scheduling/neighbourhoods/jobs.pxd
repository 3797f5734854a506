cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.decoding.lists cimport ActivityList
from lpgtd.search.scheduling.neighbourhoods.move cimport Move

cdef double SWAPS, EARLIER, GIVES_WAY


cdef void sort_by(ActivityList solution, Tick[::1] key) noexcept nogil


cdef class JobShift(Move):
    cdef Tick[::1] key  # per activity

    cdef void _read_starts(self) noexcept nogil
    cdef void _sort(self, ActivityList solution) noexcept nogil
    cdef void _release(self, ActivityList solution, int job) noexcept nogil
    cdef void _shift(self, int job, Tick ticks) noexcept nogil
    cdef Tick _begin(self, int job) noexcept nogil


@cython.final
cdef class Rescue(JobShift):
    cdef int _cheaper_choice(self, int activity, int mode) noexcept nogil
    cdef void _give_up(self, ActivityList solution, int job, int rescued) noexcept nogil
