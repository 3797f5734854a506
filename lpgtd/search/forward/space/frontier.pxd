cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.core.heap cimport Heap
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.forward.space.tree cimport Tree
from lpgtd.search.forward.space.triggers cimport Triggers

cdef int EVERY, LOW, STRIDE


@cython.final
cdef class Frontier:
    cdef Cursor cursor
    cdef Tree tree
    cdef Meter meter
    cdef Triggers triggers
    cdef Heap heap  # of node << 32 | action + 1
    cdef int[::1] tried  # per saved state: its successors taken so far; all frontiers share this
    cdef int flip  # LOW reverses the order of nodes with equal keys
    cdef bint full
    cdef long long turns  # how often it was asked, less its bonuses

    cdef void clear(self, bint newest_first) noexcept nogil
    cdef int size(self) noexcept nogil
    cdef void push(self, double key, int node, int action) noexcept nogil
    cdef bint advance(self) noexcept nogil
    cdef int _next_successor(self, int node) noexcept nogil
