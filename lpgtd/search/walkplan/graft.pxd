cimport cython

from lpgtd.bits cimport *
from lpgtd.search.graph cimport ActionGraph
from lpgtd.search.timeline cimport Timeline
from lpgtd.search.view cimport TaskView

cdef int LONGEST_GAP, LEVEL_BITS


@cython.final
cdef class Graft:
    cdef TaskView task
    cdef ActionGraph graph
    cdef Timeline timeline
    # A list of the graph's levels for each operator. Levels count from 1, and 0 ends a list.
    cdef int[::1] first, later
    cdef int[::1] twin  # per level of `before`: the graph's level with that action, or -1
    cdef int[::1] origin  # per level of `after`: its level in `before`, or -1 if it is new
    cdef unsigned char[::1] removed  # per level of the graph
    cdef int[::1] inserted, place  # the new actions, and the graph's levels that they go before
    cdef int[::1] result

    cpdef bint apply(self, const int[::1] before, const int[::1] after) noexcept nogil
    cdef bint _align(self, const int[::1] before, const int[::1] after) noexcept nogil
    cdef int _rejoin(
        self, const int[::1] before, const int[::1] after, int old, int new, int gap
    ) noexcept nogil
    cdef void _find_twins(self, const int[::1] before) noexcept nogil
    cdef bint _mark_removed(self, int old_size, int new_size) noexcept nogil
    @cython.locals(by_neighbour=bint)
    cdef int _place_inserted(self, const int[::1] after) noexcept nogil
    cdef void _insert(self, int count, int place, int operator) noexcept nogil
    cdef int _join(self, int count) noexcept nogil
