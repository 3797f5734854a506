cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.walkplan.estimates cimport Estimates
from lpgtd.search.walkplan.shortlist cimport Shortlist
from lpgtd.search.walkplan.times cimport Times
from lpgtd.search.walkplan.weights cimport Weights

cdef int MOST_ACTIONS, MOST_DEPTH, SPELLED_OUT, RATED, MOST_TIES
cdef double REUSE, DEAD_END, CIRCULAR, REDO


@cython.final
cdef class RelaxedTimePlan:
    cdef readonly TaskView task
    cdef readonly ActionGraph graph
    cdef Times times
    cdef Weights weights
    cdef readonly States states
    cdef readonly Estimates estimates
    cdef readonly Chance chance

    cdef Shortlist shortlist
    cdef int size, depth
    cdef double score  # all of E so far, except `path`
    cdef double path  # the price of the longest path through the plan's actions
    cdef double cutoff  # the plan is abandoned once E reaches this
    cdef int removed  # the operator whose removal is under evaluation, or -1

    cdef void begin(self, int level, int later, double cutoff, int removed) noexcept nogil
    cdef double end(self) noexcept nogil
    cdef bint abandoned(self) noexcept nogil
    cdef void achieve(self, int fact) noexcept nogil
    cdef void achieve_preconditions(self, int operator) noexcept nogil
    cdef void achieve_comparison(self, int fact, double offset) noexcept nogil
    @cython.locals(value=double)
    cdef void _repeat(self, int operator, double times) noexcept nogil
    cdef void _derive(self, int fact) noexcept nogil
    cdef int best_body(self, int fact) noexcept nogil
    cdef int best_action(self, int fact, double offset) noexcept nogil
    cdef void append(self, int operator) noexcept nogil
    cdef void _schedule(self, int operator, Tick duration) noexcept nogil
    cdef void _apply(self, int operator, Tick duration) noexcept nogil
