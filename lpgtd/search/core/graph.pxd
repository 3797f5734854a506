cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.curves cimport TimeCosts
from lpgtd.search.core.penalties cimport Penalties
from lpgtd.search.core.schedule cimport Schedule
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView


@cython.final
cdef class ActionGraph:
    cdef readonly TaskView task
    cdef readonly int size, capacity
    cdef readonly int[::1] operator  # per level: the action, or the effect it was inserted for
    cdef readonly States states  # row l holds the facts supported at level l, and its values
    cdef readonly Schedule schedule
    cdef readonly Penalties penalties
    cdef TimeCosts curves
    cdef readonly int spare_row  # this row of `states` and the next two belong to no level
    cdef Tick[::1] duration  # per level: the value of ?duration

    # Per level: -1, or the level of an action that it cannot go with. That is its own if it makes
    # a number undefined, or that of a running START whose invariant it breaks.
    cdef readonly int[::1] clash
    # Per level, over the levels before it. The goals count as level `size`.
    cdef readonly int[::1] flaws_before  # unsupported preconditions and clashes
    cdef double[::1] cost_before

    cdef int[::1] running  # the levels of the STARTs that are running
    cdef int running_count
    cdef unsigned char[::1] unsettled  # per level: an invariant waits for the next, simultaneous one
    cdef int floors  # so many levels have a floor in the schedule, until the next change
    cdef int version  # grows with each change
    cdef readonly long long work  # roughly nanoseconds spent on this graph, by all its users

    cpdef void insert(self, int level, int operator) noexcept nogil
    cpdef void remove(self, int level) noexcept nogil
    cpdef void load(self, const int[::1] operators, int size) noexcept nogil
    cpdef void hold_back(self, const Tick[::1] starts) noexcept nogil
    cdef void _drop_floors(self) noexcept nogil
    cdef int drop(self, unsigned char[::1] marked) noexcept nogil
    cdef void truncate(self, int size) noexcept nogil
    cdef void append(self, int operator) noexcept nogil
    cdef void _rewind(self, int first) noexcept nogil
    cdef void _propagate(self, int first) noexcept nogil
    cdef void _count_goals(self) noexcept nogil
    cdef void recount(self) noexcept nogil
    cdef void release(self) noexcept nogil
    @cython.locals(tied=bint, timed=bint)
    cdef void _execute(self, int level) noexcept nogil
    cdef void _check_invariants(self, int level) noexcept nogil
    cdef void _assume_defined(self, int row, int fact) noexcept nogil
    cdef bint _schedule(self, int level) noexcept nogil
    cdef void _track_running(self, int level) noexcept nogil
    cdef void block(self, int row, int fact) noexcept nogil

    cdef int action(self, int level) noexcept nogil
    cdef int need_count(self, int level) noexcept nogil
    cdef int need(self, int level, int k) noexcept nogil
    cdef int _hard_needs(self, int level) noexcept nogil
    cdef int preference(self, int level, int k) noexcept nogil
    cpdef int flaws(self) noexcept nogil
    cpdef Tick makespan(self) noexcept nogil
    cpdef Tick lateness(self) noexcept nogil
    cpdef double cost(self) noexcept nogil
