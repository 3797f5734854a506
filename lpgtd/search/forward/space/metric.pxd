cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.penalties cimport Penalties
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.core.rounding cimport rounding


@cython.final
cdef class Metric:
    cdef TaskView task
    cdef States states
    cdef Penalties penalties
    cdef public double bound  # only plans that cost less are of use
    cdef readonly bint reads_time, reads_unobserved  # what the objective's `rest` depends on
    cdef readonly bint timed  # the schedule matters to the objective
    cdef bint monotone  # no step makes a sequence cheaper
    cdef double constant  # `rest`, if `monotone`

    cdef double spent(self, double cost, Tick time) noexcept nogil
    cdef bint excludes(self, double cost, Tick time) noexcept nogil
    cdef bint accepts(self, int row, double cost, Tick time) noexcept nogil
    cdef bint below_bound(self, double value) noexcept nogil
    cdef bint favours_haste(self) noexcept nogil
