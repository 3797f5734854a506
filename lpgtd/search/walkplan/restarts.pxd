cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.best cimport Best
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.polish cimport Polish
from lpgtd.search.walkplan.annealing cimport Annealing
from lpgtd.search.walkplan.flaw cimport Flaw
from lpgtd.search.walkplan.perturbations cimport Perturbations
from lpgtd.search.walkplan.selections cimport Selections
from lpgtd.search.walkplan.step cimport Walkplan
from lpgtd.search.walkplan.weights cimport Weights

cdef int GROWING_TRIES, DRAFT_TRIES
cdef double LATE_FRESH_SHARE
cdef int REPAIR_STEPS, REPAIR_STEPS_PER_LEVEL


@cython.final
cdef class Restarts:
    cdef ActionGraph graph
    cdef Flaw flaw
    cdef readonly Walkplan walkplan
    cdef Weights weights
    cdef readonly Annealing annealing
    cdef Perturbations perturbations
    cdef Best best
    cdef Polish polish
    cdef readonly Selections selections  # None unless another search wants them
    cdef int restart_steps
    cdef double restart_growth, fresh_share

    cdef readonly long long restarts
    cdef long long fresh_tries, fresh_work, fresh_gains
    cdef long long overrun  # the work beyond its last turn, which the next turns pay back
    cdef double fresh_debt  # the work by which fresh tries are ahead of their share

    # The try under way. It ends `patience` steps after it last had fewer flaws than ever.
    cdef long long patience, steps_left
    cdef int fewest_flaws
    cdef bint fresh  # it did not begin with a perturbed plan
    cdef long long began  # the graph's work at its beginning

    cdef int[::1] draft  # a sequence to repair, or a plan to start over from
    cdef int draft_size
    cdef long long draft_tries  # the fresh tries since the repair began

    cpdef void end_try(self) noexcept nogil
    @cython.locals(found=bint)
    cdef bint _run(self, long long work) noexcept nogil
    @cython.locals(improved=bint)
    cdef bint _run_until(self, long long limit) noexcept nogil
    cdef void _count(self, long long work, bint improved) noexcept nogil
    cdef bint _step(self) noexcept nogil
    @cython.locals(rising=bint)
    cdef bint _is_hopeless(self) noexcept nogil
    @cython.locals(improving=bint, hasty=bint)
    cdef void _restart(self) noexcept nogil
    cdef void _begin_fresh(self) noexcept nogil
    cdef int _take_draft(self) noexcept nogil
    @cython.locals(improved=bint)
    cdef bint _conclude(self) noexcept nogil
    cdef bint _improves(self) noexcept nogil
    cdef bint _rebase(self) noexcept nogil
