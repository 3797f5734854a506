cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.scheduling.routes.network cimport RouteNetwork
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView

cdef int MOST_DEPTH, MOST_WORK, PASSES, ALTERNATIVES, MOST_HELPERS
cdef double OFF_MAP, UNKNOWN, JITTER, LEARNING


@cython.final
cdef class TransitionPlanner:
    cdef TaskView task
    cdef RouteNetwork net
    cdef ActionGraph graph
    cdef States states
    cdef int style  # of the entry under way
    cdef long long work_limit  # at which its set-ups fail
    cdef int[::1] operator  # per level: the operator that it was appended for
    cdef Tick[::1] barred  # per operator: equal to `attempts` if it has just been too late
    cdef Tick attempts
    cdef int[::1] whereabouts  # per vehicle: where it was last seen

    # The trip that the steps under way prepare for, and the vehicle that cannot move meanwhile.
    cdef int bound_route, bound_place, stuck_route

    # After a failure for want of a number: the comparison or -1, and the trip that it ended.
    cdef int short_fact, short_route, short_column
    cdef double short_by  # in units of its fluent, up to the end of that trip

    # Running means of what set-ups have taken: per fact, and per route for its first move.
    cdef double[::1] setup_cost, setup_time, opening_cost, opening_time

    cdef int where(self, int route) noexcept nogil
    cdef bint run(self, int operator, int depth) noexcept nogil
    cdef bint travel(self, int route, int column, int depth) noexcept nogil
    cdef bint achieve(self, int fact, int depth) noexcept nogil
    cdef bint append(self, int operator) noexcept nogil
    cdef int choose(self, const int[::1] operators, int first, int end) noexcept nogil
    @cython.locals(ran=bint)
    cdef bint run_one_of(self, const int[::1] operators, int first, int end) noexcept nogil
    cdef int _next_need(self, int operator) noexcept nogil
    @cython.locals(is_place=bint)
    cdef bint _comes_later(self, int operator, int fact) noexcept nogil
    @cython.locals(done=bint)
    cdef bint _prepare(self, int operator, int fact, int depth) noexcept nogil
    cdef void _learn(self, int operator, int fact, int level) noexcept nogil
    cdef bint _fall_short(self, int operator, int fact) noexcept nogil
    cdef bint _enter(self, int route, int depth) noexcept nogil
    cdef int ready_move(self, int route, int edge) noexcept nogil
    cdef int _move(self, int route, int edge) noexcept nogil
    cdef int _parallel(self, int route, int edge, int step) noexcept nogil
    cdef bint _lacks_only_fuel(self, int operator) noexcept nogil
    cdef double _estimate(self, int operator, int depth) noexcept nogil
    cdef double _need(self, int fact, int depth) noexcept nogil
    cdef double _detour(self, int route, int place) noexcept nogil
    cdef double _jitter(self, int operator) noexcept nogil
