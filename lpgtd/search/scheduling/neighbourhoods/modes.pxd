cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.decoding.lists cimport ActivityList
from lpgtd.search.scheduling.neighbourhoods.move cimport Move

cdef int OFFSETS, DRAWS
cdef double CRITICAL


@cython.final
cdef class Rechoose(Move):
    cdef const int[::1] open  # the activities that have several choices

    cdef int _draw_activity(self) noexcept nogil
    cdef int _other_choice(self, ActivityList solution, int activity) noexcept nogil
    cdef bint _has(self, int choice, int mode) noexcept nogil
    cdef void _offset(self, ActivityList solution, int changed, double excess) noexcept nogil


@cython.final
cdef class Rebatch(Move):
    pass
