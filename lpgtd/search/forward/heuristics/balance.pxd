cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.cursor cimport SPARE_ROW, Cursor
from lpgtd.search.forward.heuristics.exploration cimport Exploration
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView

cdef int MOST_REPEATS


@cython.final
cdef class NumericBalance:
    cdef TaskView task
    cdef Cursor cursor
    cdef Meter meter
    cdef States states
    cdef Exploration exploration
    cdef double[::1] level  # per fluent, after all that is booked; NaN once it is assigned anew
    cdef unsigned char[::1] supplied  # per fluent: a helper was sought for it
    cdef int repeats  # of the last helper chosen

    cdef void open(self) noexcept nogil
    cdef void book(self, int operator, int repeats) noexcept nogil
    cdef double shortfall(self, int fact, int operator, int repeats) noexcept nogil
    @cython.locals(score=double, best=double)
    cdef int helper(self, int fact, double gap) noexcept nogil
    cdef double gap(self, int fact) noexcept nogil
    cdef double _change(self, int operator, int fluent) noexcept nogil
    cdef double _amount(self, int operator, int update) noexcept nogil
    @cython.locals(assigns=bint)
    cdef int _repeats_for(self, int fact, double gap, int operator) noexcept nogil
    cdef double _debt(self, int operator, int repeats) noexcept nogil
