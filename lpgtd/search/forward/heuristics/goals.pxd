cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.core.view cimport TaskView


@cython.final
cdef class GoalCount:
    cdef TaskView task
    cdef Cursor cursor
    cdef Meter meter
    cdef Word[::1] mask  # of all goals
    cdef Word[::1] common, spoilt  # for `_spoilt_by`
    cdef int[::1] later_start, later  # per goal, by its place: those that are best reached after it
    cdef bint ordered  # whether to heed that

    cdef unsigned char[::1] waits  # per goal, after `count`: one before it is open
    cdef int premature  # how many of those are true
    cdef int[::1] stack

    @cython.locals(alive=Word)
    cdef void _spoilt_by(self, int goal) noexcept nogil
    cdef int count(self) noexcept nogil
