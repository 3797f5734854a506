cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.forward.space.metric cimport Metric
from lpgtd.search.forward.space.prefix cimport Prefix
from lpgtd.search.forward.space.tree cimport Tree
from lpgtd.search.core.schedule cimport Schedule
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView

cdef int SPARE_ROW


@cython.final
cdef class Cursor:
    cdef TaskView task
    cdef Schedule schedule
    cdef Meter meter
    cdef readonly Tree tree
    cdef readonly Metric metric
    cdef States states
    cdef Prefix prefix
    cdef int[::1] events
    cdef int step_work
    cdef bint is_optimistic  # the Task's numbers are ranges, and `task.linear` has the last word
    cdef const unsigned char[::1] concerns_linear  # per action, in that case

    cdef int node
    cdef int row  # 0 or 1: the node's state, comparisons included; the other row is its parent's
    cdef readonly bint constrained  # some sequences have no schedule
    cdef bint scheduled  # `prefix` follows the node
    cdef bint cut  # something was refused for its cost or its times, which depend on the path
    cdef bint clipped  # a branch got too long to schedule

    cdef void reset(self) noexcept nogil
    cdef void visit(self, int node) noexcept nogil
    cdef bint advance(self, int action) noexcept nogil
    cdef void retreat(self) noexcept nogil
    cdef bint save(self) noexcept nogil
    cdef bint holds(self, int fact) noexcept nogil
    cdef bint applicable(self, int operator) noexcept nogil
    @cython.locals(accepted=bint)
    cdef bint has_plan(self) noexcept nogil
    cdef Tick time(self) noexcept nogil
    cdef int unfinished(self) noexcept nogil
    cdef double spent(self) noexcept nogil
    cdef bint _has_room(self) noexcept nogil
    cdef Tick _duration(self, int action) noexcept nogil
    cdef void _compare_changed(self) noexcept nogil
    cdef bint _keeps_invariants(self, int action) noexcept nogil
    @cython.locals(feasible=bint)
    cdef bint _has_durations(self, int action) noexcept nogil
    @cython.locals(cost=double)
    cdef bint _is_exactly_below_bound(self) noexcept nogil
    cdef bint _is_hopeless(self) noexcept nogil
