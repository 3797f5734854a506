cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.decoding.lists cimport ActivityList
from lpgtd.search.scheduling.neighbourhoods.move cimport Move

cdef double SWAPS


cdef void sort_by(ActivityList solution, Tick[::1] key) noexcept nogil


@cython.final
cdef class JobShift(Move):
    cdef Tick[::1] key  # per activity

    cdef void _shift(self, int job, Tick ticks) noexcept nogil
    cdef Tick _begin(self, int job) noexcept nogil
