cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.walkplan.weights cimport Weights

cdef double RECOVERABLE, LATENESS_WEIGHT


@cython.final
cdef class Selections:
    cdef ActionGraph graph
    cdef Weights weights
    cdef int[::1] operators
    cdef readonly int size  # -1 if it holds none
    cdef double score

    # Of the plan that the try began with.
    cdef double penalty
    cdef Tick makespan

    cdef void begin(self) noexcept nogil
    cdef void note(self, double bound) noexcept nogil
