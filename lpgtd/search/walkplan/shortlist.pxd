cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.walkplan.estimates cimport Estimates

cdef double SPREAD


@cython.final
cdef class Shortlist:
    cdef TaskView task
    cdef ActionGraph graph
    cdef States states
    cdef Estimates estimates
    cdef Chance chance
    cdef double[::1] acts  # per achiever of the fact: its Num_acts, until it is chosen
    cdef int[::1] chosen  # places in the Task's table of achievers
    cdef double[::1] extra  # beside `chosen`: its repetitions beyond the first

    cdef int select(self, int fact, double offset, int wanted, int most) noexcept nogil
    cdef int _choose(self, int count, int place, int fact, double offset) noexcept nogil
    cdef int operator(self, int k) noexcept nogil
    cdef double repetitions(self, int operator, int fact, double offset) noexcept nogil
