cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView


@cython.final
cdef class Triggers:
    cdef TaskView task
    cdef Cursor cursor
    cdef States states
    cdef Meter meter
    cdef const int[::1] member_start, member  # per group of operators: those, in order
    cdef Word[::1] facts  # the state that the rest describes
    cdef int[::1] missing  # per group: how many of its needs are false
    cdef Word[::1] ready  # the groups that miss nothing
    cdef int[::1] actions  # the result of `collect`
    cdef int count  # how many they are, or -1 if the state has changed since

    @cython.locals(changed=Word)
    cdef void update(self) noexcept nogil
    @cython.locals(groups=Word)
    cdef int collect(self) noexcept nogil
    cdef void _count(self, int fact, int change) noexcept nogil
