cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.penalties cimport Penalties
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.editing.successors cimport Successors

cdef int MOST_WAITING, TEST_WORK
cdef double FOLLOW_CHANCE


@cython.final
cdef class Replay:
    cdef TaskView task
    cdef Chance chance
    cdef States states  # row l is the state before level l
    cdef Successors successors
    cdef Penalties penalties
    cdef readonly int size, capacity
    cdef readonly int[::1] actions
    cdef double[::1] cost_before
    cdef readonly long long work

    cdef const int[::1] family, member_start, member
    cdef const int[::1] user_start, user

    cdef int[::1] waiting
    cdef int waiting_count
    cdef int follow_ups  # how many may still come
    cdef int lead  # the fact that the next one needs, or -1

    cpdef void rewind(self, int size) noexcept nogil
    cdef bint append(self, int action) noexcept nogil
    cpdef void play(self, int action, bint patient) noexcept nogil
    cdef void insert(self, int follow_ups) noexcept nogil
    cpdef double cost(self) noexcept nogil
    cdef bint _can_run(self, int action) noexcept nogil
    cdef bint holds(self, int row, int fact) noexcept nogil
    cdef bint _run(self, int action) noexcept nogil
    cdef int _relative(self, int action) noexcept nogil
    cdef int _shared_adds(self, int action, int other) noexcept nogil
    cdef void _catch_up(self) noexcept nogil
    cdef void _choose_lead(self, int action) noexcept nogil
    cdef bint _follow_up(self) noexcept nogil
