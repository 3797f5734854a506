cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.forward.space.tree cimport Tree
from lpgtd.search.core.schedule cimport NOT_BEFORE, Schedule
from lpgtd.search.core.view cimport TaskView


@cython.final
cdef class Prefix:
    cdef TaskView task
    cdef Tree tree
    cdef Meter meter
    cdef Schedule schedule
    cdef int capacity
    cdef int[::1] nodes  # per level of the schedule
    cdef int[::1] running  # the STARTs without their END, in no order
    cdef int unfinished  # how many there are

    cdef void follow(self, int node) noexcept nogil
    cdef void push(self, int node) noexcept nogil
    cdef void truncate(self, int size) noexcept nogil
    @cython.locals(nested=bint)
    cdef bint is_late(self) noexcept nogil
    @cython.locals(fits=bint)
    cdef bint admits(self, int action) noexcept nogil
    @cython.locals(fits=bint)
    cdef bint _admits_both(self, int first, int second) noexcept nogil
    cdef bint _outlasts(self, int end, int start) noexcept nogil
    cdef int _running_atom(self, int start) noexcept nogil
    cdef bint _needs_mutex_of(self, int action, int fact) noexcept nogil
    cdef bint _interrupts(self, int end, int start) noexcept nogil
    cdef void _place(self, int action, Tick duration, Tick longest) noexcept nogil
    cdef void _open(self, int start) noexcept nogil
    cdef void _close(self, int start) noexcept nogil
