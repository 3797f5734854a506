cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.walkplan.slack cimport Slack
from lpgtd.search.walkplan.weights cimport Weights

cdef double VIOLATION


@cython.final
cdef class Times:
    cdef TaskView task
    cdef ActionGraph graph
    cdef Weights weights
    cdef Slack slack  # against windows and the deadline
    cdef Slack tails  # against the plan's end alone
    cdef bint has_deadline

    cdef void seek(self, int level, int later) noexcept nogil
    cdef void set_bound(self, double bound) noexcept nogil
    cdef bint past_deadline(self, int operator) noexcept nogil
    cdef Tick ready(self, int operator, Tick duration, Tick floor) noexcept nogil
    cdef Tick start(self, int operator, Tick duration, Tick ready) noexcept nogil
    @cython.locals(count=int)
    cdef double violations(self, int operator, Tick start, Tick duration) noexcept nogil
    cdef double path_price(self, int operator, Tick start, Tick duration) noexcept nogil
