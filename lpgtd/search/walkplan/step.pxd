cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.walkplan.estimates cimport Estimates
from lpgtd.search.walkplan.flaw cimport Flaw
from lpgtd.search.walkplan.needs cimport Needs
from lpgtd.search.walkplan.neighbourhood cimport Neighbourhood
from lpgtd.search.walkplan.pursuit cimport Pursuit
from lpgtd.search.walkplan.reachability cimport Reachability
from lpgtd.search.walkplan.times cimport Times
from lpgtd.search.walkplan.weights cimport Weights

cdef int REVIEW_STEPS, STEPS_PER_TABLE
cdef double MOST_NOISE, HASTY_SHARE
cdef int MOST_TABU_GROWTH
cdef double COMPARISON_RECURRENCE


@cython.final
cdef class Walkplan:
    cdef readonly ActionGraph graph
    cdef Times times
    cdef Reachability reachability
    cdef readonly Needs needs
    cdef readonly Weights weights
    cdef readonly Estimates estimates
    cdef readonly Pursuit pursuit
    cdef Flaw flaw
    cdef Neighbourhood neighbourhood
    cdef readonly Chance chance
    cdef readonly long long steps
    cdef long long began  # the steps before this try
    cdef bint few_tables  # it makes do with few tables of Num_acts, which take half of a step

    cdef double base_noise, noise, noise_growth
    cdef int base_tabu, tabu
    cdef double flaw_sum, flaw_squares  # over the steps since the last review of noise

    cdef void begin(self, bint improving, bint perturbed, bint hasty) noexcept nogil
    cdef void forbid(self, int operator) noexcept nogil
    @cython.locals(noisy=bint)
    cdef bint step(self, double bound) noexcept nogil
    cdef bint _give_up(self) noexcept nogil
    cdef void _move(self, int operator, int level) noexcept nogil
    @cython.locals(is_atom=bint)
    cdef void _remember_flaw(self) noexcept nogil
    cdef void _review_noise(self) noexcept nogil
