cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.cursor cimport SPARE_ROW, Cursor
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView

cdef int SAMPLED_ACHIEVERS, RULE_DEPTH
cdef double MOST_STEPS


@cython.final
cdef class Gaps:
    cdef TaskView task
    cdef Cursor cursor
    cdef States states
    cdef Meter meter
    # Per comparison fact: the most that one action changes its measure at the root, else infinity.
    cdef double[::1] stride

    @cython.locals(k=int, largest=double, change=double)
    cdef double _largest_change(self, int fact) noexcept nogil
    cdef void begin(self) noexcept nogil
    cdef void attempt(self, int operator) noexcept nogil
    cdef void undo(self, int operator) noexcept nogil
    cdef bint is_comparison(self, int fact) noexcept nogil
    cdef bint is_inequality(self, int fact) noexcept nogil
    cdef double surplus(self, int row, int fact) noexcept nogil
    cdef double steps(self, int row, int fact) noexcept nogil
    cdef double goal_distance(self) noexcept nogil
    cdef double _distance(self, int fact, int depth) noexcept nogil
