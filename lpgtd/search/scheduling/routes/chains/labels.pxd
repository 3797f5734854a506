cimport cython

from lpgtd.bits cimport *

cdef int MOST_LABELS, MOST_WIDTH


# A chain of stops, each in a gap of its route, told by its last one.
cdef struct Label:
    int parent  # the chain without that stop, or -1
    int node, stop, route, gap
    int boarding  # the chain's first stop on this route
    int place  # where the vehicle is afterwards
    Tick start, end
    Tick free, since  # as in Visits, for a stop that follows at once
    Tick delay  # of the visit after the gap
    Tick peak  # the longest path through the chain's stops
    double price  # what adds up along the chain
    double rating  # the price, and that of the makespan


@cython.final
cdef class Labels:
    cdef Label[::1] items
    cdef int size
    cdef int width  # how many labels a node keeps for their ratings
    cdef int best  # the best complete chain, or -1
    cdef double bound  # its rating

    cdef int layer  # the first label of the layer being filled
    cdef int[::1] slot  # per node: its first label, if that is in this layer

    cdef void clear(self, int node) noexcept nogil
    cdef void complete(self, Label label) noexcept nogil
    cdef void add(self, Label label) noexcept nogil
    @cython.locals(aligned=bint)
    cdef int _open(self, int node) noexcept nogil
