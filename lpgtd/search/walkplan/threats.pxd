cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.walkplan.needs cimport Needs


@cython.final
cdef class Threats:
    cdef TaskView task
    cdef ActionGraph graph
    cdef States states
    cdef Needs needs
    cdef int row, later
    cdef Word[::1] threatened  # all zero between calls
    cdef int[::1] touched  # its words that are not zero

    cdef int count(self, int operator, int row, int later) noexcept nogil
    cdef void collect(self, int operator, int level, Word[::1] lost) noexcept nogil
    cdef int _find(self, int operator) noexcept nogil
    cdef int _delete(self, int count, int operator) noexcept nogil
    cdef int _threaten(self, int count, int w, Word mask) noexcept nogil
