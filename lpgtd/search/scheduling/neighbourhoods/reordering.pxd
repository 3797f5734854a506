cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.decoding.lists cimport ActivityList
from lpgtd.search.scheduling.neighbourhoods.move cimport Move

cdef double FURTHER


cdef class Reordering(Move):
    cdef long long[::1] tied  # per activity: equal to `stamp` if it must go along
    cdef long long stamp
    cdef int[::1] passed, dragged

    @cython.locals(is_last=bint)
    cdef bint jump(self, ActivityList solution, int source, int target, Word free) noexcept nogil
    cdef void _tie(self, int leader, int direction) noexcept nogil


@cython.final
cdef class CriticalSwap(Reordering):
    @cython.locals(is_forward=bint)
    cdef int _draw_arc(self) noexcept nogil
    cdef bint _precedes(self, int earlier, int later) noexcept nogil


@cython.final
cdef class Shift(Reordering):
    cdef int _rival(self, ActivityList solution, int source, int direction) noexcept nogil
