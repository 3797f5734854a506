cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.walkplan.margins cimport Margins
from lpgtd.search.walkplan.needs cimport Needs
from lpgtd.search.walkplan.reachability cimport Reachability
from lpgtd.search.walkplan.threats cimport Threats
from lpgtd.search.walkplan.times cimport Times
from lpgtd.search.walkplan.weights cimport Weights

cdef double FAILED_CHECK, UNDONE, LOST, UNREACHED


@cython.final
cdef class Estimates:
    cdef readonly TaskView task
    cdef readonly ActionGraph graph
    cdef Margins margins
    cdef readonly States states
    cdef readonly Needs needs
    cdef readonly Reachability reachability
    cdef readonly Weights weights
    cdef Times times
    cdef Threats threats

    cdef int level  # actions are imagined at this level,
    cdef int later  # followed by the graph's from this level on
    cdef int relaxed  # the row of `states` in which imagined actions only add, and update numbers
    cdef int strict  # the row in which they also delete and block
    cdef unsigned char[::1] pending  # per fact: it is being achieved, so it cannot be a subgoal

    # Per fluent, valid if equal to `now`: at 2 * fluent it may not fall, and at the next not rise.
    cdef long long[::1] locked
    cdef double[::1] recurrence  # per fact: its penalty for having been the flaw in this try

    # Per fact, valid if its stamp is `now`: estimates for the RequiredActions that reach it.
    cdef long long now
    cdef long long[::1] stamp
    cdef Tick[::1] reached_at
    cdef double[::1] reach_price
    cdef long long[::1] counted  # per fact: the `count` that last included it
    cdef long long count

    cdef void focus(self, int level, int later) noexcept nogil
    @cython.locals(acts=double)
    cdef double distance(self, int fact) noexcept nogil
    cdef double rate(self, int operator, double cutoff) noexcept nogil
    cdef double _failed_checks(self, int action) noexcept nogil
    cdef double num_acts(self, int group) noexcept nogil
    @cython.locals(actions=int)
    cdef int required_actions(self, int operator) noexcept nogil
    cdef double _forecast(self, int operator) noexcept nogil
    cdef void _estimate(self, int fact) noexcept nogil
    cdef int _supporter(self, int fact) noexcept nogil
    cdef Tick duration(self, int operator) noexcept nogil
    cdef double price(self, int operator, Tick duration) noexcept nogil
    @cython.locals(threats=int)
    cdef int _numeric_threats(self, int operator) noexcept nogil
    cdef bint lock(self, int fact, bint locked) noexcept nogil
    @cython.locals(side=int)
    cdef double measure_after(self, int operator, int fact) noexcept nogil
    cdef void _undo_updates(self, int operator) noexcept nogil
    cdef void _try_updates(self, int operator) noexcept nogil
