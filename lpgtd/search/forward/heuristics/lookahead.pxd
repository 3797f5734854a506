cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.forward.heuristics.relaxed cimport RelaxedPlan
from lpgtd.search.forward.space.triggers cimport Triggers
from lpgtd.search.core.view cimport TaskView

cdef int LONGEST, MOST_WORK


@cython.final
cdef class Lookahead:
    cdef TaskView task
    cdef Cursor cursor
    cdef Triggers triggers
    cdef Meter meter
    cdef RelaxedPlan plan
    cdef bint restores  # it may add actions that the plan lacks
    cdef int size
    cdef int[::1] pending, left  # the operators still to do, and how often; 0 if done with
    cdef int[::1] demand  # per fact: how many of them need it, and the goal
    cdef int length
    cdef int[::1] taken  # the actions so far

    cdef int run(self) noexcept nogil
    cdef void replay(self, int length) noexcept nogil
    cdef bint _proceed(self) noexcept nogil
    @cython.locals(moved=bint)
    cdef bint _take_harmless(self) noexcept nogil
    cdef bint _take_first(self, bint closing) noexcept nogil
    cdef bint _is_ready(self, int step, bint closing) noexcept nogil
    cdef bint _repair(self) noexcept nogil
    cdef bint _restore(self) noexcept nogil
    cdef int _substitute(self, int operator, int fact) noexcept nogil
    cdef bint _take(self, int step, int operator) noexcept nogil
    cdef bint _advance(self, int operator) noexcept nogil
    cdef void _drop(self, int step) noexcept nogil
    cdef void _ask(self, int operator, int change) noexcept nogil
    cdef int _harm(self, int operator, int step_operator) noexcept nogil
    cdef bint _is_useful(self, int operator) noexcept nogil
    cdef void _compact(self) noexcept nogil
