cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.engines.engine cimport Engine
from lpgtd.search.forward.engines.subgoals cimport Subgoals

cdef int MOST_FAILURES
cdef double DELAY, WAITING, TIE_NOISE


cdef class SubgoalDive(Engine):
    cdef Subgoals subgoals
    cdef double disorder
    cdef long long begun  # the meter's reading at the root
    cdef int goal  # the place of the one being pursued, or -1
    cdef int lacking  # the comparison being refilled, or -1

    # The checkpoints: saved nodes on the way to the cursor.
    cdef int count
    cdef int[::1] checkpoints
    cdef int[::1] failures
    cdef unsigned char[::1] refilled  # a refill led to it

    # Per goal.
    cdef int[::1] undone  # how often another goal has undone it, over all passes
    cdef int[::1] delays  # how often it has been put off

    cdef void _root(self) noexcept nogil
    cdef void _step(self) noexcept nogil
    cdef void _arrive(self) noexcept nogil
    cdef void _put_off_undone(self) noexcept nogil
    @cython.locals(score=double)
    cdef bint _begin_goal(self) noexcept nogil
    cdef void _go_back(self) noexcept nogil
    @cython.locals(held=bint)
    cdef int _used_up(self) noexcept nogil
    cdef bint _held(self, int checkpoint, int fact) noexcept nogil
