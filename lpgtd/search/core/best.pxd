cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.rounding cimport rounding


@cython.final
cdef class Best:
    cdef readonly object plan  # the worker's own best Solution, or None
    cdef readonly double cost  # of that plan; infinite without one
    # The plan's cost in the action graph. It differs from `cost` only where numbers are optimistic.
    cdef readonly double bound
    cdef readonly double validated  # the least cost of a validated plan, whoever found it

    cpdef bint beats_bound(self, double cost) noexcept nogil
