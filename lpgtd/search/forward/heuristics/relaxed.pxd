cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.heuristics.balance cimport MOST_REPEATS, NumericBalance
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.forward.heuristics.exploration cimport Exploration
from lpgtd.search.forward.heuristics.goals cimport GoalCount
from lpgtd.search.core.heap cimport Heap
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.forward.space.triggers cimport Triggers
from lpgtd.search.core.view cimport TaskView

cdef int BALANCING_ROUNDS
cdef double RANK_APART


@cython.final
cdef class RelaxedPlan:
    cdef TaskView task
    cdef Cursor cursor
    cdef GoalCount goal_order
    cdef Triggers triggers
    cdef Meter meter
    cdef NumericBalance balance
    cdef Exploration exploration
    cdef Heap heap
    cdef double disorder  # how far `salt` shuffles the goals, which otherwise come nearest first
    cdef Word salt
    cdef bint balanced  # add producers for what the plan consumes

    cdef int size
    cdef int[::1] steps  # operators, each after those that support it
    cdef int[::1] repeats  # per operator; 0 if it is not in the plan
    cdef int[::1] purpose  # per operator in the plan: the fact that brought it in
    cdef Word[::1] wanted  # the false facts that the plan achieves
    cdef Word[::1] given  # the true facts that it relies on
    cdef int length  # repeats included
    cdef double weight  # the same, by the exploration's weights, in average actions
    cdef double average

    cdef int[::1] stack  # wanted facts without a supporter yet
    cdef int height
    cdef int[::1] goals  # the false ones, by rank
    cdef int ranks  # how many they are
    cdef int due  # the first so many wait for no other
    cdef int open_goals  # as `GoalCount` counts them
    cdef int rank  # of the goal being supported

    cdef void extract(self) noexcept nogil
    cdef void extract_for(self, int first, int end) noexcept nogil
    cdef void extract_facts(self, int[::1] facts, int count) noexcept nogil
    cdef void _clear(self) noexcept nogil
    cdef void _sort(self) noexcept nogil
    cdef void _order_goals(self) noexcept nogil
    cdef void _want(self, int fact) noexcept nogil
    cdef void _want_needs(self, int group) noexcept nogil
    cdef void _support_all(self) noexcept nogil
    cdef int _member(self, int fact, int group) noexcept nogil
    cdef void _include(self, int operator, int fact, int repeats) noexcept nogil
    cdef void _balance(self) noexcept nogil
    cdef void _supply(self, int operator) noexcept nogil
