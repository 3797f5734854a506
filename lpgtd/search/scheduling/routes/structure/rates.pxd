cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView

cdef double STEP


@cython.final
cdef class Rates:
    cdef TaskView task
    cdef States states
    cdef readonly Tick[::1] duration  # per action; 0 if the Task is not temporal
    cdef readonly double[::1] cost  # per action, with its share of a metric over the final state
    cdef readonly double[::1] change  # per update: what it adds; 0 for an assignment
    # Per update that sets its fluent anew: how far from the initial value that is; else NaN.
    cdef readonly double[::1] reset
    cdef readonly double time_price  # of one tick of the makespan
    cdef double[::1] fluent_price
    # Per comparison, as in the Task's Index. What it looks up counts as a constant, at its least.
    cdef readonly int[::1] sole
    cdef readonly double[::1] slope, intercept
    cdef readonly unsigned char[::1] is_origin  # per fluent: whether moves look their lengths up by it

    cdef void _price_fluents(self) noexcept nogil
    cdef void _gauge(self, int comparison) noexcept nogil
    cdef void _rate(self, int operator) noexcept nogil
    cdef double _reset(self, int update, double amount) noexcept nogil
