cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.walkplan.estimates cimport Estimates
from lpgtd.search.walkplan.reachability cimport Reachability
from lpgtd.search.walkplan.relaxed cimport RelaxedTimePlan
from lpgtd.search.walkplan.weights cimport Weights

cdef int UNSUPPORTED, CLASH, UNSCHEDULED, OVER_BUDGET, DEEPEST
cdef int AT_RANDOM, FEWEST_ACHIEVERS, NEAREST, FARTHEST, LEAST_SLACK


@cython.final
cdef class Flaw:
    cdef readonly TaskView task
    cdef readonly ActionGraph graph
    cdef Reachability reachability
    cdef Weights weights
    cdef readonly Estimates estimates
    cdef readonly RelaxedTimePlan plan
    cdef readonly Chance chance
    cdef Tick[::1] due  # per fact: the latest time at which it can be achieved; 0 until asked for

    cdef int kind, level
    cdef int fact  # if UNSUPPORTED: an atom or a comparison, or -1 if no rule can apply
    cdef int preference  # the one that needs the fact, or -1

    cdef bint select(self) noexcept nogil
    cdef void blame_bound(self) noexcept nogil
    cdef int _precondition(self) noexcept nogil
    cdef double _priority(self, int fact) noexcept nogil
    cdef Tick _due(self, int fact) noexcept nogil
    cdef int _activation(self, int fact, int depth) noexcept nogil
