from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.schedule cimport Schedule
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.walkplan.needs cimport Needs
from lpgtd.search.walkplan.step cimport Walkplan
from lpgtd.search.walkplan.weights cimport Weights


cdef class Perturbation:
    cdef readonly str name
    cdef TaskView task
    cdef ActionGraph graph
    cdef States states
    cdef Schedule schedule
    cdef Walkplan walkplan
    cdef Needs needs
    cdef Weights weights
    cdef Chance chance
    cdef public Perturbation following  # the next in the list, or None
    cdef bint active  # it was drawn when it was last asked
    cdef long long tries, work, gains

    cdef bint is_drawn(self) noexcept nogil
    cdef int apply(self) noexcept nogil
    cdef int apply_first_drawn(self) noexcept nogil
    cdef void count(self, long long work, bint improved) noexcept nogil
