cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.heap cimport Heap
from lpgtd.search.scheduling.routes.traffic.reservations cimport Reservations

cdef int MOST_NODES
cdef double TIE


# The vehicle is at a place, in one of its gaps, with an errand to do next.
cdef struct Node:
    int parent, action  # the node before it and the step from there, or -1
    int place, gap, errand  # the gap is -1 once another node is there earlier
    int rival  # the last node before it with that place and errand, or -1
    Tick time


@cython.final
cdef class Pathfinder:
    cdef Reservations table
    cdef Chance chance
    cdef const int[::1] cell, out_start, out, target  # see roads.py
    cdef const Tick[::1] duration, lingers
    cdef const int[::1] first, base, number, action, place  # see errands.py
    cdef const Tick[:, ::1] distance
    cdef long long work

    cdef Node[::1] nodes
    cdef int size
    cdef Heap open
    cdef int[:, ::1] last_node  # per errand and place's number
    cdef Tick limit

    @cython.locals(number=int)
    cdef int find(self, int vehicle, Tick limit) noexcept nogil
    cdef void _leave(self, int number, int move, Tick closes) noexcept nogil
    cdef void _reach(
        self, int parent, int action, int place, int gap, int errand, Tick time
    ) noexcept nogil
    @cython.locals(is_own=bint)
    cdef int _rivals(self, int place, int errand) noexcept nogil
    cdef bint _beats(self, int rival, int gap, Tick time) noexcept nogil
