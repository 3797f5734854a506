cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.heap cimport Heap


@cython.final
cdef class Paths:
    cdef int places, transit
    cdef Heap heap
    cdef double[::1] distance

    # Per edge, sorted by column.
    cdef const int[::1] first_edge, origin, order
    cdef const double[::1] weight, toll, edge_cost, edge_use
    cdef const Tick[::1] edge_time

    # Per leg, at `column * places + origin`.
    cdef readonly double[::1] cost, use
    cdef readonly Tick[::1] time
    cdef readonly int[::1] edge  # its first one; -1 if there is no way, or none is needed

    cdef void _search(self, int column) noexcept nogil
    cdef void _extend(self, int column, int node) noexcept nogil
