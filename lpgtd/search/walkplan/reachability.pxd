cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.view cimport TaskView

cdef int MOST_ACTS, CYCLE_ACTS


@cython.final
cdef class Reachability:
    cdef TaskView task
    cdef ActionGraph graph
    cdef readonly long long price  # the work of one table

    # A cache of tables, each for one state.
    cdef Word[::1] key
    cdef readonly short[:, ::1] num_acts  # per fact; -1 if unreachable
    # Per fact, Action(f, I): an operator; or -2 - its group, until someone asks; or -1 for none.
    cdef int[:, ::1] support
    cdef readonly int table  # the one in use
    cdef bint exact  # whether it is for the level in focus, or for one nearby
    cdef bint frozen  # no new table is computed

    # The exploration: groups wait in one linked list per cost.
    cdef int[::1] sizes, missing, bucket, follower, unconditional
    cdef Word[::1] reached
    cdef int waiting

    cpdef bint focus(self, int level, bint may_compute) noexcept nogil
    cdef Word _key(self, int level) noexcept nogil
    cdef void _reachability_information(self, int row) noexcept nogil
    @cython.locals(true=Word)
    cdef void _start(self, int row) noexcept nogil
    cdef void _assume_cycles(self) noexcept nogil
    cdef void _reach(self, int fact, int cost, int support) noexcept nogil
    @cython.locals(cost=int)
    cdef void _enqueue(self, int group) noexcept nogil
    cdef int action(self, int fact) noexcept nogil
