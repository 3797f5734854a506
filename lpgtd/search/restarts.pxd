cimport cython

from lpgtd.search.bits cimport *
from lpgtd.search.chance cimport Chance
from lpgtd.search.flaw cimport LEAST_SLACK
from lpgtd.search.graph cimport ActionGraph
from lpgtd.search.perturbation cimport Perturbation
from lpgtd.search.polish cimport Polish
from lpgtd.search.view cimport TaskView
from lpgtd.search.walkplan cimport Walkplan
from lpgtd.search.weights cimport Weights


@cython.final
cdef class Restarts:
    cdef TaskView task
    cdef readonly ActionGraph graph
    cdef readonly Walkplan walkplan
    cdef Weights weights
    cdef Perturbation perturbation
    cdef Polish polish
    cdef Chance chance
    cdef int first_steps
    cdef double growth, fresh_share

    cdef public double bound  # only plans that cost less are reported
    cdef readonly long long restarts
    cdef int fresh_tries
    cdef long long fresh_work, perturbed_work

    # The try under way.
    cdef long long steps_left, began
    cdef bint fresh  # it began with an empty graph
    cdef bint strict  # unscheduled actions are flaws, and not just a penalty
    cdef bint bounded  # so is a plan that is no better than the bound

    # The plan that tries perturb. It has no flaws, except perhaps temporal ones.
    cdef int[::1] base
    cdef int base_size  # -1 if there is none
    cdef double base_score
    cdef Tick base_lateness
    cdef long long stale  # tries since the base last got better than any before
    cdef double record

    # A sequence to repair, until there is a plan.
    cdef int[::1] draft
    cdef int draft_size

    cdef bint _run(self, long long work) noexcept nogil
    @cython.locals(improving=bint)
    cdef void _restart(self) noexcept nogil
    cdef void _begin_fresh(self) noexcept nogil
    cdef void _begin_perturbed(self) noexcept nogil
    cdef void _set_deadline(self) noexcept nogil
    cdef bint _conclude(self) noexcept nogil
    cdef bint _improves(self) noexcept nogil
    cdef double _score(self) noexcept nogil
    cdef bint _acceptable(self) noexcept nogil
    cdef void _rebase(self) noexcept nogil
