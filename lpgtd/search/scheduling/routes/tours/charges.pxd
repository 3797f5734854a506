cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.curves cimport TimeCosts


@cython.final
cdef class Charges:
    cdef TimeCosts curves
    cdef bint exist

    # Per vehicle, the ways to close, the cheapest first.
    cdef const int[::1] closing_start, action
    cdef const Tick[::1] first, last, duration  # the first two bound the start
    cdef const double[::1] cost

    @cython.locals(least=double)
    cdef double closing(self, int route, Tick finish) noexcept nogil
